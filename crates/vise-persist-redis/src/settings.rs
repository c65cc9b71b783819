use std::fmt::Display;
use std::time::Duration;

use redis::io::tcp::TcpSettings;
use redis::{ConnectionAddr, ConnectionInfo, IntoConnectionInfo, TlsCertificates};
use url::Url;
use vise_store::StoreError;

const DEFAULT_PORT: u16 = 6379;
const DEFAULT_PREFIX: &str = "vise";
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(3);

/// What the URL and the environment ask for. It holds a password, so it has no `Debug`.
pub(crate) struct Settings {
    /// The store's name in messages.
    pub(crate) name: String,
    /// The URL's own host comes first, and then its `node` options.
    pub(crate) addresses: Vec<Address>,
    /// How to log in to the URL's own host.
    login: ConnectionInfo,
    pub(crate) certificates: Option<TlsCertificates>,
    pub(crate) prefix: String,
    pub(crate) timeout: Duration,
}

/// Where a server listens.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub(crate) host: String,
    pub(crate) port: u16,
}

impl Address {
    fn of(login: &ConnectionInfo) -> Result<Self, StoreError> {
        match login.addr().clone() {
            ConnectionAddr::Tcp(host, port) | ConnectionAddr::TcpTls { host, port, .. } => {
                Ok(Self { host, port })
            }
            _ => Err(bad_url("it has no host")),
        }
    }

    /// A node that this one has named. No host means the same host as its own.
    pub(crate) fn neighbour(&self, host: &str, port: u16) -> Self {
        let host = if matches!(host, "" | "?") {
            &self.host
        } else {
            host
        };
        Self {
            host: host.to_owned(),
            port,
        }
    }
}

impl Settings {
    /// No error quotes the URL: a badly escaped password can turn up in any part of it.
    pub(crate) fn parse(text: &str, password: Option<String>) -> Result<Self, StoreError> {
        let url = parse_url(text)?;
        let host = url.host_str().ok_or_else(|| bad_url("it has no host"))?;
        let login = login(&url, password)?;
        let mut settings = Self {
            name: format!("Redis at {host}:{}", url.port().unwrap_or(DEFAULT_PORT)),
            addresses: vec![Address::of(&login)?],
            login,
            certificates: None,
            prefix: DEFAULT_PREFIX.to_owned(),
            timeout: DEFAULT_TIMEOUT,
        };
        for (option, value) in url.query_pairs() {
            settings.set(url.scheme(), &option, &value)?;
        }
        Ok(settings)
    }

    /// How to log in to any node, with the URL's user, password, database and use of TLS.
    pub(crate) fn login_at(&self, address: &Address) -> ConnectionInfo {
        let mut place = self.login.addr().clone();
        if let ConnectionAddr::Tcp(host, port) | ConnectionAddr::TcpTls { host, port, .. } =
            &mut place
        {
            (*host, *port) = (address.host.clone(), address.port);
        }
        self.login.clone().set_addr(place)
    }

    fn set(&mut self, scheme: &str, option: &str, value: &str) -> Result<(), StoreError> {
        match option {
            "prefix" => {
                let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.:".contains(c);
                if value.is_empty() || !value.chars().all(is_plain) {
                    return Err(bad_url("`prefix` takes letters, digits and `_-.:`"));
                }
                value.clone_into(&mut self.prefix);
            }
            "timeout_ms" => match value.parse::<u32>() {
                Ok(millis @ 1..) => self.timeout = Duration::from_millis(millis.into()),
                _ => return Err(bad_url("`timeout_ms` takes a number above 0")),
            },
            "cacert" if scheme != "rediss" => return Err(bad_url("`cacert` needs rediss://")),
            "cacert" => {
                let pem = std::fs::read(value)
                    .map_err(|error| bad_url(format!("cannot read `cacert` {value:?}: {error}")))?;
                self.certificates = Some(TlsCertificates {
                    client_tls: None,
                    root_cert: Some(pem),
                });
            }
            "node" => {
                let other = format!("{scheme}://{value}").into_connection_info();
                let other = other.map_err(|_| bad_url("`node` takes HOST:PORT"))?;
                self.addresses.push(Address::of(&other)?);
            }
            _ => {
                return Err(bad_url(
                    "it has an unknown option; the options are prefix, timeout_ms, cacert and node",
                ));
            }
        }
        Ok(())
    }
}

fn parse_url(text: &str) -> Result<Url, StoreError> {
    const ESCAPE: &str = "percent-encode any `@`, `/`, `?` or `#` in the password";
    if !text.starts_with("redis://") && !text.starts_with("rediss://") {
        return Err(bad_url("it must start with redis:// or rediss://"));
    }
    let url = Url::parse(text).map_err(|error| bad_url(format!("{error}; {ESCAPE}")))?;
    if url[url::Position::BeforePath..].contains('@') || url.fragment().is_some() {
        return Err(bad_url(ESCAPE));
    }
    Ok(url)
}

fn login(url: &Url, password: Option<String>) -> Result<ConnectionInfo, StoreError> {
    let node = (&url[..url::Position::AfterPath]).into_connection_info();
    let node = node.map_err(bad_url)?;
    let mut login = node.redis_settings().clone();
    if let (None, Some(password)) = (login.password(), password.filter(|p| !p.is_empty())) {
        login = login.set_password(password);
    }
    Ok(node.set_redis_settings(login).set_tcp_settings(tcp()))
}

fn tcp() -> TcpSettings {
    let settings = TcpSettings::default().set_nodelay(true);
    // Closes the connection to a cluster node that is no longer on the network.
    #[cfg(target_os = "linux")]
    let settings = settings.set_user_timeout(Duration::from_secs(10));
    settings
}

fn bad_url(why: impl Display) -> StoreError {
    StoreError::Config(format!("cannot use the Redis URL: {why}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_url_is_explained_without_its_password() {
        for (url, expected) in [
            ("http://:secret@host", "must start with redis://"),
            ("redis://user:secret/x@host", "percent-encode"),
            ("redis://user:1/secret@host", "percent-encode"),
            ("redis://secret:1?x@host", "percent-encode"),
            ("redis://:secret@host#insecure", "percent-encode"),
            ("redis://:secret@host/first", "database number"),
            ("redis://host?secret", "unknown option"),
            ("redis://:secret@host?prefix=a*", "`prefix` takes"),
            ("redis://:secret@host?timeout_ms=0", "above 0"),
            ("redis://:secret@host?node=a:b", "HOST:PORT"),
            ("redis://:secret@host?cacert=ca.pem", "needs rediss://"),
            ("rediss://:secret@host?cacert=missing.pem", "missing.pem"),
            ("redis://", "no host"),
        ] {
            let message = Settings::parse(url, None).err().unwrap().to_string();
            assert!(message.contains(expected), "{url}: {message}");
            assert!(!message.contains("secret"), "{url}: {message}");
        }
    }

    #[test]
    fn the_password_in_the_url_wins_and_serves_every_node() {
        for (url, expected) in [
            ("redis://:a%40b@one?node=two:7000", "a@b"),
            ("redis://user@one?node=two:7000", "outside"),
        ] {
            let settings = Settings::parse(url, Some("outside".into())).unwrap();
            let nodes: Vec<_> = settings
                .addresses
                .iter()
                .map(|at| settings.login_at(at))
                .collect();
            let passwords: Vec<_> = nodes
                .iter()
                .map(|n| n.redis_settings().password())
                .collect();
            assert_eq!(passwords, [Some(expected); 2]);
        }
    }
}
