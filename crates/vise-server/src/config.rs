use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use vise_config::{ConfigError, duration};
use vise_engine::Application;
use vise_gateway::Settings;
use vise_gateway::http::{Description, check_description};

use crate::credentials::{AddressRange, Token};

/// A server's settings: the `[server]` table of `vise.toml`, and the token.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// The secret that every request must carry. It is never read from a file of the application.
    #[serde(skip)]
    pub token: Option<Token>,
    /// The addresses that may send requests. Empty allows all.
    pub allow: Vec<AddressRange>,
    /// The proxies whose `X-Forwarded-For` header is believed.
    pub trusted_proxies: Vec<AddressRange>,
    /// The addresses that may read `/metrics` without the token.
    pub metrics_allow: Vec<AddressRange>,
    /// Whether to listen beyond loopback with neither a token nor an allow-list.
    #[serde(skip)]
    pub insecure: bool,

    /// The codes that reach this service, such as `*123*7#`. What is dialled after one is input.
    pub service_codes: Vec<String>,
    /// The node or flow at which each of these service codes starts. Other codes start at the root.
    pub roots: BTreeMap<String, String>,
    /// Whether inputs dialled with the service code are applied. On by default.
    pub shortcuts: bool,
    /// The keys with which a network turns pages of its own. They are dropped from cumulative text.
    pub paging_keys: Vec<String>,
    /// The country of numbers that arrive in national form, such as 254 for `0700000001`.
    pub country_code: Option<u16>,
    /// Descriptions of more gateways, each served at `/gateway/NAME`.
    pub gateways: BTreeMap<String, Description>,
    /// The SMPP links, which [`Listener::serve`](crate::Listener::serve) binds.
    #[cfg(feature = "smpp")]
    pub smpp: vise_smpp::Config,

    /// How long a dialog waits for input. 3 minutes by default.
    #[serde(deserialize_with = "duration::required")]
    pub idle_timeout: Duration,
    /// For how long after its last screen an unfinished dialog is offered again. Never by default.
    #[serde(deserialize_with = "duration::optional")]
    pub resume: Option<Duration>,
    /// How long a session is kept after its last turn. For good by default.
    #[serde(deserialize_with = "duration::optional")]
    pub retention: Option<Duration>,
    /// How long a submission is kept. For good by default.
    #[serde(deserialize_with = "duration::optional")]
    pub results_retention: Option<Duration>,
    /// How long a request may take before its handlers are given up. 8 s by default.
    #[serde(deserialize_with = "duration::required")]
    pub deadline: Duration,

    /// How long a connection may take to send a request's head, and again its body. 10 s by default.
    #[serde(deserialize_with = "duration::required")]
    pub read_timeout: Duration,
    /// The most bytes in a request's body. 16 KiB by default.
    pub max_body: usize,
    /// The most turns in flight. 4,096 by default.
    pub max_turns: usize,
    /// The most open connections. 8,192 by default.
    pub max_connections: usize,
}

impl Default for Config {
    fn default() -> Self {
        let settings = Settings::default();
        Self {
            token: None,
            allow: Vec::new(),
            trusted_proxies: Vec::new(),
            metrics_allow: Vec::new(),
            insecure: false,
            service_codes: settings.service_codes,
            roots: settings.roots,
            shortcuts: settings.shortcuts,
            paging_keys: settings.paging_keys,
            country_code: settings.country_code,
            gateways: BTreeMap::new(),
            #[cfg(feature = "smpp")]
            smpp: vise_smpp::Config::default(),
            idle_timeout: settings.idle_timeout,
            resume: settings.resume,
            retention: settings.retention,
            results_retention: settings.results_retention,
            deadline: settings.deadline,
            read_timeout: Duration::from_secs(10),
            max_body: 16 * 1024,
            max_turns: settings.max_turns,
            max_connections: 8192,
        }
    }
}

impl Config {
    /// The longest `deadline` or `read_timeout`.
    pub const MAX_WAIT: Duration = duration::MAX_WAIT;

    /// The largest `max_body`.
    pub const MAX_BODY: usize = 1024 * 1024;

    /// The largest `max_turns` or `max_connections`.
    pub const MAX_AT_ONCE: usize = Settings::MAX_TURNS;

    /// The part that holds for every gateway, over HTTP or not.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.service_codes.clone_from(&self.service_codes);
        settings.shortcuts = self.shortcuts;
        settings.paging_keys.clone_from(&self.paging_keys);
        settings.country_code = self.country_code;
        settings.idle_timeout = self.idle_timeout;
        settings.resume = self.resume;
        settings.retention = self.retention;
        settings.roots.clone_from(&self.roots);
        settings.results_retention = self.results_retention;
        settings.deadline = self.deadline;
        settings.max_turns = self.max_turns;
        settings
    }

    /// Says which of the `roots` an application lacks, if it lacks any. [`Server::new`](crate::Server::new) does so too.
    pub fn check_roots(&self, application: &Application) -> Result<(), ConfigError> {
        self.settings().check_roots(application)
    }

    /// Says what is wrong with the settings, if anything is. [`Server::new`](crate::Server::new) does so too.
    pub fn check(&self) -> Result<(), ConfigError> {
        let refuse = |message: String| Err(ConfigError::new(message));
        for (key, value, most) in [
            ("max_body", self.max_body, Self::MAX_BODY),
            ("max_connections", self.max_connections, Self::MAX_AT_ONCE),
        ] {
            if !(1..=most).contains(&value) {
                return refuse(format!("`{key}` is {value}; give 1 to {most}"));
            }
        }
        if self.read_timeout.is_zero() || self.read_timeout > Self::MAX_WAIT {
            return refuse(format!(
                "`read_timeout` is {:?}; give more than zero, and at most an hour",
                self.read_timeout
            ));
        }
        self.settings().check()?;
        #[cfg(feature = "smpp")]
        self.smpp.check()?;
        self.gateways
            .iter()
            .try_for_each(|(name, description)| check_description(name, description))
    }
}
