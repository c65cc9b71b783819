use std::error::Error;
use std::fmt::Display;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::Host;
use tokio_postgres_rustls::MakeRustlsConnect;
use vise_store::StoreError;

use crate::tls;

const DEFAULT_PORT: u16 = 5432;
const DEFAULT_TABLE: &str = "vise_sessions";
const DEFAULT_POOL_SIZE: usize = 8;
const DEFAULT_TIMEOUT_MS: usize = 3000;
/// Leaves room for the suffixes of the names made from it, within PostgreSQL's 63 bytes.
const MAX_TABLE_BYTES: usize = 40;
/// The options that tokio-postgres does not know, or not in full.
const OWN_OPTIONS: [&str; 5] = ["sslmode", "sslrootcert", "table", "pool_size", "timeout_ms"];

type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

/// What the URL and the environment ask for. It holds a password, so it has no `Debug`.
pub(crate) struct Settings {
    /// For messages.
    pub(crate) name: String,
    pub(crate) config: Config,
    pub(crate) tls: MakeRustlsConnect,
    pub(crate) table: String,
    pub(crate) pool_size: usize,
    pub(crate) timeout: Duration,
}

impl Settings {
    pub(crate) fn parse(url: &str, environment: Environment<'_>) -> Result<Self, StoreError> {
        let environment = &|name: &str| environment(name).filter(|value| !value.is_empty());
        check_shape(url)?;
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        let pairs = query.split('&').filter(|pair| !pair.is_empty());
        let (own, others): (Vec<_>, Vec<_>) = pairs.partition(|pair| {
            pair.split_once('=')
                .is_some_and(|(key, _)| OWN_OPTIONS.contains(&key))
        });
        let option = |name: &str| {
            let mut values = own.iter().rev();
            let value = values.find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))?;
            Some(percent_decode_str(value).decode_utf8_lossy().into_owned())
        };
        let number = |name: &str, default: usize| match option(name).map(|n| n.parse::<i32>()) {
            None => Ok(default),
            Some(Ok(number @ 1..)) => Ok(number as usize),
            Some(_) => Err(bad_url(format!("`{name}` takes a number above 0"))),
        };

        let mut config = parse_config(base, &others)?;
        fill_from(environment, &mut config)?;
        let (mode, tls) = tls::connector(
            option("sslmode").or_else(|| environment("PGSSLMODE")),
            option("sslrootcert").or_else(|| environment("PGSSLROOTCERT")),
        )?;
        config.ssl_mode(mode);
        Ok(Self {
            name: name(&config),
            config,
            tls,
            table: check_table(option("table").unwrap_or_else(|| DEFAULT_TABLE.into()))?,
            pool_size: number("pool_size", DEFAULT_POOL_SIZE)?,
            timeout: Duration::from_millis(number("timeout_ms", DEFAULT_TIMEOUT_MS)? as u64),
        })
    }
}

/// Refuses a badly escaped password, parts of which would pass for a host and reach messages.
fn check_shape(url: &str) -> Result<(), StoreError> {
    let Some(("postgres" | "postgresql", rest)) = url.split_once("://") else {
        return Err(bad_url("it must start with postgres:// or postgresql://"));
    };
    match rest.rsplit_once('@') {
        Some((login, _)) if login.contains(['@', '/', '?']) => Err(bad_url(
            "percent-encode any `@`, `/` or `?` in the user and password, and any `@` after the host",
        )),
        _ => Ok(()),
    }
}

fn parse_config(base: &str, options: &[&str]) -> Result<Config, StoreError> {
    let url = format!("{base}?{}", options.join("&"));
    url.parse().map_err(|error: tokio_postgres::Error| {
        // The cause names an option, which may be the tail of a password with a `&` in it.
        match error.source().filter(|_| !url.contains("password=")) {
            Some(cause) => bad_url(cause),
            None => bad_url("it has an unknown option or a bad value"),
        }
    })
}

fn fill_from(environment: Environment<'_>, config: &mut Config) -> Result<(), StoreError> {
    if config.get_hosts().is_empty() && config.get_hostaddrs().is_empty() {
        config.host(environment("PGHOST").unwrap_or_else(|| "localhost".into()));
    }
    if let ([], Some(port)) = (config.get_ports(), environment("PGPORT")) {
        let bad_port = |_| StoreError::Config("PGPORT must be a port number".into());
        config.port(port.parse().map_err(bad_port)?);
    }
    if let (None, Some(database)) = (config.get_dbname(), environment("PGDATABASE")) {
        config.dbname(database);
    }
    if let (None | Some(""), Some(user)) = (config.get_user(), environment("PGUSER")) {
        config.user(user);
    }
    if let (None, Some(password)) = (config.get_password(), environment("PGPASSWORD")) {
        config.password(password);
    }
    if config.get_application_name().is_none() {
        config.application_name("vise");
    }
    Ok(())
}

fn name(config: &Config) -> String {
    let port = config.get_ports().first().unwrap_or(&DEFAULT_PORT);
    match config.get_hosts().first() {
        Some(Host::Tcp(host)) => format!("PostgreSQL at {}:{port}", host.escape_debug()),
        #[cfg(unix)]
        Some(Host::Unix(folder)) => format!("PostgreSQL at {folder:?}"),
        None => "PostgreSQL".to_owned(),
    }
}

fn check_table(name: String) -> Result<String, StoreError> {
    let is_plain = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_');
    if (1..=MAX_TABLE_BYTES).contains(&name.len()) && name.bytes().all(is_plain) {
        return Ok(name);
    }
    Err(bad_url(format!(
        "`table` takes up to {MAX_TABLE_BYTES} lower-case letters, digits and `_`"
    )))
}

fn bad_url(why: impl Display) -> StoreError {
    StoreError::Config(format!("cannot use the PostgreSQL URL: {why}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_url_is_explained_without_its_password() {
        for (url, expected) in [
            ("mysql://u:secret@host", "must start with postgres://"),
            ("postgres://u:a@secret@host", "percent-encode"),
            ("postgres://u:a?secret@host", "percent-encode"),
            ("postgres://u:secret@host:port", "`port`"),
            ("postgres://u:secret@host?colour=red", "`colour`"),
            ("postgres://host?password=a&secret=b", "unknown option"),
            ("postgres://u:secret@host?table=a\"b", "`table` takes"),
            ("postgres://u:secret@host?pool_size=0", "above 0"),
            ("postgres://u:secret@host?sslmode=on", "verify-full"),
            ("postgres://host?sslrootcert=missing.pem", "missing.pem"),
        ] {
            let message = Settings::parse(url, &|_| None).err().unwrap().to_string();
            assert!(message.contains(expected), "{url}: {message}");
            assert!(!message.contains("secret"), "{url}: {message}");
        }
    }

    #[test]
    fn the_environment_gives_only_what_the_url_leaves_out() {
        let environment = |name: &str| match name {
            "PGPORT" => Some("6432".to_owned()),
            "PGSSLMODE" | "PGSSLROOTCERT" => None,
            name => Some(name.to_lowercase()),
        };
        let check = |url: &str, expected: [&str; 4]| {
            let Settings { name, config, .. } = Settings::parse(url, &environment).unwrap();
            let password = str::from_utf8(config.get_password().unwrap()).unwrap();
            let (user, database) = (config.get_user().unwrap(), config.get_dbname().unwrap());
            assert_eq!([&name, user, password, database], expected);
        };
        let from_environment = [
            "PostgreSQL at pghost:6432",
            "pguser",
            "pgpassword",
            "pgdatabase",
        ];
        check("postgres://", from_environment);
        check(
            "postgresql://u:p%40@h:1/d",
            ["PostgreSQL at h:1", "u", "p@", "d"],
        );
    }
}
