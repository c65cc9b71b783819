#![doc = include_str!("../README.md")]

mod client;
mod counts;
mod layout;
mod node;
mod remedy;
mod request;
mod router;
mod scan;
mod scripts;
mod settings;
mod slots;
mod submissions;

use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};
use std::time::Duration;

use pollster::block_on;
use vise_store::{
    Acquired, BatchOptions, BatchOutcome, CountBatch, Form, Lease, LeaseStore, Revision,
    ScreenCounts, Store, StoreError, StoreFuture, Stored, Submission, check_record, clamp_millis,
    split_batch,
};

use client::Client;
use layout::{Keys, Kind, envelope, revision_bytes};
use request::Request;
use scripts::{Reply, SCRIPTS};
use settings::Settings;
use submissions::Submissions;

/// A session store on a Redis server or cluster.
pub struct RedisStore {
    client: Client,
    keys: Keys,
}

impl RedisStore {
    /// Connects to `redis://[[USER]:PASSWORD@]HOST[:PORT][/DB]`, or `rediss://` for TLS. It blocks
    /// until the server has answered.
    ///
    /// | Option | Meaning |
    /// |---|---|
    /// | `prefix=NAME` | The start of every key; `vise` by default. |
    /// | `timeout_ms=N` | The limit on each operation; 3000 by default. |
    /// | `cacert=FILE` | The authorities to trust, in place of `SSL_CERT_FILE` or the system's. |
    /// | `node=HOST:PORT` | Another node of the cluster to try, as often as needed. |
    ///
    /// `REDISCLI_AUTH` gives the password if the URL has none.
    pub fn connect(url: &str) -> Result<Self, StoreError> {
        let settings = Settings::parse(url, std::env::var("REDISCLI_AUTH").ok())?;
        let keys = Keys::new(&settings.prefix);
        let client = Client::connect(settings)?;
        Ok(Self { client, keys })
    }

    async fn run(&self, request: Request) -> Result<Reply, StoreError> {
        let value = self.client.send(request).await?;
        Reply::parse(value).ok_or_else(|| self.client.unexpected())
    }

    async fn write(&self, request: Request, revision: Revision) -> Result<Revision, StoreError> {
        match self.run(request).await? {
            Reply::Done => Ok(revision),
            reply => Err(self.refusal(&reply)),
        }
    }

    fn remove(&self, request: Request) -> Result<bool, StoreError> {
        match block_on(self.run(request))? {
            Reply::Done => Ok(true),
            Reply::Missing => Ok(false),
            reply => Err(self.refusal(&reply)),
        }
    }

    fn record(&self, reply: Reply) -> Result<Option<Stored>, StoreError> {
        match reply {
            Reply::Value(value) => layout::open(value).map(Some),
            Reply::Missing => Ok(None),
            reply => Err(self.refusal(&reply)),
        }
    }

    fn refusal(&self, reply: &Reply) -> StoreError {
        match reply {
            Reply::Busy => StoreError::Busy,
            Reply::Conflict => StoreError::Conflict,
            Reply::Damaged => StoreError::Damaged,
            Reply::LeaseLost => StoreError::LeaseLost,
            _ => self.client.unexpected(),
        }
    }

    fn submissions(&self) -> Submissions<'_> {
        Submissions {
            client: &self.client,
            keys: &self.keys,
        }
    }
}

impl fmt::Debug for RedisStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RedisStore({})", self.client.name())
    }
}

impl Store for RedisStore {
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        let request = SCRIPTS.load.on(self.keys.of(id)?);
        self.record(block_on(self.run(request))?)
    }

    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError> {
        check_record(&record)?;
        let revision = Revision::random();
        let request = SCRIPTS.save.on(self.keys.of(id)?);
        let request = request.with(envelope(revision, &record));
        block_on(self.write(request.with(revision_bytes(expected)), revision))
    }

    fn delete(&self, id: &str) -> Result<bool, StoreError> {
        self.remove(SCRIPTS.delete.on(self.keys.of(id)?))
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        scan::scan(&self.client, &self.keys, Kind::Record, visit)
    }

    fn set_aside(&self, id: &str) -> Result<bool, StoreError> {
        let mut keys = self.keys.of(id)?;
        keys.push(self.keys.new_aside(id));
        self.remove(SCRIPTS.set_aside.on(keys))
    }

    fn scan_aside(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        scan::scan(&self.client, &self.keys, Kind::Aside, visit)
    }

    fn save_batch(
        &self,
        records: Vec<(String, Vec<u8>)>,
        options: BatchOptions,
    ) -> Result<Vec<BatchOutcome>, StoreError> {
        let request = |(id, record): &(String, Vec<u8>)| {
            let request = SCRIPTS.import.on(self.keys.of(id)?);
            Ok(request
                .with(envelope(Revision::random(), record))
                .with(if options.overwrite { "overwrite" } else { "" })
                .with(millis_or_empty(options.retention)))
        };
        let mut outcomes = Vec::with_capacity(records.len());
        for part in split_batch(&records)? {
            let requests: Result<_, StoreError> = part.iter().map(request).collect();
            for value in block_on(self.client.send_all(requests?))? {
                outcomes.push(match Reply::parse(value) {
                    Some(Reply::Done) => BatchOutcome::Written,
                    Some(Reply::Kept) => BatchOutcome::Kept,
                    Some(Reply::Busy) => BatchOutcome::Busy,
                    _ => return Err(self.client.unexpected()),
                });
            }
        }
        Ok(outcomes)
    }

    fn add_submissions(&self, submissions: &[Submission]) -> Result<u64, StoreError> {
        block_on(self.submissions().add(submissions))
    }

    fn forms(&self) -> Result<Vec<Form>, StoreError> {
        self.submissions().forms()
    }

    fn scan_submissions(
        &self,
        form: &str,
        since_ms: u64,
        visit: &mut dyn FnMut(&Submission) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.submissions().scan(form, since_ms, |one| visit(&one))
    }

    fn latest_submissions(&self, form: &str, limit: usize) -> Result<Vec<Submission>, StoreError> {
        self.submissions().latest(form, limit)
    }

    fn erase_submissions(&self, subscriber: &str) -> Result<u64, StoreError> {
        self.submissions().erase(subscriber)
    }

    fn expire_submissions(&self, before_ms: u64) -> Result<u64, StoreError> {
        self.submissions().expire(before_ms)
    }

    fn add_counts(&self, batch: &CountBatch) -> Result<(), StoreError> {
        counts::add(&self.client, &self.keys, batch)
    }

    fn counts(&self, days: RangeInclusive<u32>) -> Result<Vec<ScreenCounts>, StoreError> {
        counts::read(&self.client, &self.keys, &days)
    }
}

impl LeaseStore for RedisStore {
    fn acquire<'a>(&'a self, id: &'a str, ttl: Duration) -> StoreFuture<'a, Acquired> {
        Box::pin(async move {
            let token = Lease::random_token();
            let request = SCRIPTS.acquire.on(self.keys.of(id)?);
            let request = request.with(token.to_string());
            match self.run(request.with(millis_or_empty(Some(ttl)))).await? {
                Reply::Busy => Ok(Acquired::Busy),
                reply => Ok(Acquired::granted(id, token, self.record(reply)?)),
            }
        })
    }

    fn commit<'a>(
        &'a self,
        lease: &'a Lease,
        record: Vec<u8>,
        retention: Option<Duration>,
    ) -> StoreFuture<'a, Revision> {
        Box::pin(async move {
            check_record(&record)?;
            let revision = Revision::random();
            let request = (SCRIPTS.commit.on(self.keys.of(lease.id())?))
                .with(envelope(revision, &record))
                .with(revision_bytes(lease.revision()))
                .with(lease.token().to_string())
                .with(millis_or_empty(retention));
            self.write(request, revision).await
        })
    }

    fn release<'a>(&'a self, lease: &'a Lease) -> StoreFuture<'a, ()> {
        Box::pin(async move {
            let request = SCRIPTS.release.on(self.keys.of(lease.id())?);
            let request = request.with(lease.token().to_string());
            self.run(request).await.map(drop)
        })
    }

    fn ping(&self) -> StoreFuture<'_, ()> {
        Box::pin(async {
            let map = self.client.router.map.borrow().clone();
            if !map.is_complete() {
                return Err(self
                    .client
                    .failure("some slots of the cluster have no primary"));
            }
            let keys = map.key_on_each_primary(|number| self.keys.of_probe(number));
            let probes = keys.into_iter().map(|key| SCRIPTS.probe.on(vec![key]));
            self.client.send_all(probes.collect()).await.map(drop)
        })
    }

    fn submit<'a>(&'a self, submission: &'a Submission) -> StoreFuture<'a, bool> {
        Box::pin(async {
            Ok(self
                .submissions()
                .add(std::slice::from_ref(submission))
                .await?
                == 1)
        })
    }
}

fn millis_or_empty(duration: Option<Duration>) -> String {
    duration.map_or_else(String::new, |time| clamp_millis(time).to_string())
}
