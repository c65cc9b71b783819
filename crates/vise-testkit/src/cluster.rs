use std::io;
use std::path::PathBuf;

use crate::process::wait_until;
use crate::redis::{self, Redis};

const NODES: usize = 3;
const SLOTS: usize = 16_384;
/// A node that is silent for three seconds counts as failed, so that a failover comes soon.
const OPTIONS: &str =
    "--cluster-enabled yes --cluster-node-timeout 3000 --cluster-replica-validity-factor 0";

/// A Redis Cluster of three primaries, and any replicas that are added.
#[derive(Debug)]
pub struct RedisCluster {
    program: PathBuf,
    nodes: Vec<Redis>,
}

impl RedisCluster {
    /// Starts the nodes, and waits until they agree on who has which slots.
    pub fn new() -> io::Result<Self> {
        Self::launch(redis::current_version()?)
    }

    /// Does what [`new`](Self::new) does, with Redis 6.2.
    pub fn version_6() -> io::Result<Self> {
        Self::launch(redis::version_6()?)
    }

    fn launch(program: PathBuf) -> io::Result<Self> {
        let node = || Redis::launch(program.clone(), false, OPTIONS);
        let nodes = vec![node()?, node()?, node()?];
        for (index, node) in nodes.iter().enumerate() {
            let slots = SLOTS * index / NODES..SLOTS * (index + 1) / NODES;
            let slots: Vec<String> = slots.map(|slot| slot.to_string()).collect();
            let mut add = vec!["cluster", "addslots"];
            add.extend(slots.iter().map(String::as_str));
            node.cli(&add)?;
            node.cli(&["cluster", "set-config-epoch", &(index + 1).to_string()])?;
            for earlier in &nodes[..index] {
                node.cli(&["cluster", "meet", "127.0.0.1", &earlier.port().to_string()])?;
            }
        }
        let mut cluster = Self { program, nodes };
        cluster.start()?;
        Ok(cluster)
    }

    /// Adds a replica of the node at `primary` as the last node, and waits until all know it.
    pub fn add_replica(&mut self, primary: usize) -> io::Result<()> {
        let replica = Redis::launch(self.program.clone(), false, OPTIONS)?;
        let primary_id = self.nodes[primary].cli(&["cluster", "myid"])?;
        for node in &self.nodes {
            replica.cli(&["cluster", "meet", "127.0.0.1", &node.port().to_string()])?;
        }
        wait_until("the replica to know its primary", || {
            Ok(replica.cli(&["cluster", "replicate", &primary_id])? == "OK")
        })?;
        replica.wait_for_primary()?;
        let replica_id = replica.cli(&["cluster", "myid"])?;
        for node in &self.nodes {
            wait_until("a node to know the replica", || {
                Ok(node
                    .cli(&["cluster", "replicas", &primary_id])?
                    .contains(&replica_id))
            })?;
        }
        self.nodes.push(replica);
        Ok(())
    }

    /// The first node's URL.
    pub fn url(&self) -> String {
        self.nodes[0].url()
    }

    /// The nodes, to stop or question one at a time.
    pub fn nodes(&mut self) -> &mut [Redis] {
        &mut self.nodes
    }

    /// Kills every node.
    pub fn stop(&mut self) -> io::Result<()> {
        self.nodes.iter_mut().try_for_each(Redis::stop)
    }

    /// Starts the nodes that are stopped, and waits until the cluster is whole.
    pub fn start(&mut self) -> io::Result<()> {
        self.nodes.iter_mut().try_for_each(Redis::start)?;
        self.nodes.iter().try_for_each(|node| {
            wait_until("the cluster to form", || {
                Ok(node.cli(&["cluster", "info"])?.contains("cluster_state:ok"))
            })
        })
    }
}
