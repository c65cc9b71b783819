//! Gathers libpq's connection options from the URL, a service file and the environment.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use vise_store::StoreError;

use crate::files;

/// Every option, with the environment variable that stands in for it, if there is one.
const KNOWN: &[(&str, &str)] = &[
    ("application_name", "PGAPPNAME"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("dbname", "PGDATABASE"),
    ("fallback_application_name", ""),
    ("gssencmode", "PGGSSENCMODE"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("keepalives", ""),
    ("keepalives_count", ""),
    ("keepalives_idle", ""),
    ("keepalives_interval", ""),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS"),
    ("min_protocol_version", "PGMINPROTOCOLVERSION"),
    ("options", "PGOPTIONS"),
    ("passfile", "PGPASSFILE"),
    ("password", "PGPASSWORD"),
    ("port", "PGPORT"),
    ("replication", ""),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
    ("service", "PGSERVICE"),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("sslcert", "PGSSLCERT"),
    ("sslcertmode", "PGSSLCERTMODE"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslkey", "PGSSLKEY"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslsni", "PGSSLSNI"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("tcp_user_timeout", ""),
    ("user", "PGUSER"),
    // These make no difference here: the store sends only bytes, and has no GSSAPI.
    ("client_encoding", ""),
    ("gssdelegation", ""),
    ("gsslib", ""),
    ("krbsrvname", ""),
    ("max_protocol_version", ""),
    ("sslcompression", ""),
    ("sslpassword", ""),
    // These are the store's own.
    ("pgbouncer", ""),
    ("pool_size", ""),
    ("table", ""),
    ("timeout_ms", ""),
];

const ESCAPE: &str = "percent-encode any `@`, `/`, `?` or `&` in the user and password";

pub(crate) type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The options that were given. They hold a password, so they have no `Debug`.
#[derive(Default)]
pub(crate) struct Options {
    values: HashMap<&'static str, Vec<u8>>,
    /// The variable's name, for each option that came from the environment.
    variables: HashMap<&'static str, &'static str>,
    home: Option<PathBuf>,
}

impl Options {
    /// The URL wins over the service that it names, and that wins over the environment.
    pub(crate) fn gather(url: &str, environment: Environment<'_>) -> Result<Self, StoreError> {
        let environment = &|name: &str| environment(name).filter(|value| !value.is_empty());
        let mut options = Self {
            home: environment("HOME").map(PathBuf::from),
            ..Self::default()
        };
        options.read_url(url)?;
        if let Some(service) = options.text("service").or_else(|| environment("PGSERVICE")) {
            options.read_service(&service, environment)?;
        }
        for &(name, variable) in KNOWN.iter().filter(|(_, variable)| !variable.is_empty()) {
            if let (false, Some(value)) = (options.values.contains_key(name), environment(variable))
            {
                options.values.insert(name, value.into());
                options.variables.insert(name, variable);
            }
        }
        if environment("PGREQUIRESSL").as_deref() == Some("1") {
            options.values.entry("sslmode").or_insert("require".into());
        }
        Ok(options)
    }

    /// No error quotes a value, since a badly escaped password can turn up in any of them.
    fn read_url(&mut self, url: &str) -> Result<(), StoreError> {
        let Some(("postgres" | "postgresql", rest)) = url.split_once("://") else {
            return Err(unusable(
                "the URL must start with postgres:// or postgresql://",
            ));
        };
        let (base, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (login, place) = base.rsplit_once('@').unwrap_or(("", base));
        if login.contains(['@', '/']) {
            return Err(unusable(ESCAPE));
        }
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let (hosts, database) = place.split_once('/').unwrap_or((place, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) = hosts.split(',').map(split_port).unzip();
        for (name, value) in [
            ("user", user),
            ("password", password),
            ("host", &hosts.join(",")),
            ("port", &ports.join(",")),
            ("dbname", database),
        ] {
            if !value.is_empty() {
                self.values.insert(name, decode(value));
            }
        }
        let may_hold_password = query.contains('@') || query.contains("password=");
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            let key = percent_decode_str(key).decode_utf8_lossy();
            match canonical(&key, decode(value)).filter(|_| pair.contains('=')) {
                Some((name, value)) => self.values.insert(name, value),
                None if may_hold_password => {
                    return Err(unusable(format!("the URL has an unknown option; {ESCAPE}")));
                }
                None => {
                    let key = key.escape_debug();
                    return Err(unusable(format!(
                        "`{key}` is an unknown option, or lacks its `=`"
                    )));
                }
            };
        }
        Ok(())
    }

    fn read_service(
        &mut self,
        service: &str,
        environment: Environment<'_>,
    ) -> Result<(), StoreError> {
        let own = environment("PGSERVICEFILE").map(PathBuf::from);
        let own = own.or_else(|| self.in_home(".pg_service.conf"));
        let system = environment("PGSYSCONFDIR").unwrap_or_else(|| "/etc/postgresql-common".into());
        let system = PathBuf::from(system).join("pg_service.conf");
        let paths: Vec<_> = own.into_iter().chain([system]).collect();
        let (path, lines) = (paths.iter())
            .find_map(|path| Some((path, files::service(path, service)?)))
            .ok_or_else(|| unusable(format!("the service {service:?} is in none of {paths:?}")))?;
        for (number, line) in lines {
            let option = line.split_once('=');
            let (name, value) = option
                .and_then(|(key, value)| canonical(key, value.into()))
                .ok_or_else(|| {
                    unusable(format!("line {number} of {path:?} must be OPTION=VALUE"))
                })?;
            self.values.entry(name).or_insert(value);
        }
        Ok(())
    }

    /// An option's value. An empty one stands for the default.
    pub(crate) fn bytes(&self, name: &str) -> Option<&[u8]> {
        let value = self.values.get(name)?;
        (!value.is_empty()).then_some(value)
    }

    pub(crate) fn text(&self, name: &str) -> Option<String> {
        Some(String::from_utf8_lossy(self.bytes(name)?).into_owned())
    }

    pub(crate) fn list(&self, name: &str) -> Vec<String> {
        let split = |text: String| text.split(',').map(str::to_owned).collect();
        self.text(name).map(split).unwrap_or_default()
    }

    /// A number above 0. As in libpq, any other number stands for the default.
    pub(crate) fn positive(&self, name: &str) -> Result<Option<u32>, StoreError> {
        match self.text(name).map(|text| text.trim().parse::<i32>()) {
            Some(Ok(number @ 1..)) => Ok(Some(number.cast_unsigned())),
            Some(Err(_)) => Err(self.refuse(name, "takes a whole number")),
            _ => Ok(None),
        }
    }

    /// The meaning of an option that takes one of a few words.
    pub(crate) fn choice<T: Copy>(
        &self,
        name: &str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, StoreError> {
        let Some(given) = self.text(name) else {
            return Ok(None);
        };
        match choices.iter().find(|(word, _)| *word == given) {
            Some(&(_, meaning)) => Ok(Some(meaning)),
            None => {
                let words: Vec<_> = choices.iter().map(|&(word, _)| word).collect();
                Err(self.refuse(name, format!("takes one of {}", words.join(", "))))
            }
        }
    }

    pub(crate) fn is_from_environment(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    pub(crate) fn in_home(&self, path: &str) -> Option<PathBuf> {
        Some(self.home.as_ref()?.join(path))
    }

    /// An error about an option, under the name by which it was given.
    pub(crate) fn refuse(&self, name: &str, why: impl Display) -> StoreError {
        let name = self.variables.get(name).unwrap_or(&name);
        unusable(format!("`{name}` {why}"))
    }
}

/// Puts an option under its present name, unless it is unknown.
fn canonical(key: &str, value: Vec<u8>) -> Option<(&'static str, Vec<u8>)> {
    match (key, &*value) {
        ("ssl", b"true") | ("requiressl", b"1") => Some(("sslmode", "require".into())),
        ("requiressl", _) => Some(("sslmode", "prefer".into())),
        ("keepalives_retries", _) => Some(("keepalives_count", value)),
        _ => Some((KNOWN.iter().find(|(name, _)| *name == key)?.0, value)),
    }
}

/// Splits `HOST:PORT` or `[IPV6]:PORT`. Either part may be empty.
fn split_port(place: &str) -> (&str, &str) {
    match place
        .strip_prefix('[')
        .and_then(|rest| rest.split_once(']'))
    {
        Some((host, port)) => (host, port.strip_prefix(':').unwrap_or(port)),
        None => place.split_once(':').unwrap_or((place, "")),
    }
}

fn decode(text: &str) -> Vec<u8> {
    percent_decode_str(text).collect()
}

fn unusable(why: impl Display) -> StoreError {
    StoreError::Config(format!("cannot use the PostgreSQL URL: {why}"))
}
