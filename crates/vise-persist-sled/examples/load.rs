//! Measures the store at a given size: `load FOLDER fill|turns SESSIONS`.
//!
//! `fill` imports that many sessions. `turns` then opens the store as a server would, and takes
//! turns on them at random for ten seconds.

use std::error::Error;
use std::time::{Duration, Instant};
use std::{env, fs};

use vise_persist_sled::SledStore;
use vise_state::store::{Acquired, BatchOptions, Lease, LeaseStore, Store, StoreError};

const RECORD_BYTES: usize = 300;
const BATCH: u64 = 1000;
const CALLERS: usize = 64;
const RUN_FOR: Duration = Duration::from_secs(10);

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let usage = "usage: load FOLDER fill|turns SESSIONS";
    let [folder, job, sessions] = &*arguments else {
        return Err(usage.into());
    };
    let job = match &**job {
        "fill" => fill,
        "turns" => turns,
        _ => return Err(usage.into()),
    };
    let sessions = sessions.parse::<u64>()?.max(1);

    let start = Instant::now();
    let store = SledStore::open(folder)?;
    println!("opened in {:.1?}", start.elapsed());
    let start = Instant::now();
    let writes = job(&store, sessions)?;
    let rate = writes as f64 / start.elapsed().as_secs_f64();
    println!("{writes} writes, {rate:.0} a second");
    if let Ok(status) = fs::read_to_string("/proc/self/status")
        && let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))
    {
        println!("peak memory {}", peak.trim());
    }
    Ok(())
}

fn id(number: u64) -> String {
    format!("+2547{number:08}")
}

fn fill(store: &SledStore, sessions: u64) -> Result<u64, StoreError> {
    for first in (0..sessions).step_by(BATCH as usize) {
        let numbers = first..sessions.min(first + BATCH);
        let records = numbers.map(|n| (id(n), vec![1; RECORD_BYTES])).collect();
        store.save_batch(records, BatchOptions::default())?;
    }
    Ok(sessions)
}

fn turns(store: &SledStore, sessions: u64) -> Result<u64, StoreError> {
    let end = Instant::now() + RUN_FOR;
    let caller = || async {
        let mut turns = 0;
        while Instant::now() < end {
            let id = id(Lease::random_token() % sessions);
            if let Acquired::Granted { lease, .. } = store.acquire(&id, RUN_FOR).await? {
                store.commit(&lease, vec![2; RECORD_BYTES], None).await?;
                turns += 1;
            }
        }
        Ok(turns)
    };
    // All on one thread, like the tasks of an async server.
    let callers = futures_util::future::try_join_all((0..CALLERS).map(|_| caller()));
    pollster::block_on(callers).map(|turns| turns.iter().sum())
}
