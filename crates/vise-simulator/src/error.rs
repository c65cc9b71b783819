use std::io;

use vise_engine::UnknownFlag;
use vise_store::StoreError;

use crate::limits::{MAX_NAME_LENGTH, MAX_SUBSCRIBERS, MAX_TURNS};

/// Why the page's request was not carried out.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("The application has not loaded yet. Fix its errors first.")]
    NotLoaded,
    #[error("That turn is no longer in the history.")]
    NoSuchTurn,
    #[error("There are {MAX_SUBSCRIBERS} subscribers already. Forget one to make room.")]
    TooManySubscribers,
    #[error("That cannot be a subscriber: {0}")]
    Subscriber(#[from] StoreError),
    #[error("The finding takes more than {MAX_TURNS} turns, too many to replay.")]
    LongReplay,
    #[error(transparent)]
    Flag(#[from] UnknownFlag),
    #[error(transparent)]
    Record(#[from] vise_engine::Error),
    #[error("The history has no call from its start. Dial first.")]
    NothingToSave,
    #[error(
        "A name is 1 to {MAX_NAME_LENGTH} ASCII letters, digits, - or _, and starts with a letter or digit."
    )]
    Name,
    #[error("{0} exists already. Choose another name, or replace it.")]
    Exists(String),
    #[error("{0} cannot be written: {1}")]
    Write(String, io::Error),
}
