use std::ops::ControlFlow;
use std::sync::Arc;

use pollster::block_on;
use redis::{Value, cmd, from_redis_value};
use tokio::time::Instant;
use vise_store::StoreError;

use crate::client::Client;
use crate::layout::{self, Keys, Kind};
use crate::node::Node;
use crate::scripts::SCRIPTS;
use crate::slots::SlotMap;

/// About how many keys one page of a scan holds.
const PAGE: usize = 256;

/// Visits the keys of one kind on every primary, a page at a time. A backup is made of this, so it
/// fails where it could be incomplete.
pub(crate) fn scan(
    client: &Client,
    keys: &Keys,
    kind: Kind,
    visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
) -> Result<(), StoreError> {
    let before = present_map(client)?;
    for primary in before.primaries() {
        // A cursor means something to one run of one server only. The shared connection would
        // carry it across a restart.
        let node = client.router.nodes.unshared(primary);
        let mut cursor = 0;
        loop {
            let found;
            (cursor, found) = page(client, Arc::clone(&node), cursor, keys.pattern(kind))?;
            let reads = found.iter().map(|key| SCRIPTS.raw.on(vec![key.clone()]));
            for (key, value) in found
                .iter()
                .zip(block_on(client.send_all(reads.collect()))?)
            {
                if let (Some(id), Value::BulkString(value)) = (keys.id_in(key), value)
                    && visit(&id, record_in(&value, kind)).is_break()
                {
                    return Ok(());
                }
            }
            if cursor == 0 {
                break;
            }
        }
    }
    if present_map(client)? != before {
        return Err(client.failure("the cluster moved slots during the scan; run it again"));
    }
    Ok(())
}

fn present_map(client: &Client) -> Result<SlotMap, StoreError> {
    let (map, _) = client
        .run_blocking(|router| async move { router.read_map(&router.known_nodes()).await })?;
    Ok(map)
}

/// The next cursor, and the keys up to it.
fn page(
    client: &Client,
    node: Arc<Node>,
    cursor: u64,
    pattern: String,
) -> Result<(u64, Vec<Vec<u8>>), StoreError> {
    let mut command = cmd("SCAN");
    command
        .arg(cursor)
        .arg("MATCH")
        .arg(pattern)
        .arg("COUNT")
        .arg(PAGE);
    client.run_blocking(|router| async move {
        let deadline = Instant::now() + router.nodes.settings.timeout;
        Ok(from_redis_value(
            router.until(deadline, node.send(command, false)).await?,
        )?)
    })
}

fn record_in(value: &[u8], kind: Kind) -> &[u8] {
    match (layout::peek(value), kind) {
        (Some((_, record)), _) => record,
        (None, Kind::Record) => &[],
        (None, Kind::Aside) => value,
    }
}
