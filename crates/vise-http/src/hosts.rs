use hyper::http::Uri;
use hyper::http::uri::Authority;

use vise_config::{ConfigError, Variables};

/// The hosts that Lua handlers may reach.
#[cfg_attr(not(feature = "lua"), allow(dead_code))]
pub(crate) struct Hosts(Vec<Host>);

#[cfg_attr(not(feature = "lua"), allow(dead_code))]
struct Host {
    /// The name is in lower case. With a leading dot, it stands for every name below.
    name: String,
    /// With no port, any is allowed.
    port: Option<u16>,
}

impl Hosts {
    pub(crate) fn new(written: &[String], variables: &Variables<'_>) -> Result<Self, ConfigError> {
        let mut hosts = Vec::new();
        for entry in written {
            let Some(text) = variables.expand(entry)? else {
                continue;
            };
            hosts.push(Host::parse(&text).ok_or_else(|| {
                ConfigError::new(format!(
                    "{entry:?} in `hosts` is no host; write one such as \"bank.example\", \"bank.example:8443\" or \"*.bank.example\""
                ))
            })?);
        }
        Ok(Self(hosts))
    }

    /// Judges the very URI that is then connected to, so no second parser can read it otherwise.
    #[cfg_attr(not(feature = "lua"), allow(dead_code))]
    pub(crate) fn allow(&self, uri: &Uri) -> bool {
        let name = uri.host().unwrap_or("").to_ascii_lowercase();
        let port = uri
            .port_u16()
            .unwrap_or(if uri.scheme_str() == Some("https") {
                443
            } else {
                80
            });
        self.0.iter().any(|host| {
            let is_named = if host.name.starts_with('.') {
                name.ends_with(&host.name)
            } else {
                name == host.name
            };
            is_named && host.port.is_none_or(|listed| listed == port)
        })
    }
}

impl Host {
    fn parse(text: &str) -> Option<Self> {
        let (dot, rest) = text
            .strip_prefix("*.")
            .map_or(("", text), |rest| (".", rest));
        let authority = rest.parse().ok().filter(is_plain)?;
        let name = authority.host().to_ascii_lowercase();
        (!name.contains('*') && !name.starts_with('.')).then(|| Self {
            name: [dot, &name].concat(),
            port: authority.port_u16(),
        })
    }
}

/// Whether this is a host and perhaps a port, with no user name and no port that cannot be read.
pub(crate) fn is_plain(authority: &Authority) -> bool {
    let (whole, host) = (authority.as_str(), authority.host());
    !host.is_empty() && !whole.contains('@') && (whole == host || authority.port_u16().is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hosts(entries: &[&str]) -> Result<Hosts, ConfigError> {
        Hosts::new(
            &entries
                .iter()
                .map(|entry| entry.to_string())
                .collect::<Vec<_>>(),
            &Variables::offline(),
        )
    }

    #[test]
    fn a_host_matches_whole_and_a_listed_port_binds() {
        let hosts = hosts(&["Bank.example", "pay.example:443", "*.sms.example"]).unwrap();
        let allows = |url: &str| hosts.allow(&url.parse().unwrap());
        for url in [
            "http://bank.EXAMPLE:81/a",
            "https://pay.example",
            "https://a.b.sms.example",
        ] {
            assert!(allows(url), "{url}");
        }
        for url in [
            "http://pay.example",
            "http://mybank.example",
            "http://bank.example.test",
            "http://sms.example",
            "http://mysms.example",
        ] {
            assert!(!allows(url), "{url}");
        }
    }

    #[test]
    fn an_entry_that_is_no_host_is_refused() {
        for entry in [
            "",
            "*",
            "https://bank.example",
            "bank.example/a",
            "me@bank.example",
            "bank.example:99999",
        ] {
            assert!(hosts(&[entry]).is_err(), "{entry}");
        }
    }
}
