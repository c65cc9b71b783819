//! Screen counts. Their keys are in one slot of a cluster, so that one script adds a whole batch.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use pollster::block_on;
use vise_store::{BATCH_MEMORY, CountBatch, ScreenCounts, StoreError, clamp_millis};

use crate::client::Client;
use crate::layout::Keys;
use crate::request::Script;

/// A day's hash has a field for each count of each screen: the count's name, `:`, and the screen.
const COUNT_NAMES: [&str; 4] = ["shown", "answered", "refused", "left"];

/// `KEYS` are the batch's marker, the set of days, and the day's hash for each change. `ARGV` is the
/// marker's lifetime, and then each change's day and four pairs of a field and a number.
static ADD: LazyLock<Script> = LazyLock::new(|| {
    let body = "if not redis.call('SET', KEYS[1], '', 'NX', 'PX', ARGV[1]) then return 0 end
    for change = 0, #KEYS - 3 do
        local first = 2 + change * 9
        redis.call('ZADD', KEYS[2], ARGV[first], ARGV[first])
        for i = first + 1, first + 7, 2 do
            redis.call('HINCRBY', KEYS[3 + change], ARGV[i], ARGV[i + 1])
        end
    end
    return 0";
    Script::new("", body)
});

static DAYS: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "",
        "return redis.call('ZRANGEBYSCORE', KEYS[1], ARGV[1], ARGV[2])",
    )
});
static READ_DAY: LazyLock<Script> =
    LazyLock::new(|| Script::new("", "return redis.call('HGETALL', KEYS[1])"));

pub(crate) fn add(client: &Client, keys: &Keys, batch: &CountBatch) -> Result<(), StoreError> {
    let mut names = vec![
        keys.of_results(&format!("batch:{:016x}", batch.id())),
        keys.of_results("days"),
    ];
    names.extend(
        batch
            .changes()
            .iter()
            .map(|change| day_key(keys, change.day)),
    );
    let mut request = ADD.on(names).with(clamp_millis(BATCH_MEMORY).to_string());
    for change in batch.changes() {
        request = request.with(change.day.to_string());
        for (name, count) in COUNT_NAMES.into_iter().zip(change.counts()) {
            request = request
                .with(format!("{name}:{}", change.screen))
                .with(count.to_string());
        }
    }
    block_on(client.send(request)).map(drop)
}

pub(crate) fn read(
    client: &Client,
    keys: &Keys,
    days: &RangeInclusive<u32>,
) -> Result<Vec<ScreenCounts>, StoreError> {
    let request = DAYS.on(vec![keys.of_results("days")]);
    let request = request
        .with(days.start().to_string())
        .with(days.end().to_string());
    let mut totals = Vec::new();
    for day in block_on(client.query::<Vec<u32>>(request))? {
        let fields: BTreeMap<String, i64> =
            block_on(client.query(READ_DAY.on(vec![day_key(keys, day)])))?;
        for screen in fields
            .keys()
            .filter_map(|field| field.strip_prefix("shown:"))
        {
            let count = |name| {
                fields
                    .get(&format!("{name}:{screen}"))
                    .copied()
                    .unwrap_or(0)
            };
            totals.push(ScreenCounts::new(day, screen, COUNT_NAMES.map(count)));
        }
    }
    Ok(totals)
}

fn day_key(keys: &Keys, day: u32) -> Vec<u8> {
    keys.of_results(&format!("counts:{day}"))
}
