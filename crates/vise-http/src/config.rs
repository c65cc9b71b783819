use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use vise_config::duration;

/// The `[http]` table of `vise.toml`.
///
/// In a URL, a header or a host, `${NAME}` is an environment variable, and `${NAME:-text}` one with a default.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HttpConfig {
    /// The back ends that answer for symbols, by name.
    pub endpoints: BTreeMap<String, EndpointConfig>,
    /// The hosts that Lua handlers may reach: `bank.example`, `bank.example:8443` or `*.bank.example`.
    pub hosts: Vec<String>,
    /// The environment variables that Lua handlers see in `vise.secrets`.
    pub secrets: Vec<String>,
    /// How long one request may take, from connecting to the reply's last byte. 5 s by default.
    #[serde(deserialize_with = "duration::required")]
    pub timeout: Duration,
    /// The most bytes in a reply's body. 256 KiB by default.
    pub max_reply: usize,
    /// How long an idle connection is kept for the next request. 200 ms by default. It must be well
    /// under the time after which a back end closes one, or requests that are sent at that moment fail.
    #[serde(deserialize_with = "duration::required")]
    pub keep_alive: Duration,
}

impl Default for HttpConfig {
    fn default() -> Self {
        Self {
            endpoints: BTreeMap::new(),
            hosts: Vec::new(),
            secrets: Vec::new(),
            timeout: Duration::from_secs(5),
            max_reply: 256 * 1024,
            keep_alive: Duration::from_millis(200),
        }
    }
}

impl HttpConfig {
    /// The largest `max_reply`.
    pub const MAX_REPLY: usize = 16 * 1024 * 1024;
}

/// A URL that answers for some symbols.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct EndpointConfig {
    /// Where each invocation is posted.
    pub url: String,
    /// The symbols that it handles.
    pub symbols: Vec<String>,
    /// More headers for each request.
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    /// In place of [`HttpConfig::timeout`].
    #[serde(default, deserialize_with = "duration::optional")]
    pub timeout: Option<Duration>,
    /// In place of [`HttpConfig::max_reply`].
    pub max_reply: Option<usize>,
}
