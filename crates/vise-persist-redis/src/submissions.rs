//! Submissions. Their keys are in one slot of a cluster, so that one script changes them all.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::LazyLock;

use pollster::block_on;
use vise_store::{
    Form, StoreError, Submission, SubmissionId, check_id, check_name, split_submissions,
};

use crate::client::Client;
use crate::layout::Keys;
use crate::request::{Request, Script};

/// How many submissions one script reads or removes. Turns wait while it runs.
const STEP: usize = 256;

/// A submission's field in `entries` is its form, a NUL and its id (16 bytes). Its value is the
/// time (8 bytes), the subscriber's length (1 byte), the subscriber and the body. The two sorted
/// sets are indexes, ordered by their members' bytes.
const PRELUDE: &str = r"local entries, by_time, by_subscriber, forms = unpack(KEYS)
local function form_of(field) return field:sub(1, -18) end
local function time_member(field, value) return field:sub(1, -17) .. value:sub(1, 8) .. field:sub(-16) end
local function subscriber_member(field, value) return value:sub(9, 9 + (value:byte(9) or 0)) .. field end
local function field_of_time(member) return member:sub(1, -25) .. member:sub(-16) end
local function field_of_subscriber(member) return member:sub(member:byte() + 2) end
local function remove(index, field_of)
    local members = redis.call('ZRANGEBYLEX', index, ARGV[1], ARGV[2], 'LIMIT', 0, ARGV[3])
    for _, member in ipairs(members) do
        local field = field_of(member)
        local value = redis.call('HGET', entries, field)
        redis.call('ZREM', index, member)
        if value then
            redis.call('HDEL', entries, field)
            redis.call('ZREM', by_time, time_member(field, value))
            redis.call('ZREM', by_subscriber, subscriber_member(field, value))
            if redis.call('HINCRBY', forms, form_of(field), -1) < 1 then
                redis.call('HDEL', forms, form_of(field))
            end
        end
    end
    return #members
end
";

/// Takes pairs of a field and a value.
static ADD: LazyLock<Script> = LazyLock::new(|| {
    let body = "local added = 0
    for i = 1, #ARGV, 2 do
        local field, value = ARGV[i], ARGV[i + 1]
        if redis.call('HSETNX', entries, field, value) == 1 then
            redis.call('ZADD', by_time, 0, time_member(field, value))
            redis.call('ZADD', by_subscriber, 0, subscriber_member(field, value))
            redis.call('HINCRBY', forms, form_of(field), 1)
            added = added + 1
        end
    end
    return added";
    Script::new(PRELUDE, body)
});

/// Takes a range command, its two bounds and a limit. Gives pairs of a member and a value.
static READ: LazyLock<Script> = LazyLock::new(|| {
    let body = "local page = redis.call(ARGV[1], by_time, ARGV[2], ARGV[3], 'LIMIT', 0, ARGV[4])
    for i, member in ipairs(page) do
        page[i] = { member, redis.call('HGET', entries, field_of_time(member)) or '' }
    end
    return page";
    Script::new(PRELUDE, body)
});

static FORMS: LazyLock<Script> =
    LazyLock::new(|| Script::new(PRELUDE, "return redis.call('HGETALL', forms)"));
static ERASE: LazyLock<Script> =
    LazyLock::new(|| Script::new(PRELUDE, "return remove(by_subscriber, field_of_subscriber)"));
static EXPIRE: LazyLock<Script> =
    LazyLock::new(|| Script::new(PRELUDE, "return remove(by_time, field_of_time)"));

pub(crate) struct Submissions<'a> {
    pub(crate) client: &'a Client,
    pub(crate) keys: &'a Keys,
}

impl Submissions<'_> {
    pub(crate) async fn add(&self, submissions: &[Submission]) -> Result<u64, StoreError> {
        let mut added = 0;
        for part in split_submissions(submissions)? {
            let mut request = self.request(&ADD);
            for one in part {
                let field = [one.form.as_bytes(), &[0], &one.id.0.to_be_bytes()].concat();
                let value = [
                    &one.time_ms.to_be_bytes()[..],
                    &with_length(&one.subscriber),
                    &one.body,
                ]
                .concat();
                request = request.with(field).with(value);
            }
            added += self.client.query::<u64>(request).await?;
        }
        Ok(added)
    }

    pub(crate) fn forms(&self) -> Result<Vec<Form>, StoreError> {
        let counts: BTreeMap<String, u64> = block_on(self.client.query(self.request(&FORMS)))?;
        Ok(counts
            .into_iter()
            .map(|(name, count)| Form::new(name, count))
            .collect())
    }

    pub(crate) fn scan(
        &self,
        form: &str,
        since_ms: u64,
        visit: impl FnMut(Submission) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.walk(form, "ZRANGEBYLEX", [since_ms, u64::MAX], visit)
    }

    pub(crate) fn latest(&self, form: &str, limit: usize) -> Result<Vec<Submission>, StoreError> {
        let mut latest = Vec::new();
        self.walk(form, "ZREVRANGEBYLEX", [u64::MAX, 0], |submission| {
            if latest.len() == limit {
                return ControlFlow::Break(());
            }
            latest.push(submission);
            ControlFlow::Continue(())
        })?;
        Ok(latest)
    }

    pub(crate) fn erase(&self, subscriber: &str) -> Result<u64, StoreError> {
        check_id(subscriber)?;
        let start = [b"[", &*with_length(subscriber)].concat();
        // A form's name follows, and UTF-8 has no byte 255.
        self.remove(&ERASE, &start, &[&*start, &[0xff]].concat())
    }

    pub(crate) fn expire(&self, before_ms: u64) -> Result<u64, StoreError> {
        let expire = |form: &Form| {
            self.remove(
                &EXPIRE,
                &time_bound(&form.name, 0),
                &time_bound(&form.name, before_ms),
            )
        };
        self.forms()?.iter().map(expire).sum()
    }

    fn walk(
        &self,
        form: &str,
        command: &str,
        times: [u64; 2],
        mut visit: impl FnMut(Submission) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        check_name(form)?;
        let [mut start, end] = times.map(|time_ms| time_bound(form, time_ms));
        loop {
            let request = self.request(&READ).with(command).with(&*start).with(&*end);
            let page: Vec<(Vec<u8>, Vec<u8>)> =
                block_on(self.client.query(request.with(STEP.to_string())))?;
            for (member, value) in &page {
                let submission =
                    decode(form, member, value).ok_or_else(|| self.client.unexpected())?;
                if visit(submission).is_break() {
                    return Ok(());
                }
            }
            match page.get(STEP - 1) {
                Some((last, _)) => start = [b"(", &**last].concat(),
                None => return Ok(()),
            }
        }
    }

    fn remove(&self, script: &'static Script, start: &[u8], end: &[u8]) -> Result<u64, StoreError> {
        let mut removed = 0;
        loop {
            let request = self
                .request(script)
                .with(start)
                .with(end)
                .with(STEP.to_string());
            let count: u64 = block_on(self.client.query(request))?;
            removed += count;
            if count < STEP as u64 {
                return Ok(removed);
            }
        }
    }

    fn request(&self, script: &'static Script) -> Request {
        let names = ["submissions", "by-time", "by-subscriber", "forms"];
        script.on(names.map(|name| self.keys.of_results(name)).into())
    }
}

/// A bound that falls just before a form's submissions of that time.
fn time_bound(form: &str, time_ms: u64) -> Vec<u8> {
    [b"(", form.as_bytes(), &[0], &time_ms.to_be_bytes()].concat()
}

/// A checked id has at most 255 bytes.
fn with_length(subscriber: &str) -> Vec<u8> {
    [&[subscriber.len() as u8], subscriber.as_bytes()].concat()
}

/// A value that is damaged gives no subscriber and no body, so that it does not stop an export.
fn decode(form: &str, member: &[u8], value: &[u8]) -> Option<Submission> {
    let (rest, id) = member.split_last_chunk()?;
    let (id, time_ms) = (
        u128::from_be_bytes(*id),
        u64::from_be_bytes(*rest.last_chunk()?),
    );
    let split = || {
        let (&length, rest) = value.get(size_of::<u64>()..)?.split_first()?;
        rest.split_at_checked(length.into())
    };
    let (subscriber, body) = split().unwrap_or_default();
    Some(Submission::new(
        form,
        SubmissionId(id),
        time_ms,
        String::from_utf8_lossy(subscriber),
        body.into(),
    ))
}
