//! Sends each request to the primary of its keys, and tries again where that can help.
//!
//! The redis crate's cluster client is not used, because it stays with a primary that has gone
//! silent even after the cluster has replaced it.

use std::io;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures_util::future::{Either, select, select_ok};
use redis::{ErrorKind, RedisError, RedisResult, Value, cmd};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, timeout_at};

use crate::node::Nodes;
use crate::remedy::Remedy;
use crate::request::Request;
use crate::settings::{Address, Settings};
use crate::slots::{SlotMap, slot_of};

/// How often a cluster is asked who serves which slots.
const MAP_REFRESH: Duration = Duration::from_secs(1);
/// How long a node has to answer that before the next is asked as well.
const MAP_HEAD_START: Duration = Duration::from_millis(250);
/// The pause before a request is tried again, once it has had its quick tries.
const RETRY_PAUSE: Duration = Duration::from_millis(50);
const QUICK_TRIES: u32 = 2;
/// How long a request waits for its slot to finish moving, if the timeout is shorter.
const MIGRATION_PATIENCE: Duration = Duration::from_secs(10);
/// A connection that gives an error is replaced if it is this old, in case its name has moved on.
const REPLACEMENT_AGE: Duration = Duration::from_secs(1);

pub(crate) struct Router {
    pub(crate) nodes: Nodes,
    pub(crate) map: watch::Sender<SlotMap>,
    /// Whether a request has met an error since the map was last read.
    met_error: AtomicBool,
}

impl Router {
    /// Sends everything to the URL's own server, until `discover` has found a cluster.
    pub(crate) fn new(settings: Settings) -> Self {
        Self {
            map: watch::Sender::new(SlotMap::single(settings.addresses[0].clone())),
            nodes: Nodes::new(settings),
            met_error: AtomicBool::new(false),
        }
    }

    pub(crate) async fn discover(&self) -> RedisResult<()> {
        let (map, _) = self.read_map(&self.nodes.settings.addresses).await?;
        self.map.send_replace(map);
        Ok(())
    }

    /// Keeps the map of a cluster up to date, for as long as the store is open.
    pub(crate) async fn follow_cluster(&self) {
        let mut source: Option<Address> = None;
        while self.map.borrow().is_cluster {
            sleep(MAP_REFRESH).await;
            let mut known = self.known_nodes();
            self.nodes.keep_only(&known);
            // One node is asked each time, unless errors suggest that its view is out of date.
            if let Some(index) = known.iter().position(|node| Some(node) == source.as_ref()) {
                known.rotate_left(
                    index + usize::from(self.met_error.swap(false, Ordering::Relaxed)),
                );
            }
            if let Ok((fresh, asked)) = self.read_map(&known).await {
                self.map
                    .send_if_modified(|map| std::mem::replace(map, fresh) != *map);
                source = Some(asked);
            }
        }
    }

    /// The primaries, and then the other nodes that the URL names.
    pub(crate) fn known_nodes(&self) -> Vec<Address> {
        let mut known = self.map.borrow().primaries().to_vec();
        for address in &self.nodes.settings.addresses {
            if !known.contains(address) {
                known.push(address.clone());
            }
        }
        known
    }

    /// Gets the map from the first of `candidates` to answer, and says which that was.
    pub(crate) async fn read_map(&self, candidates: &[Address]) -> RedisResult<(SlotMap, Address)> {
        let timeout = self.nodes.settings.timeout;
        let ask = |(index, address): (u32, &Address)| {
            let address = address.clone();
            Box::pin(async move {
                sleep(MAP_HEAD_START * index).await;
                let node = self.nodes.get(&address);
                let read = async {
                    if node.is_in_cluster().await? {
                        let reply = node
                            .send(cmd("CLUSTER").arg("SLOTS").clone(), false)
                            .await?;
                        return SlotMap::parse(reply, &address);
                    }
                    if candidates.len() > 1 {
                        let why =
                            "the URL has `node` options, and this server is not part of a cluster";
                        return Err((ErrorKind::InvalidClientConfig, why).into());
                    }
                    Ok(SlotMap::single(address.clone()))
                };
                let map = self.until(Instant::now() + timeout, read).await;
                Ok((map.inspect_err(|_| self.nodes.discard(&node))?, address))
            })
        };
        select_ok((0..).zip(candidates).map(ask))
            .await
            .map(|(first, _)| first)
    }

    /// Runs a request. It is not tried again once `is_wanted` says that no one waits for it.
    pub(crate) async fn send(
        &self,
        request: &Request,
        is_wanted: impl Fn() -> bool,
    ) -> RedisResult<Value> {
        let (start, timeout) = (Instant::now(), self.nodes.settings.timeout);
        let (slot, mut deadline) = (slot_of(request.first_key()), start + timeout);
        let (mut importer, mut lost) = (None::<Address>, None);
        let (mut tries, mut has_reconnected) = (0, false);
        loop {
            let owner = self.map.borrow().owner(slot).cloned();
            let owner =
                owner.ok_or((ErrorKind::Client, "no node of the cluster serves this slot"))?;
            let (asking, address) = (
                importer.is_some(),
                importer.take().unwrap_or_else(|| owner.clone()),
            );
            let node = self.nodes.get(&address);
            let run = self.unless_reassigned(slot, &owner, node.run(request, asking));
            let error = match self.until(deadline, run).await {
                // After a lost reply, a refusal may be the doing of the first try.
                Ok(value) => {
                    return lost
                        .filter(|_| request.is_refused_by(&value))
                        .map_or(Ok(value), Err);
                }
                Err(error) => error,
            };
            self.met_error.store(true, Ordering::Relaxed);
            let remedy = Remedy::of(&error);
            let is_unusable = match remedy {
                Remedy::Reconnect | Remedy::Resend => true,
                Remedy::Wait | Remedy::Fail => {
                    error.code().is_none() || node.age() > REPLACEMENT_AGE
                }
                _ => false,
            };
            let was_reassigned = error.kind() == ErrorKind::ClusterConnectionNotFound;
            if (is_unusable && !was_reassigned) || !node.is_connected() {
                self.nodes.discard(&node);
            }
            match remedy {
                _ if was_reassigned => lost = Some(error.clone()),
                Remedy::Moved(host, port) if self.map.borrow().is_cluster => {
                    self.map
                        .send_modify(|map| map.set_owner(slot, address.neighbour(&host, port)));
                }
                Remedy::Ask(host, port) => importer = Some(address.neighbour(&host, port)),
                Remedy::WaitForMigration => {
                    deadline =
                        (Instant::now() + timeout).min(start + MIGRATION_PATIENCE.max(timeout));
                }
                Remedy::Wait => {}
                Remedy::Reconnect if !has_reconnected => has_reconnected = true,
                Remedy::Resend if !has_reconnected => {
                    (has_reconnected, lost) = (true, Some(error.clone()))
                }
                _ => return Err(error),
            }
            tries += 1;
            if tries > QUICK_TRIES {
                if Instant::now() + 2 * RETRY_PAUSE >= deadline || !is_wanted() {
                    return Err(error);
                }
                sleep(RETRY_PAUSE).await;
            }
        }
    }

    /// Gives `work` up if the slot gets another primary, since the old one may never answer.
    async fn unless_reassigned(
        &self,
        slot: usize,
        owner: &Address,
        work: impl Future<Output = RedisResult<Value>>,
    ) -> RedisResult<Value> {
        let reassigned = async {
            let mut map = self.map.subscribe();
            let _ = map.wait_for(|map| map.owner(slot) != Some(owner)).await;
            // A primary that is alive and has handed the slot over still answers.
            sleep(MAP_HEAD_START).await;
        };
        match select(pin!(work), pin!(reassigned)).await {
            Either::Left((result, _)) => result,
            Either::Right(_) => Err((
                ErrorKind::ClusterConnectionNotFound,
                "a primary was replaced before it answered",
            )
                .into()),
        }
    }

    pub(crate) async fn until<T>(
        &self,
        deadline: Instant,
        work: impl Future<Output = RedisResult<T>>,
    ) -> RedisResult<T> {
        timeout_at(deadline, work).await.unwrap_or_else(|_| {
            let message = format!("no answer within {:?}", self.nodes.settings.timeout);
            Err(RedisError::from(io::Error::new(
                io::ErrorKind::TimedOut,
                message,
            )))
        })
    }
}
