use std::time::Duration;

use crate::error::StoreError;
use crate::limits::{MAX_DURATION, MAX_NAME_BYTES, MAX_RECORD_BYTES, MAX_SESSION_ID_BYTES};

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

/// Accepts a form's or a screen's name of 1 to [`MAX_NAME_BYTES`] bytes, none of which is NUL.
pub fn check_name(name: &str) -> Result<(), StoreError> {
    if (1..=MAX_NAME_BYTES).contains(&name.len()) && !name.contains('\0') {
        return Ok(());
    }
    Err(StoreError::BadName)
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
