use vise_store::{Lease, Revision, StoreError, Stored, check_id};

/// A record's value starts with this, then the revision (big-endian). The scripts know it too.
const VERSION: u8 = 1;
const HEADER_BYTES: usize = 1 + size_of::<u64>();

/// Names keys as `PREFIX:{ID}:KIND`. The braces keep a session's keys in one slot of a cluster.
pub(crate) struct Keys {
    prefix: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Record,
    Aside,
}

impl Keys {
    pub(crate) fn new(prefix: &str) -> Self {
        let prefix = format!("{prefix}:{{");
        Self { prefix }
    }

    /// The keys of a session's record and of its lease.
    pub(crate) fn of(&self, id: &str) -> Result<Vec<Vec<u8>>, StoreError> {
        check_id(id)?;
        Ok(vec![self.key(id, "record"), self.key(id, "lease")])
    }

    pub(crate) fn new_aside(&self, id: &str) -> Vec<u8> {
        self.key(id, &format!("aside:{:016x}", Lease::random_token()))
    }

    /// A key of the submissions or the counts. They all share one slot of a cluster.
    pub(crate) fn of_results(&self, name: &str) -> Vec<u8> {
        self.key("results", name)
    }

    /// A key for the readiness probe. The number decides its slot.
    pub(crate) fn of_probe(&self, number: u32) -> Vec<u8> {
        self.key(&number.to_string(), "probe")
    }

    fn key(&self, id: &str, kind: &str) -> Vec<u8> {
        let mut key = Vec::with_capacity(self.prefix.len() + id.len() + kind.len() + 2);
        key.extend(self.prefix.bytes());
        for byte in id.bytes() {
            match byte {
                b'%' => key.extend(b"%25"),
                b'{' => key.extend(b"%7B"),
                b'}' => key.extend(b"%7D"),
                _ => key.push(byte),
            }
        }
        key.extend(b"}:");
        key.extend(kind.bytes());
        key
    }

    pub(crate) fn pattern(&self, kind: Kind) -> String {
        match kind {
            Kind::Record => format!("{}*}}:record", self.prefix),
            Kind::Aside => format!("{}*}}:aside:*", self.prefix),
        }
    }

    pub(crate) fn id_in(&self, key: &[u8]) -> Option<String> {
        let key = String::from_utf8_lossy(key);
        let (escaped, _) = key.strip_prefix(&self.prefix)?.rsplit_once('}')?;
        let id = escaped.replace("%7B", "{").replace("%7D", "}");
        Some(id.replace("%25", "%"))
    }
}

pub(crate) fn envelope(revision: Revision, record: &[u8]) -> Vec<u8> {
    [&[VERSION][..], &revision.0.to_be_bytes(), record].concat()
}

/// The revision and record in a value, unless it is damaged.
pub(crate) fn peek(value: &[u8]) -> Option<(Revision, &[u8])> {
    let (revision, record) = value.strip_prefix(&[VERSION])?.split_first_chunk()?;
    Some((Revision(u64::from_be_bytes(*revision)), record))
}

pub(crate) fn open(mut value: Vec<u8>) -> Result<Stored, StoreError> {
    let (revision, _) = peek(&value).ok_or(StoreError::Damaged)?;
    value.drain(..HEADER_BYTES);
    Ok(Stored::new(revision, value))
}

/// A revision as the scripts compare it: empty for none.
pub(crate) fn revision_bytes(revision: Option<Revision>) -> Vec<u8> {
    revision.map_or_else(Vec::new, |revision| revision.0.to_be_bytes().into())
}
