use std::io;

use vise_engine::UnknownFlag;
use vise_state::store::StoreError;

use super::bench::MAX_SUBSCRIBERS;
use super::phone::MAX_TURNS;
use super::save::MAX_NAME_LENGTH;

/// Why the page's request was not carried out.
#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("The application has not loaded yet. Mend its errors first.")]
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
