use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::Arc;

use redis::aio::MultiplexedConnection;
use redis::{ConnectionAddr, ErrorKind, RedisResult, Value, cmd, from_redis_value};
use vise_store::StoreError;

use crate::client::Client;
use crate::connection::{Connection, open_node};
use crate::layout::{self, Keys, Kind};
use crate::scripts::SCRIPTS;

/// About how many keys one page of a scan holds.
const PAGE: usize = 256;

/// A primary's host and port. `None` is the URL's own server.
type Primary = Option<(String, u16)>;

/// Visits the keys of one kind on every primary, a page at a time. A backup is made of this, so it
/// fails where it could be incomplete.
pub(crate) fn scan(
    client: &Client,
    keys: &Keys,
    kind: Kind,
    visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
) -> Result<(), StoreError> {
    let before = client.run_blocking(primaries)?;
    for primary in before.values().collect::<BTreeSet<_>>() {
        let server = connect_directly(client, primary)?;
        let mut cursor = 0_u64;
        loop {
            let mut command = cmd("SCAN");
            command.arg(cursor).arg("MATCH").arg(keys.pattern(kind));
            command.arg("COUNT").arg(PAGE);
            let server = server.clone();
            let found: Vec<Vec<u8>>;
            (cursor, found) = client.run_blocking(move |_| {
                let (command, mut server) = (command.clone(), server.clone());
                async move { command.query_async(&mut server).await }
            })?;

            let reads = found.iter().map(|key| SCRIPTS.raw.on(vec![key.clone()]));
            for (key, value) in found.iter().zip(client.send_all(reads.collect())?) {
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
    if client.run_blocking(primaries)? != before {
        return Err(client.failure("the cluster moved slots during the scan; run it again"));
    }
    Ok(())
}

/// The primaries, by the first slot of each range that they serve.
async fn primaries(mut connection: Connection) -> RedisResult<BTreeMap<u16, Primary>> {
    if let Connection::Single(_) = connection {
        return Ok(BTreeMap::from([(0, None)]));
    }
    let reply = connection.send(cmd("CLUSTER").arg("SLOTS").clone()).await?;
    let read = |range: &Vec<Value>| {
        if let [first_slot, _, Value::Array(primary), ..] = &**range
            && let [host, port, ..] = &**primary
        {
            let host: Option<String> = from_redis_value(host.clone())?;
            let address = (host.unwrap_or_default(), from_redis_value(port.clone())?);
            return Ok((from_redis_value(first_slot.clone())?, Some(address)));
        }
        Err((ErrorKind::Parse, "cannot read the reply to CLUSTER SLOTS").into())
    };
    from_redis_value::<Vec<_>>(reply)?
        .iter()
        .map(read)
        .collect()
}

/// A cursor means something to one run of one server only. The shared connection would carry it
/// across a restart, or to another node when its own is down.
fn connect_directly(
    client: &Client,
    primary: &Primary,
) -> Result<MultiplexedConnection, StoreError> {
    let settings = client.settings();
    let mut node = settings.nodes[0].clone();
    let mut address = node.addr().clone();
    if let Some((its_host, its_port)) = primary
        && let ConnectionAddr::Tcp(host, port) | ConnectionAddr::TcpTls { host, port, .. } =
            &mut address
    {
        // No host means the one that was asked.
        if !its_host.is_empty() {
            host.clone_from(its_host);
        }
        *port = *its_port;
        node = node.set_addr(address);
    }
    client.run_blocking(move |_| {
        let (settings, node) = (Arc::clone(&settings), node.clone());
        async move { Ok(open_node(&settings, node).await?.0) }
    })
}

fn record_in(value: &[u8], kind: Kind) -> &[u8] {
    match (layout::peek(value), kind) {
        (Some((_, record)), _) => record,
        (None, Kind::Record) => &[],
        (None, Kind::Aside) => value,
    }
}
