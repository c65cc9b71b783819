//! The settings that say who may send requests.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use ipnet::IpNet;
use serde::Deserialize;
use subtle::ConstantTimeEq;
use vise_config::ConfigError;

/// An IP address, or a range of them such as `10.0.0.0/8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct AddressRange(IpNet);

impl AddressRange {
    pub(crate) fn contains(self, address: IpAddr) -> bool {
        self.0.contains(&address.to_canonical())
    }

    pub(crate) fn is_everyone(self) -> bool {
        self.0.prefix_len() == 0
    }
}

impl FromStr for AddressRange {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let text = text.trim();
        let single = |_| {
            text.parse()
                .map(|address: IpAddr| address.to_canonical().into())
        };
        text.parse().or_else(single).map(Self).map_err(|_| {
            ConfigError::new(format!(
                "{text:?} is no IP address or range; write one such as 192.0.2.7 or 192.0.2.0/24"
            ))
        })
    }
}

impl TryFrom<String> for AddressRange {
    type Error = ConfigError;

    fn try_from(text: String) -> Result<Self, ConfigError> {
        text.parse()
    }
}

/// The secret that a request carries as `?token=`, `Authorization: Bearer` or `X-Vise-Token`.
/// `Debug` does not show it.
#[derive(Clone, PartialEq, Eq)]
pub struct Token(String);

impl Token {
    pub(crate) fn is_bearer_in(&self, head: &Parts) -> bool {
        let value = head.headers.get(AUTHORIZATION);
        let parts = value.and_then(|value| value.as_bytes().split_at_checked("bearer ".len()));
        parts.is_some_and(|(scheme, given)| {
            scheme.eq_ignore_ascii_case(b"bearer ") && self.matches(given.trim_ascii())
        })
    }

    fn matches(&self, given: &[u8]) -> bool {
        given.ct_eq(self.0.as_bytes()).into()
    }

    pub(crate) fn is_in(&self, head: &Parts) -> bool {
        let query = head.uri.query().unwrap_or("");
        // A token pasted into a URL is often not encoded, and then its `+` must stay a plus.
        query
            .split('&')
            .filter_map(|pair| pair.strip_prefix("token="))
            .any(|given| self.matches(given.as_bytes()))
            || form_urlencoded::parse(query.as_bytes())
                .any(|(name, given)| name == "token" && self.matches(given.as_bytes()))
            || self.is_bearer_in(head)
            || head
                .headers
                .get("x-vise-token")
                .is_some_and(|value| self.matches(value.as_bytes()))
    }
}

impl FromStr for Token {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let text = text.trim();
        if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(ConfigError::new(
                "the token is empty, or holds a space or a character outside ASCII; make one with `openssl rand -hex 24`",
            ));
        }
        Ok(Self(text.to_owned()))
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}
