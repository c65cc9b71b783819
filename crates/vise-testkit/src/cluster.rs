use std::io;

use crate::Redis;
use crate::process::wait_until;

const NODES: usize = 3;
const SLOTS: usize = 16_384;

/// A Redis Cluster of three primaries.
#[derive(Debug)]
pub struct RedisCluster {
    nodes: [Redis; NODES],
}

impl RedisCluster {
    /// Starts the nodes, and waits until they agree on who has which slots.
    pub fn new() -> io::Result<Self> {
        let node = || Redis::launch(false, "--cluster-enabled yes");
        let nodes = [node()?, node()?, node()?];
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
        let mut cluster = Self { nodes };
        cluster.start()?;
        Ok(cluster)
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
