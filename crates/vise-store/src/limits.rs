use std::time::Duration;

use super::StoreError;

/// The longest session id, in bytes of UTF-8.
pub const MAX_SESSION_ID_BYTES: usize = 255;

/// The largest record that a store accepts.
pub const MAX_RECORD_BYTES: usize = 4 * 1024 * 1024;

/// The longest lease or retention time, about a century. Longer ones are cut to this.
pub const MAX_DURATION: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

/// Accepts any id of 1 to [`MAX_SESSION_ID_BYTES`] bytes. No character is special.
#[inline]
pub fn check_id(id: &str) -> Result<(), StoreError> {
    match id.len() {
        1..=MAX_SESSION_ID_BYTES => Ok(()),
        bytes => Err(StoreError::BadId { bytes }),
    }
}

/// Accepts any record of up to [`MAX_RECORD_BYTES`].
#[inline]
pub fn check_record(record: &[u8]) -> Result<(), StoreError> {
    match record.len() {
        0..=MAX_RECORD_BYTES => Ok(()),
        bytes => Err(StoreError::RecordTooLarge { bytes }),
    }
}

/// Checks every id and record of a batch.
pub fn check_batch(records: &[(String, Vec<u8>)]) -> Result<(), StoreError> {
    records
        .iter()
        .try_for_each(|(id, record)| check_id(id).and_then(|()| check_record(record)))
}

/// A lease or retention time in milliseconds, from 1 up to [`MAX_DURATION`].
pub fn clamp_millis(duration: Duration) -> u64 {
    (duration.min(MAX_DURATION).as_millis() as u64).max(1)
}
