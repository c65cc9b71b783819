use std::fmt;
use std::sync::Arc;

use vise_config::{ConfigError, Variables};
use vise_engine::Engine;

use crate::client::{Client, Limits};
use crate::config::HttpConfig;
use crate::endpoint::Endpoint;
use crate::hosts::Hosts;
#[cfg(feature = "lua")]
use crate::lua::LuaAccess;

/// The back ends that an application's handlers may reach. `Debug` shows no secret.
pub struct Backends {
    endpoints: Vec<(Vec<String>, Arc<Endpoint>)>,
    #[cfg(feature = "lua")]
    lua: Arc<LuaAccess>,
}

impl Backends {
    /// Checks the settings, and fills in their `${NAME}`s and secrets from `environment`. It opens no connection.
    pub fn new(
        config: &HttpConfig,
        environment: impl Fn(&str) -> Option<String>,
    ) -> Result<Self, ConfigError> {
        Self::build(
            config,
            &Variables::new(&environment),
            Client::new(config.keep_alive),
        )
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
        let limits = Limits::new(config.timeout, config.max_reply)?;
        let hosts = Hosts::new(&config.hosts, variables)?;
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
            lua: Arc::new(LuaAccess::new(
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
