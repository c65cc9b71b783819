use std::collections::BTreeMap;
use std::time::Duration;

use vise_config::ConfigError;
use vise_config::duration::MAX_WAIT;
use vise_engine::Application;
use vise_state::NodeId;

use crate::dial;

/// How calls are handled, whichever gateway carries them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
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
    /// How long a dialog waits for input. 3 minutes by default.
    pub idle_timeout: Duration,
    /// For how long after its last screen an unfinished dialog is offered again. Never by default.
    pub resume: Option<Duration>,
    /// How long a session is kept after its last turn. For good by default.
    pub retention: Option<Duration>,
    /// How long a submission is kept. For good by default.
    pub results_retention: Option<Duration>,
    /// How long a request may take before its handlers are given up. 8 s by default.
    pub deadline: Duration,
    /// The most turns in flight. 4,096 by default.
    pub max_turns: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            service_codes: Vec::new(),
            roots: BTreeMap::new(),
            shortcuts: true,
            paging_keys: Vec::new(),
            country_code: None,
            idle_timeout: Duration::from_secs(180),
            resume: None,
            retention: None,
            results_retention: None,
            deadline: Duration::from_secs(8),
            max_turns: 4096,
        }
    }
}

impl Settings {
    /// How long past the deadline the store may take to write. With the default deadline, that
    /// leaves half a second of a gateway's ten.
    pub const STORE_GRACE: Duration = Duration::from_millis(1500);

    /// The largest `max_turns`.
    pub const MAX_TURNS: usize = 1_000_000;

    /// Says what is wrong with the settings, if anything is.
    pub fn check(&self) -> Result<(), ConfigError> {
        let refuse = |message: String| Err(ConfigError::new(message));
        for (key, value, most) in [
            ("max_turns", self.max_turns, Self::MAX_TURNS),
            (
                "country_code",
                self.country_code.map_or(1, usize::from),
                999,
            ),
        ] {
            if !(1..=most).contains(&value) {
                return refuse(format!("`{key}` is {value}; give 1 to {most}"));
            }
        }
        if self.deadline.is_zero() || self.deadline > MAX_WAIT {
            return refuse(format!(
                "`deadline` is {:?}; give more than zero, and at most an hour",
                self.deadline
            ));
        }
        if let Some(code) = self
            .service_codes
            .iter()
            .chain(self.roots.keys())
            .find(|code| !dial::is_service_code(code))
        {
            return refuse(format!(
                "{code:?} is no service code; write one such as \"*123*7#\""
            ));
        }
        let is_unusable = |key: &&String| key.is_empty() || key.contains(['*', ' ']);
        if let Some(key) = self.paging_keys.iter().find(is_unusable) {
            return refuse(format!(
                "{key:?} is no paging key; write one such as \"98\", with no `*` or space"
            ));
        }
        Ok(())
    }

    /// Says which of the `roots` an application lacks, if it lacks any.
    pub fn check_roots(&self, application: &Application) -> Result<(), ConfigError> {
        match self
            .roots
            .iter()
            .find(|(_, root)| node_of(application, root).is_none())
        {
            Some((code, root)) => Err(ConfigError::new(format!(
                "`roots` starts {code:?} at {root:?}, which is no node or flow of the application; name one that is"
            ))),
            None => Ok(()),
        }
    }

    /// The node at which a service code starts.
    pub(crate) fn root_of(&self, application: &Application, service_code: &str) -> NodeId {
        let root = self
            .roots
            .iter()
            .find(|(code, _)| dial::bare(code) == dial::bare(service_code));
        root.and_then(|(_, root)| node_of(application, root))
            .unwrap_or(application.program().root())
    }
}

fn node_of(application: &Application, name: &str) -> Option<NodeId> {
    let program = application.program();
    program
        .node(name)
        .filter(|node| program.ops(*node).is_some() || program.is_flow(*node))
}
