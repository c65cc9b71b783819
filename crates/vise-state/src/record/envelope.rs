//! Around a record's body: a version byte before it, and a little-endian CRC-32 of both after it.

use bincode::config::{Configuration, Limit, LittleEndian, Varint};
use bincode::enc::write::Writer;
use bincode::error::EncodeError;
use serde::{Deserialize, Serialize};

use super::RecordError;
use crate::store::MAX_RECORD_BYTES;

/// The version that is written.
pub(super) const VERSION: u8 = 2;

/// Without the limit, a corrupt length makes bincode allocate until the process aborts.
pub(crate) const BINCODE: Configuration<LittleEndian, Varint, Limit<DECODE_LIMIT>> =
    bincode::config::standard().with_limit();

/// bincode counts each number at its full width, which is up to eight times its stored size.
const DECODE_LIMIT: usize = 8 * MAX_RECORD_BYTES;

/// bincode's own writer for a vector goes through `std::io`, which doubles the cost of each field.
struct Output(Vec<u8>);

impl Writer for Output {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }
}

/// `room` is a guess at the size, which saves allocations.
pub(super) fn seal(body: &impl Serialize, room: usize) -> Result<Vec<u8>, RecordError> {
    let mut output = Output(Vec::with_capacity(room));
    output.0.push(VERSION);
    bincode::serde::encode_into_writer(body, &mut output, BINCODE)
        .map_err(|_| RecordError::Damaged("it cannot be encoded"))?;
    let Output(mut bytes) = output;
    let checksum = crc32fast::hash(&bytes);
    bytes.extend_from_slice(&checksum.to_le_bytes());
    if bytes.len() > MAX_RECORD_BYTES {
        return Err(RecordError::TooLarge(bytes.len()));
    }
    Ok(bytes)
}

/// The version and the body of a record whose checksum is right.
pub(super) fn open(bytes: &[u8]) -> Result<(u8, &[u8]), RecordError> {
    // The version comes first: a later format may keep its checksum elsewhere.
    match bytes.first() {
        Some(&version) if version > VERSION => return Err(RecordError::NewerVersion(version)),
        _ if bytes.len() > MAX_RECORD_BYTES => return Err(RecordError::TooLarge(bytes.len())),
        _ => {}
    }
    match bytes.split_last_chunk() {
        Some((covered, checksum)) if crc32fast::hash(covered) != u32::from_le_bytes(*checksum) => {
            Err(RecordError::Damaged("its checksum is wrong"))
        }
        Some(([version @ 1..=VERSION, body @ ..], _)) => Ok((*version, body)),
        _ => Err(RecordError::Damaged("it has no header")),
    }
}

pub(super) fn decode<'a, T: Deserialize<'a>>(body: &'a [u8]) -> Result<T, RecordError> {
    match bincode::serde::borrow_decode_from_slice(body, BINCODE) {
        Ok((decoded, used)) if used == body.len() => Ok(decoded),
        Ok(_) => Err(RecordError::Damaged("bytes follow its body")),
        Err(_) => Err(RecordError::Damaged("its body cannot be decoded")),
    }
}
