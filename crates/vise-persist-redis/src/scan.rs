use std::ops::ControlFlow;

use redis::{Value, cmd, from_redis_value};
use vise_state::store::StoreError;

use crate::client::Client;
use crate::layout::{self, Keys, Kind};
use crate::scripts::SCRIPTS;

/// About how many keys one page of a scan holds.
const PAGE: usize = 256;

/// Visits the keys of one kind on every primary, a page at a time.
pub(crate) fn scan(
    client: &Client,
    keys: &Keys,
    kind: Kind,
    visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
) -> Result<(), StoreError> {
    for slot in client.run_blocking(|connection| connection.shards())? {
        let mut cursor = 0_u64;
        loop {
            let mut command = cmd("SCAN");
            command.arg(cursor).arg("MATCH").arg(keys.pattern(kind));
            command.arg("COUNT").arg(PAGE);
            let page = client.run_blocking(move |c| c.send_to_slot(slot, command.clone()))?;
            let found: Vec<Vec<u8>>;
            (cursor, found) = from_redis_value(page).map_err(|error| client.failure(error))?;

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
    Ok(())
}

fn record_in(value: &[u8], kind: Kind) -> &[u8] {
    match (layout::peek(value), kind) {
        (Some((_, record)), _) => record,
        (None, Kind::Record) => &[],
        (None, Kind::Aside) => value,
    }
}
