use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::http::HttpClient;
use crate::limits::Limits;

/// The file that returns the handlers.
pub(crate) const ENTRY: &str = "handlers.lua";

/// An application's Lua files, and what the host gives them. `Debug` shows no secret.
#[derive(Clone, Default)]
pub struct Scripts {
    pub(crate) files: BTreeMap<String, String>,
    pub(crate) constants: serde_json::Value,
    pub(crate) secrets: BTreeMap<String, String>,
    pub(crate) limits: Limits,
    pub(crate) http: Option<Arc<dyn HttpClient>>,
}

impl Scripts {
    /// Starts with no files, the default limits and no HTTP client.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file by its path in the folder. `handlers.lua` is the entry, and `require "lib.money"`
    /// finds `lib/money.lua`.
    #[must_use]
    pub fn file(mut self, path: impl Into<String>, source: impl Into<String>) -> Self {
        self.files
            .insert(path.into().replace('\\', "/"), source.into());
        self
    }

    /// Sets `vise.constants`.
    #[must_use]
    pub fn constants(mut self, constants: serde_json::Value) -> Self {
        self.constants = constants;
        self
    }

    /// Adds names and values to `vise.secrets`.
    #[must_use]
    pub fn secrets(
        mut self,
        secrets: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let secrets = secrets.into_iter();
        self.secrets
            .extend(secrets.map(|(name, value)| (name.into(), value.into())));
        self
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Lets `ctx:http` send requests.
    #[must_use]
    pub fn http(mut self, client: Arc<dyn HttpClient>) -> Self {
        self.http = Some(client);
        self
    }

    /// The client that [`http`](Self::http) gave, so that a host can wrap it.
    pub fn http_client(&self) -> Option<Arc<dyn HttpClient>> {
        self.http.clone()
    }
}

impl fmt::Debug for Scripts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scripts")
            .field("files", &self.files.keys())
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
