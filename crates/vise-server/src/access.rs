//! Who may send requests. Gateways sign nothing, so this is all that vouches for a subscriber's number.

use std::net::{IpAddr, SocketAddr};

use axum::http::request::Parts;

use crate::config::Config;
use crate::credentials::AddressRange;
use crate::refusal::Refusal;

/// Lets a request in if it passes both the allow-list and the token, where they are set.
pub(crate) fn admit(config: &Config, head: &Parts, client: Option<IpAddr>) -> Result<(), Refusal> {
    if !config.allow.is_empty() && !client.is_some_and(|client| holds(&config.allow, client)) {
        return Err(Refusal::Address);
    }
    match &config.token {
        Some(token) if !token.is_in(head) => Err(Refusal::Token),
        _ => Ok(()),
    }
}

pub(crate) fn admit_to_metrics(
    config: &Config,
    head: &Parts,
    client: Option<IpAddr>,
) -> Result<(), Refusal> {
    if client.is_some_and(|client| holds(&config.metrics_allow, client)) {
        return Ok(());
    }
    admit(config, head, client)
}

/// The nearest sender that is no trusted proxy. Whatever stands to its left is its own claim.
pub(crate) fn client(config: &Config, head: &Parts, peer: IpAddr) -> Option<IpAddr> {
    if config.trusted_proxies.is_empty() {
        return Some(peer);
    }
    let lines = head.headers.get_all("x-forwarded-for").into_iter().rev();
    let mut hops = lines.flat_map(|line| line.to_str().unwrap_or("").rsplit(',').map(str::trim));
    let mut sender = peer;
    while holds(&config.trusted_proxies, sender) {
        let Some(hop) = hops.next() else { break };
        sender = hop
            .parse()
            .or_else(|_| hop.parse().map(|with_port: SocketAddr| with_port.ip()))
            .ok()?;
    }
    Some(sender)
}

fn holds(ranges: &[AddressRange], address: IpAddr) -> bool {
    ranges.iter().any(|range| range.contains(address))
}
