//! The text that `gdbm_dump` writes.
//!
//! After a header, each key and each value is a line `#:len=N` and then lines of base64. The lines
//! `#:count=N` and `# End of data` close the dump.

use std::io::{self, BufRead, Read};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::collect::Collector;
use super::entry::MAX_ENTRY_BYTES;
use crate::error::TransferError;

const SIGNATURE: &[u8] = b"# GDBM dump file";

/// The base64 of the longest key or value.
const MAX_ENCODED_BYTES: usize = MAX_ENTRY_BYTES.div_ceil(3) * 4;

pub(super) struct Dump {
    reader: Box<dyn BufRead>,
    /// The line that is next to be used, without its ending. `None` is the end of the file.
    line: Option<Vec<u8>>,
    line_number: u64,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum DumpError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(
        "it is not a folder, or the text that gdbm_dump writes; for a gdbm database, give the output of `gdbm_dump FILE`"
    )]
    NotADump,
    #[error("it stops before `# End of data`; dump the database again")]
    CutShort,
    #[error("line {0} is not as gdbm_dump writes it; dump the database again")]
    Malformed(u64),
    #[error("it holds {found} entries, and says that it holds {stated}; dump the database again")]
    WrongCount { found: u64, stated: u64 },
}

/// A key or a value, or why that one alone cannot be read.
type Datum = Result<Vec<u8>, String>;

impl Dump {
    /// Reads the header.
    pub(super) fn open(mut reader: Box<dyn BufRead>) -> Result<Self, DumpError> {
        let mut start = Vec::new();
        let mut bounded = reader.by_ref().take(SIGNATURE.len() as u64);
        bounded.read_to_end(&mut start)?;
        if start != SIGNATURE {
            return Err(DumpError::NotADump);
        }
        let mut dump = Self {
            reader,
            line: None,
            line_number: 0,
        };
        dump.advance()?;
        while dump.line()? != b"# End of header" {
            dump.advance()?;
        }
        dump.advance()?;
        Ok(dump)
    }

    pub(super) fn read(mut self, collector: &mut Collector<'_, '_>) -> Result<(), TransferError> {
        let mut count = 0;
        loop {
            let line = self.line_number;
            match self.next_pair().map_err(|error| collector.failure(error))? {
                Some((Ok(key), value)) => collector.add_raw(&key, value.as_deref())?,
                Some((Err(reason), _)) => {
                    collector.refuse(&format_args!("the key at line {line}"), reason);
                }
                None => return self.finish(count).map_err(|error| collector.failure(error)),
            }
            count += 1;
        }
    }

    fn next_pair(&mut self) -> Result<Option<(Datum, Datum)>, DumpError> {
        let Some(key) = self.next_datum()? else {
            return Ok(None);
        };
        let value = self.next_datum()?;
        let value = value.ok_or(DumpError::Malformed(self.line_number))?;
        Ok(Some((key, value)))
    }

    fn next_datum(&mut self) -> Result<Option<Datum>, DumpError> {
        let Some(length) = self.take_number(b"#:len=")? else {
            return Ok(None);
        };
        let mut encoded = Vec::new();
        while !self.line()?.starts_with(b"#") {
            if encoded.len() <= MAX_ENCODED_BYTES {
                encoded.extend_from_slice(self.line()?);
            }
            self.advance()?;
        }
        if length > MAX_ENTRY_BYTES as u64 {
            let reason = format!("it is over the limit of {MAX_ENTRY_BYTES} bytes");
            return Ok(Some(Err(reason)));
        }
        Ok(Some(match BASE64_STANDARD.decode(encoded) {
            Ok(bytes) if bytes.len() as u64 == length => Ok(bytes),
            _ => Err("its base64 is damaged".to_owned()),
        }))
    }

    /// Checks that the dump is whole, and that nothing follows it.
    fn finish(mut self, found: u64) -> Result<(), DumpError> {
        // Older releases of gdbm write no count.
        if let Some(stated) = self.take_number(b"#:count=")?
            && stated != found
        {
            return Err(DumpError::WrongCount { found, stated });
        }
        if self.line()? != b"# End of data" {
            return Err(DumpError::Malformed(self.line_number));
        }
        loop {
            self.advance()?;
            match self.line.as_deref() {
                None => return Ok(()),
                Some([]) => {}
                Some(_) => return Err(DumpError::Malformed(self.line_number)),
            }
        }
    }

    /// Uses the next line if it has this prefix, and returns the number that follows the prefix.
    fn take_number(&mut self, prefix: &[u8]) -> Result<Option<u64>, DumpError> {
        let Some(digits) = self.line()?.strip_prefix(prefix) else {
            return Ok(None);
        };
        let number = String::from_utf8_lossy(digits).parse();
        let number = number.map_err(|_| DumpError::Malformed(self.line_number))?;
        self.advance()?;
        Ok(Some(number))
    }

    fn line(&self) -> Result<&[u8], DumpError> {
        self.line.as_deref().ok_or(DumpError::CutShort)
    }

    fn advance(&mut self) -> Result<(), DumpError> {
        let mut line = self.line.take().unwrap_or_default();
        line.clear();
        self.line_number += 1;
        let mut bounded = self.reader.by_ref().take(MAX_ENCODED_BYTES as u64);
        match bounded.read_until(b'\n', &mut line)? {
            0 => return Ok(()),
            MAX_ENCODED_BYTES => return Err(DumpError::Malformed(self.line_number)),
            _ => line.truncate(line.trim_ascii_end().len()),
        }
        self.line = Some(line);
        Ok(())
    }
}
