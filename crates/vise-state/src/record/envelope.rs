//! The bytes of a record: the version, the bincode body, and a little-endian CRC-32 of both.

use bincode::config::{Configuration, Limit, LittleEndian, Varint};

use super::{Record, Tape};
use crate::Flags;
use crate::store::MAX_RECORD_BYTES;

/// Without the limit, a corrupt length makes bincode allocate until the process aborts.
const FORMAT: Configuration<LittleEndian, Varint, Limit<DECODE_LIMIT>> =
    bincode::config::standard().with_limit();

/// bincode counts each number at its full width, which is up to eight times its stored size.
const DECODE_LIMIT: usize = 8 * MAX_RECORD_BYTES;

/// Room for all but a record's data and dialog, so that encoding mostly allocates once.
const USUAL_BYTES: usize = 96;

/// Why a record cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// The bytes are not what was written.
    #[error(
        "the record is damaged: {0}; restore it from a backup, or set it aside with `vise session`"
    )]
    Damaged(&'static str),
    /// A later release wrote the record.
    #[error("the record has format version {0}, and this vise reads up to {max}; upgrade vise", max = Record::VERSION)]
    NewerVersion(u8),
    /// The record is over [`MAX_RECORD_BYTES`].
    #[error(
        "the record takes {0} bytes, and the limit is {MAX_RECORD_BYTES}; keep less in the session"
    )]
    TooLarge(usize),
}

impl<'a> Record<'a> {
    /// The bytes to store.
    pub fn encode(&self) -> Result<Vec<u8>, RecordError> {
        let room = USUAL_BYTES + self.data.bytes() + self.dialog.as_ref().map_or(0, Tape::len);
        let mut bytes = Vec::with_capacity(room);
        bytes.push(Self::VERSION);
        bincode::serde::encode_into_std_write(self, &mut bytes, FORMAT)
            .map_err(|_| RecordError::Damaged("it cannot be encoded"))?;
        let checksum = crc32fast::hash(&bytes);
        bytes.extend_from_slice(&checksum.to_le_bytes());
        if bytes.len() > MAX_RECORD_BYTES {
            return Err(RecordError::TooLarge(bytes.len()));
        }
        Ok(bytes)
    }

    /// Reads stored bytes.
    #[inline]
    pub fn decode(bytes: &'a [u8]) -> Result<Self, RecordError> {
        let body = open(bytes)?;
        let (record, used): (Self, usize) = bincode::serde::borrow_decode_from_slice(body, FORMAT)
            .map_err(|_| RecordError::Damaged("its body cannot be decoded"))?;
        if used != body.len() {
            return Err(RecordError::Damaged("bytes follow its body"));
        }
        if record
            .flags()
            .any(|flag| !(Flags::FIRST_USER..Flags::COUNT).contains(&flag))
        {
            return Err(RecordError::Damaged("a flag is outside 8 to 1023"));
        }
        Ok(record)
    }
}

/// The body of a record whose version and checksum are right.
fn open(bytes: &[u8]) -> Result<&[u8], RecordError> {
    // The version comes first: a later format may keep its checksum elsewhere.
    match bytes.first() {
        Some(&version) if version > Record::VERSION => {
            return Err(RecordError::NewerVersion(version));
        }
        _ if bytes.len() > MAX_RECORD_BYTES => return Err(RecordError::TooLarge(bytes.len())),
        _ => {}
    }
    match bytes.split_last_chunk() {
        Some((covered, checksum)) if crc32fast::hash(covered) != u32::from_le_bytes(*checksum) => {
            Err(RecordError::Damaged("its checksum is wrong"))
        }
        Some(([Record::VERSION, body @ ..], _)) => Ok(body),
        _ => Err(RecordError::Damaged("it has no header")),
    }
}
