use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use tokio_postgres::Config;
use tokio_postgres::config::ChannelBinding;
use tokio_postgres_rustls::MakeRustlsConnect;
use vise_store::StoreError;

use crate::options::{Environment, Options};
use crate::{files, tls};

const DEFAULT_HOST: &str = "localhost";
/// Where packaged servers put their socket. It is tried after `localhost` if no host is named.
const DEFAULT_SOCKET_FOLDER: &str = "/var/run/postgresql";
const DEFAULT_PORT: u16 = 5432;
const DEFAULT_TABLE: &str = "vise_sessions";
const DEFAULT_POOL_SIZE: u32 = 8;
const DEFAULT_TIMEOUT_MS: u32 = 3000;
/// A larger `pool_size` is cut to this.
const MAX_POOL_SIZE: u32 = 10_000;
/// Leaves room for the suffixes of the names made from it, within PostgreSQL's 63 bytes.
const MAX_TABLE_BYTES: usize = 40;

/// The options that demand what the store cannot do, each with the values that demand nothing.
const UNSUPPORTED: &[(&str, &[&str])] = &[
    ("gssencmode", &["disable", "prefer"]),
    ("min_protocol_version", &["3.0"]),
    ("replication", &["0", "false", "no", "off"]),
    ("require_auth", &[]),
    ("requirepeer", &[]),
    ("sslcertmode", &["allow", "disable"]),
    ("sslcrl", &[]),
    ("sslcrldir", &[]),
];

/// What the URL and the environment ask for. It holds a password, so it has no `Debug`.
pub(crate) struct Settings {
    /// The store's name in messages.
    pub(crate) name: String,
    pub(crate) hosts: Vec<Host>,
    /// What is the same for every host. It names no host or port.
    pub(crate) config: Config,
    pub(crate) tls: MakeRustlsConnect,
    pub(crate) target: Target,
    pub(crate) shuffles_hosts: bool,
    pub(crate) connect_timeout: Option<Duration>,
    /// Whether the URL says that a pooler stands before the server.
    pub(crate) has_pooler: bool,
    pub(crate) table: String,
    pub(crate) pool_size: usize,
    pub(crate) timeout: Duration,
}

/// One entry of the lists `host`, `hostaddr` and `port`.
pub(crate) struct Host {
    /// A host name, an address, or the folder of a Unix socket.
    pub(crate) name: String,
    /// The address to use in place of looking the name up.
    pub(crate) address: Option<IpAddr>,
    pub(crate) port: u16,
    /// The password file's password, if no other was given.
    pub(crate) password: Option<String>,
}

/// The kind of server that `target_session_attrs` asks for.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Any,
    ReadWrite,
    ReadOnly,
    Primary,
    Standby,
    PreferStandby,
}

impl Settings {
    pub(crate) fn from_url(url: &str) -> Result<Self, StoreError> {
        Self::parse(url, &|name| std::env::var(name).ok())
    }

    fn parse(url: &str, environment: Environment<'_>) -> Result<Self, StoreError> {
        let options = Options::gather(url, environment)?;
        refuse_unsupported(&options)?;
        let mut config = config(&options)?;
        let hosts = hosts(&options, &config)?;
        let tls = tls::set_up(&options, &mut config, hosts.iter().all(Host::is_socket))?;
        let above_zero = |name: &str, default: u32| match options.positive(name) {
            Ok(Some(number)) => Ok(number),
            _ if options.bytes(name).is_none() => Ok(default),
            _ => Err(options.refuse(name, "takes a number above 0")),
        };
        let targets = [
            ("any", Target::Any),
            ("read-write", Target::ReadWrite),
            ("read-only", Target::ReadOnly),
            ("primary", Target::Primary),
            ("standby", Target::Standby),
            ("prefer-standby", Target::PreferStandby),
        ];
        let orders = [("disable", false), ("random", true)];
        let places: Vec<_> = hosts.iter().map(Host::place).collect();
        Ok(Self {
            name: format!("PostgreSQL at {}", places.join(", ")),
            hosts,
            config,
            tls,
            target: options
                .choice("target_session_attrs", &targets)?
                .unwrap_or(Target::Any),
            shuffles_hosts: options.choice("load_balance_hosts", &orders)? == Some(true),
            connect_timeout: options.positive("connect_timeout")?.map(seconds),
            has_pooler: options.choice("pgbouncer", &[("true", true), ("false", false)])?
                == Some(true),
            table: table(&options)?,
            pool_size: above_zero("pool_size", DEFAULT_POOL_SIZE)?.min(MAX_POOL_SIZE) as usize,
            timeout: Duration::from_millis(above_zero("timeout_ms", DEFAULT_TIMEOUT_MS)?.into()),
        })
    }
}

impl Host {
    /// A name that starts with `@` is a socket in Linux's abstract namespace.
    pub(crate) fn is_socket(&self) -> bool {
        self.address.is_none() && self.name.starts_with(['/', '@'])
    }

    /// The host's name in messages.
    pub(crate) fn place(&self) -> String {
        format!("{}:{}", self.name.escape_debug(), self.port)
    }
}

/// The environment may be meant for other programs, so what it demands gets only a warning.
fn refuse_unsupported(options: &Options) -> Result<(), StoreError> {
    for (name, harmless) in UNSUPPORTED {
        if options
            .text(name)
            .is_some_and(|value| !harmless.contains(&&*value))
        {
            if !options.is_from_environment(name) {
                return Err(
                    options.refuse(name, "asks for what vise does not support; leave it out")
                );
            }
            tracing::warn!(
                "the environment sets PostgreSQL's `{name}`, which vise does not support and ignores"
            );
        }
    }
    Ok(())
}

fn config(options: &Options) -> Result<Config, StoreError> {
    let mut config = Config::new();
    let user = options.text("user").or_else(|| whoami::username().ok());
    let user =
        user.ok_or_else(|| options.refuse("user", "is needed, since this account has no name"))?;
    config.dbname(options.text("dbname").unwrap_or_else(|| user.clone()));
    config.user(user);
    if let Some(password) = options.bytes("password") {
        config.password(password);
    }
    if let Some(server_options) = options.text("options") {
        config.options(server_options);
    }
    let application = options.text("application_name");
    let application = application.or_else(|| options.text("fallback_application_name"));
    config.application_name(application.as_deref().unwrap_or("vise"));
    let bindings = [
        ("disable", ChannelBinding::Disable),
        ("prefer", ChannelBinding::Prefer),
        ("require", ChannelBinding::Require),
    ];
    if let Some(binding) = options.choice("channel_binding", &bindings)? {
        config.channel_binding(binding);
    }
    config.keepalives(
        options.positive("keepalives")?.is_some() || options.bytes("keepalives").is_none(),
    );
    if let Some(idle) = options.positive("keepalives_idle")? {
        config.keepalives_idle(seconds(idle));
    }
    if let Some(interval) = options.positive("keepalives_interval")? {
        config.keepalives_interval(seconds(interval));
    }
    if let Some(count) = options.positive("keepalives_count")? {
        config.keepalives_retries(count);
    }
    if let Some(millis) = options.positive("tcp_user_timeout")? {
        config.tcp_user_timeout(Duration::from_millis(millis.into()));
    }
    Ok(config)
}

fn hosts(options: &Options, config: &Config) -> Result<Vec<Host>, StoreError> {
    let [mut names, addresses, ports] = ["host", "hostaddr", "port"].map(|name| options.list(name));
    if names.is_empty() && addresses.is_empty() && ports.len() <= 1 {
        names.push(DEFAULT_HOST.into());
        names.extend(cfg!(unix).then(|| DEFAULT_SOCKET_FOLDER.into()));
    }
    let count = names.len().max(addresses.len()).max(1);
    if !names.is_empty() && !addresses.is_empty() && names.len() != addresses.len() {
        return Err(options.refuse("hostaddr", "must list as many addresses as there are hosts"));
    }
    if ports.len() > 1 && ports.len() != count {
        return Err(options.refuse("port", "must list one port, or one for each host"));
    }
    let host = |index: usize| {
        let is_given = |entry: &&String| !entry.is_empty();
        let address = addresses.get(index).filter(is_given);
        let name = names.get(index).filter(is_given).or(address);
        let port = match ports.get(index).or(ports.first()).filter(is_given) {
            Some(port) => port.trim().parse().ok().filter(|&port| port > 0),
            None => Some(DEFAULT_PORT),
        };
        let mut host = Host {
            name: name.map_or(DEFAULT_HOST, String::as_str).to_owned(),
            address: (address.map(|address| address.parse()).transpose())
                .map_err(|_| options.refuse("hostaddr", "takes IP addresses"))?,
            port: port.ok_or_else(|| options.refuse("port", "takes numbers from 1 to 65535"))?,
            password: None,
        };
        if config.get_password().is_none() {
            host.password = password_from_file(options, config, &host);
        }
        Ok(host)
    };
    (0..count).map(host).collect()
}

fn password_from_file(options: &Options, config: &Config, host: &Host) -> Option<String> {
    let path = options.text("passfile").map(PathBuf::from);
    let path = path.or_else(|| options.in_home(".pgpass"))?;
    let name = match &*host.name {
        DEFAULT_SOCKET_FOLDER => DEFAULT_HOST,
        name => name,
    };
    let port = host.port.to_string();
    files::password(
        &path,
        [name, &port, config.get_dbname()?, config.get_user()?],
    )
}

fn table(options: &Options) -> Result<String, StoreError> {
    let name = options
        .text("table")
        .unwrap_or_else(|| DEFAULT_TABLE.into());
    let is_plain = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_');
    if name.len() <= MAX_TABLE_BYTES && name.bytes().all(is_plain) {
        return Ok(name);
    }
    let why = format!("takes up to {MAX_TABLE_BYTES} lower-case letters, digits and `_`");
    Err(options.refuse("table", why))
}

fn seconds(count: u32) -> Duration {
    Duration::from_secs(count.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(url: &str, variables: &[(&str, &str)]) -> Result<Settings, StoreError> {
        let find = |name: &str| variables.iter().find(|(variable, _)| *variable == name);
        Settings::parse(url, &|name| {
            find(name).map(|(_, value)| (*value).to_owned())
        })
    }

    #[test]
    fn a_bad_url_is_explained_without_its_password() {
        for (url, expected) in [
            ("mysql://u:secret@host", "must start with postgres://"),
            ("postgres://u:a@secret@host", "percent-encode"),
            ("postgres://u:a?secret@host", "percent-encode"),
            ("postgres://u:1/secret@host", "percent-encode"),
            ("postgres://u:secret@host:port", "`port`"),
            ("postgres://u:secret@host?colour=red", "`colour`"),
            ("postgres://u:secret@host?sslmode", "lacks its `=`"),
            ("postgres://host?password=a&secret=b", "unknown option"),
            ("postgres://u:secret@host?table=a\"b", "`table` takes"),
            ("postgres://u:secret@host?pool_size=0", "above 0"),
            ("postgres://u:secret@host?sslmode=on", "verify-full"),
            ("postgres://host?sslrootcert=missing.pem", "missing.pem"),
            ("postgres://a,b?port=1,2,3", "one for each host"),
            ("postgres://a,b?hostaddr=127.0.0.1", "as many addresses"),
            ("postgres://?hostaddr=secret", "takes IP addresses"),
            ("postgres://host?keepalives_count=many", "whole number"),
            (
                "postgres://host?target_session_attrs=main",
                "prefer-standby",
            ),
            ("postgres://host?gssencmode=require", "does not support"),
            ("postgres://host?sslcrl=revoked.pem", "does not support"),
            ("postgres://host?service=nowhere", "pg_service.conf"),
        ] {
            let message = parse(url, &[]).err().unwrap().to_string();
            assert!(message.contains(expected), "{url}: {message}");
            assert!(!message.contains("secret"), "{url}: {message}");
        }
        let error = parse("postgres://host", &[("PGPORT", "x")]).err().unwrap();
        assert!(error.to_string().contains("`PGPORT` takes"), "{error}");
    }

    #[test]
    fn hosts_and_ports_pair_up_as_in_libpq() {
        let lists = [("PGHOST", "a,b"), ("PGPORT", "1,2")];
        for (url, variables, expected) in [
            (
                "postgres://",
                &[][..],
                "localhost:5432, /var/run/postgresql:5432",
            ),
            ("postgres://h?port=7", &[], "h:7"),
            ("postgres://h:1?port=7&host=other", &[], "other:7"),
            ("postgres://h", &[("PGPORT", "7")], "h:7"),
            ("postgres://h?port=", &[("PGPORT", "7")], "h:5432"),
            ("postgres://:7", &[("PGHOST", "h")], "h:7"),
            ("postgres://a:1,b,[::1]:3", &[], "a:1, b:5432, ::1:3"),
            (
                "postgres://?host=a,,/run&port=7",
                &[],
                "a:7, localhost:7, /run:7",
            ),
            ("postgres://%2Frun:7", &[], "/run:7"),
            (
                "postgres://?hostaddr=127.0.0.1,::1",
                &[],
                "127.0.0.1:5432, ::1:5432",
            ),
            ("postgres://", &lists, "a:1, b:2"),
        ] {
            let name = parse(url, variables).unwrap().name;
            assert_eq!(name, format!("PostgreSQL at {expected}"), "{url}");
        }
    }

    #[test]
    fn the_environment_gives_only_what_the_url_leaves_out() {
        let variables = [
            ("PGUSER", "eu"),
            ("PGPASSWORD", "ep"),
            ("PGDATABASE", "ed"),
            ("PGSSLCRL", "ignored"),
        ];
        for (url, expected) in [
            ("postgres://", ["eu", "ep", "ed"]),
            ("postgresql://u:p%40@h:1/d", ["u", "p@", "d"]),
            (
                "postgres://u@h/d?user=me@site&dbname=a+b",
                ["me@site", "ep", "a+b"],
            ),
        ] {
            let config = parse(url, &variables).unwrap().config;
            let password = str::from_utf8(config.get_password().unwrap()).unwrap();
            let (user, database) = (config.get_user().unwrap(), config.get_dbname().unwrap());
            assert_eq!([user, password, database], expected);
        }
    }

    #[test]
    fn the_socket_options_have_libpqs_names_and_units() {
        let url = "postgres://h?keepalives_idle=5&keepalives_interval=0&keepalives_count=3&tcp_user_timeout=900";
        let config = parse(url, &[]).unwrap().config;
        assert!(config.get_keepalives());
        assert_eq!(config.get_keepalives_idle(), seconds(5));
        assert_eq!(config.get_keepalives_interval(), None);
        assert_eq!(config.get_keepalives_retries(), Some(3));
        assert_eq!(
            config.get_tcp_user_timeout(),
            Some(&Duration::from_millis(900))
        );
        assert!(
            !parse("postgres://h?keepalives=0", &[])
                .unwrap()
                .config
                .get_keepalives()
        );
    }
}
