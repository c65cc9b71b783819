use vise_engine::Outcome;
use vise_state::Data;

/// What one invocation of a handler gave, or what stands in for it.
#[derive(Clone)]
pub(crate) struct HandlerResult {
    pub(crate) symbol: String,
    pub(crate) outcome: Outcome,
    /// The subscriber's data afterwards, if the handler changed it.
    pub(crate) data: Option<Data>,
}

impl HandlerResult {
    /// A result that leaves the data alone.
    pub(crate) fn new(symbol: &str, outcome: Outcome) -> Self {
        Self {
            symbol: symbol.to_owned(),
            outcome,
            data: None,
        }
    }

    /// Whether it changed the data or a flag, or failed so that nobody knows.
    pub(crate) fn has_effect(&self) -> bool {
        let changes_flags =
            |reply: &vise_engine::Reply| !reply.set.is_empty() || !reply.reset.is_empty();
        self.data.is_some() || self.outcome.as_ref().map_or(true, changes_flags)
    }
}
