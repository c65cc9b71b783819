use crate::store;

#[derive(clap::Args)]
pub(super) struct Id {
    /// The session id
    #[arg(value_parser = store::session_id)]
    pub(super) id: String,
}
