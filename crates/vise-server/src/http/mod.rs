//! Handlers that live in a back end, in any language, and HTTP calls from Lua.
//!
//! Both wait without holding a thread on a tokio runtime. Outside one, as in a blocking turn, they
//! run on a small runtime of their own that starts with the first call.
//!
//! ```
//! use vise_engine::{Application, Engine, Settings};
//! use vise_server::http::{Backends, HttpConfig};
//!
//! let config: HttpConfig = toml::from_str(r#"
//!     [endpoints.bank]
//!     url = "https://bank.example/ussd"
//!     symbols = ["balance"]
//!     headers = { Authorization = "Bearer ${BANK_TOKEN}" }
//! "#)?;
//! let backends = Backends::new(&config, |name| (name == "BANK_TOKEN").then(|| "secret".into()))?;
//!
//! let application = Application::builder(Settings::default()).node("root", "LOAD balance 20\nHALT").build()?;
//! let engine = backends.install(Engine::new(application))?;
//! assert!(engine.has_handler("balance"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod client;
mod config;
mod endpoint;
mod hosts;
#[cfg(feature = "lua")]
mod lua;
mod variables;

pub use config::{EndpointConfig, HttpConfig};

use std::fmt;
use std::sync::Arc;

use vise_engine::Engine;

use crate::ConfigError;
use client::Client;
use endpoint::Endpoint;
use variables::Variables;

/// The back ends that an application's handlers may reach. `Debug` shows no secret.
pub struct Backends {
    endpoints: Vec<(Vec<String>, Arc<Endpoint>)>,
    #[cfg(feature = "lua")]
    lua: Arc<lua::LuaAccess>,
}

impl Backends {
    /// Checks the settings, and fills in their `${NAME}`s and secrets from `environment`. It opens no connection.
    pub fn new(
        config: &HttpConfig,
        environment: impl Fn(&str) -> Option<String>,
    ) -> Result<Self, ConfigError> {
        Self::build(config, &Variables::new(&environment), Client::new())
    }

    /// The same handlers, for checks and tests: each fails without touching the network, and secrets are empty.
    pub fn offline(config: &HttpConfig) -> Result<Self, ConfigError> {
        Self::build(config, &Variables::offline(), Client::offline())
    }

    fn build(
        config: &HttpConfig,
        variables: &Variables<'_>,
        client: Client,
    ) -> Result<Self, ConfigError> {
        let client = Arc::new(client);
        let limits = client::Limits::new(config.timeout, config.max_reply)?;
        let hosts = hosts::Hosts::new(&config.hosts, variables)?;
        let mut endpoints = Vec::new();
        for (name, settings) in &config.endpoints {
            let endpoint = Endpoint::new(name, settings, limits, variables, Arc::clone(&client))
                .map_err(|error| ConfigError::new(format!("endpoint {name:?}: {error}")))?;
            endpoints.push((settings.symbols.clone(), Arc::new(endpoint)));
        }
        #[cfg(not(feature = "lua"))]
        drop(hosts);
        Ok(Self {
            endpoints,
            #[cfg(feature = "lua")]
            lua: Arc::new(lua::LuaAccess::new(
                &config.secrets,
                variables,
                hosts,
                limits,
                client,
            )?),
        })
    }

    /// Makes each endpoint the handler of its symbols. A symbol that has a handler already is an error.
    pub fn install(&self, mut engine: Engine) -> Result<Engine, ConfigError> {
        for (symbols, endpoint) in &self.endpoints {
            for symbol in symbols {
                if engine.has_handler(symbol) {
                    return Err(ConfigError::new(format!(
                        "{symbol:?} is sent to endpoint {:?}, and has another handler too; keep one of them",
                        endpoint.name
                    )));
                }
                engine = engine.shared_handler(symbol, Arc::clone(endpoint) as _);
            }
        }
        Ok(engine)
    }

    /// Gives Lua scripts the secrets, and a `ctx:http` that reaches the listed hosts.
    #[cfg(feature = "lua")]
    pub fn equip(&self, scripts: vise_lua::Scripts) -> vise_lua::Scripts {
        scripts
            .secrets(self.lua.secrets.clone())
            .http(Arc::clone(&self.lua) as _)
    }
}

impl fmt::Debug for Backends {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Backends").finish_non_exhaustive()
    }
}
