//! Finds the server to use among the hosts that the settings list.

use std::hash::{BuildHasher, RandomState};
use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::net::lookup_host;
use tokio::task::JoinHandle;
use tokio_postgres::Client;
use tokio_postgres::config::SslMode;

use crate::failure::{Failure, within};
use crate::settings::{Host, Settings, Target};

/// Opens connections, and remembers which host gave the last one.
pub(crate) struct Hosts {
    pub(crate) settings: Settings,
    last_used: Mutex<Option<Place>>,
}

/// A host's index in the settings, and one of its addresses. A Unix socket has none.
type Place = (usize, Option<IpAddr>);

/// An open connection, which closes when it is dropped.
pub(crate) struct Link {
    pub(crate) client: Client,
    driver: Driver,
    is_standby: bool,
    is_read_only: bool,
}

/// The task that moves a connection's bytes.
struct Driver(JoinHandle<()>);

impl Hosts {
    pub(crate) fn new(settings: Settings) -> Self {
        let last_used = Mutex::default();
        Self {
            settings,
            last_used,
        }
    }

    /// Tries each host in turn, for an equal part of the time that is left.
    pub(crate) async fn connect(&self) -> Result<Link, Failure> {
        let settings = &self.settings;
        let deadline = Instant::now() + settings.timeout;
        let last_used = *self
            .last_used
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let mut order: Vec<usize> = (0..settings.hosts.len()).collect();
        self.sort(&mut order, last_used.map(|(index, _)| index));

        let (mut second_best, mut failures) = (None, Vec::new());
        for (tried, &index) in order.iter().enumerate() {
            let host = &settings.hosts[index];
            let host_deadline = Instant::now() + share(deadline, order.len() - tried);
            let mut addresses = match within(share(host_deadline, 1), addresses(host)).await {
                Ok(addresses) => addresses,
                Err(failure) => {
                    failures.push((host, failure));
                    continue;
                }
            };
            self.sort(&mut addresses, last_used.map(|(_, address)| address));
            for (tried, &address) in addresses.iter().enumerate() {
                let limit = share(host_deadline, addresses.len() - tried);
                let limit = settings.connect_timeout.map_or(limit, |own| own.min(limit));
                match within(limit, Link::open(settings, host, address)).await {
                    Ok(link) => match link.mismatch(settings.target) {
                        None => {
                            *self
                                .last_used
                                .lock()
                                .unwrap_or_else(PoisonError::into_inner) = Some((index, address));
                            return Ok(link);
                        }
                        Some(_)
                            if matches!(settings.target, Target::Any | Target::PreferStandby) =>
                        {
                            second_best.get_or_insert(link);
                        }
                        Some(why) => {
                            let why = format!("{why}, which `target_session_attrs` rules out");
                            failures.push((host, Failure::Other(why)));
                        }
                    },
                    Err(failure) => failures.push((host, failure)),
                }
            }
        }
        second_best.ok_or_else(|| summary(failures))
    }

    /// Puts the one that worked first, unless `load_balance_hosts` asks for a random order.
    fn sort<T: Copy + PartialEq + std::hash::Hash>(
        &self,
        candidates: &mut [T],
        last_used: Option<T>,
    ) {
        if self.settings.shuffles_hosts {
            let random = RandomState::new();
            candidates.sort_by_key(|candidate| random.hash_one(candidate));
        } else {
            candidates.sort_by_key(|&candidate| Some(candidate) != last_used);
        }
    }
}

impl Link {
    async fn open(
        settings: &Settings,
        host: &Host,
        address: Option<IpAddr>,
    ) -> Result<Self, Failure> {
        let mut config = settings.config.clone();
        config.port(host.port);
        if let Some(password) = &host.password {
            config.password(password);
        }
        match address {
            Some(address) => config.host(&host.name).hostaddr(address),
            // As in libpq, a Unix socket never uses TLS.
            None => config.ssl_mode(SslMode::Disable),
        };
        #[cfg(unix)]
        if address.is_none() {
            let abstract_name = host.name.strip_prefix('@').map(|name| format!("\0{name}"));
            config.host_path(abstract_name.as_ref().unwrap_or(&host.name));
        }
        let (client, socket) = config.connect(settings.tls.clone()).await?;
        // The driver's error reaches the statement that was under way.
        let driver = Driver(tokio::spawn(async { drop(socket.await) }));
        let query = "SELECT pg_is_in_recovery(), current_setting('transaction_read_only')::bool";
        let row = client.query_typed_one(query, &[]).await?;
        Ok(Self {
            client,
            driver,
            is_standby: row.try_get(0)?,
            is_read_only: row.try_get(1)?,
        })
    }

    /// Says why this is not the kind of server that is wanted most, unless it is.
    fn mismatch(&self, target: Target) -> Option<&'static str> {
        match target {
            // Turns need a server that takes writes, so even `any` looks for one first.
            Target::Any | Target::ReadWrite if self.is_read_only => Some("it is read-only"),
            Target::ReadOnly if !self.is_read_only => Some("it takes writes"),
            Target::Primary if self.is_standby => Some("it is a standby"),
            Target::Standby | Target::PreferStandby if !self.is_standby => Some("it is a primary"),
            _ => None,
        }
    }

    /// Tells the server that the connection ends, and keeps it open for at most `limit`.
    pub(crate) async fn close(self, limit: Duration) {
        let Self {
            client, mut driver, ..
        } = self;
        drop(client);
        let _ = tokio::time::timeout(limit, &mut driver.0).await;
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        // Left alone, it would wait for ever on a server that has gone silent.
        self.0.abort();
    }
}

async fn addresses(host: &Host) -> Result<Vec<Option<IpAddr>>, Failure> {
    if host.is_socket() || host.address.is_some() {
        return Ok(vec![host.address]);
    }
    match lookup_host((&*host.name, host.port)).await {
        Ok(found) => Ok(found.map(|address| Some(address.ip())).collect()),
        Err(error) => Err(Failure::Other(format!("cannot look the host up: {error}"))),
    }
}

/// One of `parts` equal parts of the time until `deadline`, to the nearest millisecond above.
fn share(deadline: Instant, parts: usize) -> Duration {
    let left = deadline.saturating_duration_since(Instant::now());
    Duration::from_millis(left.as_micros().div_ceil(1000 * parts as u128) as u64)
}

fn summary(mut failures: Vec<(&Host, Failure)>) -> Failure {
    if failures.len() == 1
        && let Some((_, only)) = failures.pop()
    {
        return only;
    }
    let describe = |(host, failure): &(&Host, Failure)| format!("{}: {failure}", host.place());
    let each: Vec<_> = failures.iter().map(describe).collect();
    Failure::Other(format!("no host can be used; {}", each.join("; ")))
}
