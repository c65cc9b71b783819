use std::time::{Duration, SystemTime, UNIX_EPOCH};

use vise_store::{Revision, StoreError, clamp_millis};

const VERSION: u8 = 1;
const NEVER: u64 = 0;

/// A value in the database: the version, the revision and the expiry (big-endian), then the record.
pub(crate) struct Envelope<'a> {
    pub(crate) revision: Revision,
    /// The time of expiry, in milliseconds since the Unix epoch.
    pub(crate) expires: Option<u64>,
    pub(crate) record: &'a [u8],
}

impl<'a> Envelope<'a> {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let revision = self.revision.0.to_be_bytes();
        let expires = self.expires.unwrap_or(NEVER).to_be_bytes();
        [&[VERSION][..], &revision, &expires, self.record].concat()
    }

    pub(crate) fn decode(value: &'a [u8]) -> Result<Self, StoreError> {
        let Some((&VERSION, rest)) = value.split_first() else {
            return Err(StoreError::Damaged);
        };
        let (revision, rest) = rest.split_first_chunk().ok_or(StoreError::Damaged)?;
        let (expires, record) = rest.split_first_chunk().ok_or(StoreError::Damaged)?;
        Ok(Self {
            revision: Revision(u64::from_be_bytes(*revision)),
            expires: Some(u64::from_be_bytes(*expires)).filter(|&time| time != NEVER),
            record,
        })
    }

    /// Decodes what was found under an id. An expired record counts as none.
    pub(crate) fn live(value: Option<&'a [u8]>) -> Result<Option<Self>, StoreError> {
        let envelope = value.map(Self::decode).transpose()?;
        Ok(envelope.filter(|envelope| !envelope.has_expired()))
    }

    pub(crate) fn has_expired(&self) -> bool {
        self.expires.is_some_and(|expires| expires <= now())
    }
}

pub(crate) fn expiry_after(retention: Duration) -> u64 {
    now().saturating_add(clamp_millis(retention))
}

fn now() -> u64 {
    let since_epoch = SystemTime::now().duration_since(UNIX_EPOCH);
    since_epoch.map_or(0, |time| time.as_millis() as u64)
}
