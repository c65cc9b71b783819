//! The options that override the `[server]` table.

use std::time::Duration;

use anyhow::Result;
use vise_server::{AddressRange, Config, parse_duration};

use crate::terminal::usage_error;

#[derive(clap::Args)]
pub(super) struct Options {
    /// The secret that requests must carry. Prefer the variable: `ps` shows options
    #[arg(
        long,
        env = "VISE_TOKEN",
        hide_env_values = true,
        help_heading = "Access"
    )]
    token: Option<String>,
    /// Take requests only from these addresses or ranges
    #[arg(
        long,
        value_name = "RANGE",
        value_delimiter = ',',
        help_heading = "Access"
    )]
    allow: Vec<AddressRange>,
    /// Believe the X-Forwarded-For header of these proxies
    #[arg(
        long,
        value_name = "RANGE",
        value_delimiter = ',',
        help_heading = "Access"
    )]
    trusted_proxy: Vec<AddressRange>,
    /// Let these addresses read /metrics without the token
    #[arg(
        long,
        value_name = "RANGE",
        value_delimiter = ',',
        help_heading = "Access"
    )]
    metrics_allow: Vec<AddressRange>,
    /// Listen beyond loopback with neither a token nor an allow-list
    #[arg(long, help_heading = "Access")]
    insecure: bool,

    /// A code that reaches this service, such as '*123*7#'; what is dialled after it is input
    #[arg(long, value_name = "CODE", help_heading = "Dialogs")]
    service_code: Vec<String>,
    /// A key with which the network turns pages of its own, such as 98; it is dropped from the input
    #[arg(long, value_name = "KEY", help_heading = "Dialogs")]
    paging_key: Vec<String>,
    /// How long a dialog waits for input [default: 3m]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = "Dialogs")]
    idle_timeout: Option<Duration>,
    /// Offer to go on with a dialog that dropped within this time [default: never]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = "Dialogs")]
    resume: Option<Duration>,
    /// Delete a session this long after its last turn [default: never]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = "Dialogs")]
    retention: Option<Duration>,
    /// Delete a submission this long after it was saved [default: never]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = "Dialogs")]
    results_retention: Option<Duration>,

    /// How long a turn may take [default: 8s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = "Limits")]
    deadline: Option<Duration>,
    /// How long a request's head, and again its body, may take to arrive [default: 10s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = "Limits")]
    read_timeout: Option<Duration>,
    /// The largest request body [default: 16384]
    #[arg(long, value_name = "BYTES", help_heading = "Limits")]
    max_body: Option<usize>,
    /// The most turns in flight [default: 4096]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_turns: Option<usize>,
    /// The most open connections [default: 8192]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_connections: Option<usize>,
}

impl Options {
    pub(super) fn apply(&self, mut config: Config) -> Result<Config> {
        // Not parsed by clap, whose error would quote it.
        config.token = self
            .token
            .as_deref()
            .map(str::parse)
            .transpose()
            .map_err(usage_error)?;
        config.insecure = self.insecure;
        replace(&mut config.allow, &self.allow);
        replace(&mut config.trusted_proxies, &self.trusted_proxy);
        replace(&mut config.metrics_allow, &self.metrics_allow);
        replace(&mut config.service_codes, &self.service_code);
        replace(&mut config.paging_keys, &self.paging_key);
        config.idle_timeout = self.idle_timeout.unwrap_or(config.idle_timeout);
        config.resume = self.resume.or(config.resume);
        config.retention = self.retention.or(config.retention);
        config.results_retention = self.results_retention.or(config.results_retention);
        config.deadline = self.deadline.unwrap_or(config.deadline);
        config.read_timeout = self.read_timeout.unwrap_or(config.read_timeout);
        config.max_body = self.max_body.unwrap_or(config.max_body);
        config.max_turns = self.max_turns.unwrap_or(config.max_turns);
        config.max_connections = self.max_connections.unwrap_or(config.max_connections);
        config.check().map_err(usage_error)?;
        Ok(config)
    }
}

fn replace<T: Clone>(written: &mut Vec<T>, given: &[T]) {
    if !given.is_empty() {
        *written = given.to_vec();
    }
}
