use std::collections::BTreeMap;

use vise_engine::Application;
use vise_state::NodeId;

use super::http::HttpStubs;

/// What transcripts and the explorer need beyond an engine.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Setup {
    pub(super) http: HttpStubs,
    pub(super) roots: BTreeMap<String, String>,
}

impl Setup {
    /// Names the stubs that the engine's HTTP client asks. Without them, `http` lines have no effect.
    pub fn http(mut self, http: HttpStubs) -> Self {
        self.http = http;
        self
    }

    /// Gives `[server.roots]`: by service code, the node or flow where a dialog starts.
    pub fn roots(mut self, roots: BTreeMap<String, String>) -> Self {
        self.roots = roots;
        self
    }

    /// The root of a service code, if it has one of its own. A leading `*` and a closing `#` make no difference.
    pub fn root(&self, application: &Application, service_code: &str) -> Option<NodeId> {
        let bare = |code: &str| {
            code.trim()
                .trim_start_matches('*')
                .trim_end_matches('#')
                .to_owned()
        };
        let (_, name) = self
            .roots
            .iter()
            .find(|(code, _)| bare(code) == bare(service_code))?;
        application.program().node(name)
    }
}
