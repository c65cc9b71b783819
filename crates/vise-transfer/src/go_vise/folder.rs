//! A go-vise store with a file for each entry: `@ID` for state, and `PID.NAME` for data.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::collect::Collector;
use super::entry::MAX_ENTRY_BYTES;
use super::key::{Key, Kind};
use crate::error::TransferError;

/// What go-vise adds to a key's type byte to make the first letter of a file's name.
const TYPE_OFFSET: u8 = 0x30;

/// How a folder's file names hold the names of entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameEncoding {
    /// As they are.
    Plain,
    /// In padded base64, as in go-vise's binary mode.
    Base64,
}

pub(super) fn read(
    folder: &Path,
    data_names: Option<NameEncoding>,
    collector: &mut Collector<'_, '_>,
) -> Result<(), TransferError> {
    // Nothing records the mode, and state and data may differ in it, so a first pass works it out.
    let (mut states, mut data) = (Evidence::default(), Evidence::default());
    for file in files(folder).map_err(|error| collector.failure(error))? {
        let (kind, name) = file.map_err(|error| collector.failure(error))?;
        match kind {
            Kind::State => states.add(&name.as_encoded_bytes()[1..]),
            Kind::Data => data.add(&name.as_encoded_bytes()[1..]),
        }
    }
    if data_names.is_none() && data.is_doubtful() {
        let taken = match data.encoding() {
            NameEncoding::Plain => "plain",
            NameEncoding::Base64 => "base64",
        };
        collector.warn(format_args!(
            "its data's names could be plain or base64, and are taken as {taken}; if that is wrong, say so with --data-names"
        ));
    }

    for file in files(folder).map_err(|error| collector.failure(error))? {
        let (kind, name) = file.map_err(|error| collector.failure(error))?;
        let encoding = match kind {
            Kind::State => states.encoding(),
            Kind::Data => data_names.unwrap_or(data.encoding()),
        };
        let what = format_args!("the file `{}`", name.as_encoded_bytes().escape_ascii());
        let mut decoded = Vec::new();
        let key = parse_key(kind, &name.as_encoded_bytes()[1..], encoding, &mut decoded);
        match (key, read_value(&folder.join(&name))) {
            (Ok(key), Ok(value)) => collector.add(&what, key, &value)?,
            (Err(reason), _) => collector.refuse(&what, reason),
            (_, Err(reason)) => collector.refuse(&what, reason),
        }
    }
    Ok(())
}

/// The names of the files that belong to subscribers, one at a time.
fn files(
    folder: &Path,
) -> io::Result<impl Iterator<Item = io::Result<(Kind, std::ffi::OsString)>>> {
    let with_kind = |file: fs::DirEntry| {
        let name = file.file_name();
        let type_byte = name.as_encoded_bytes().first()?.checked_sub(TYPE_OFFSET)?;
        Some((Kind::of(type_byte)?, name))
    };
    Ok(fs::read_dir(folder)?.filter_map(move |file| file.map(with_kind).transpose()))
}

/// Reads a file's name, less its first letter. The key may borrow from `decoded`.
fn parse_key<'a>(
    kind: Kind,
    rest: &'a [u8],
    encoding: NameEncoding,
    decoded: &'a mut Vec<u8>,
) -> Result<Key<'a>, &'static str> {
    if encoding == NameEncoding::Plain {
        return Key::parse(kind, rest);
    }
    let (scope, name) = split_at_last_dot(rest);
    if let Some(scope) = scope {
        decoded.extend(scope.iter().chain(b"."));
    }
    let name_start = decoded.len();
    BASE64_STANDARD
        .decode_vec(name, decoded)
        .map_err(|_| "the folder is in binary mode, and this name is not base64")?;
    match (kind, scope) {
        (Kind::Data, Some(scope)) => Ok(Key::Data {
            scope,
            name: &decoded[name_start..],
        }),
        (Kind::Data, None) => Key::parse(kind, rest),
        (Kind::State, _) => Key::parse(kind, decoded),
    }
}

/// Base64 has no dot, so in binary mode the last one ends the scope.
fn split_at_last_dot(rest: &[u8]) -> (Option<&[u8]>, &[u8]) {
    match rest.iter().rposition(|byte| *byte == b'.') {
        Some(dot) => (Some(&rest[..dot]), &rest[dot + 1..]),
        None => (None, rest),
    }
}

fn read_value(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a named pipe would wait for ever.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut value = Vec::new();
    let mut bounded = File::open(path)?.take(MAX_ENTRY_BYTES as u64 + 1);
    if bounded.read_to_end(&mut value)? > MAX_ENTRY_BYTES {
        let reason = format!("it is over the limit of {MAX_ENTRY_BYTES} bytes");
        return Err(io::Error::other(reason));
    }
    Ok(value)
}

/// How many names of one kind point to each encoding. Words such as `name`, and numbers of twelve
/// digits, are valid base64 too, so validity alone says little.
#[derive(Default)]
struct Evidence {
    /// Names that are not base64.
    plain: u64,
    /// Names that are base64 with padding.
    padded: u64,
    /// Unpadded names that decode to a word, a phone number or a small big-endian number.
    likely_base64: u64,
    /// Unpadded names that decode to none of those, and are one themselves.
    likely_plain: u64,
    /// The other unpadded names.
    unclear: u64,
}

impl Evidence {
    fn add(&mut self, rest: &[u8]) {
        let (_, name) = split_at_last_dot(rest);
        let count = match BASE64_STANDARD.decode(name) {
            Err(_) => &mut self.plain,
            Ok(_) if name.ends_with(b"=") => &mut self.padded,
            Ok(bytes) if is_word_or_number(&bytes) || bytes.starts_with(&[0]) => {
                &mut self.likely_base64
            }
            Ok(_) if is_word_or_number(name) => &mut self.likely_plain,
            Ok(_) => &mut self.unclear,
        };
        *count += 1;
    }

    /// The majority decides, so that a stray file, such as an editor's backup, does not.
    fn encoding(&self) -> NameEncoding {
        let is_base64 = if self.plain + self.padded > 0 {
            self.padded + self.likely_base64 > self.plain
        } else {
            self.likely_base64 > self.likely_plain
        };
        if is_base64 {
            NameEncoding::Base64
        } else {
            NameEncoding::Plain
        }
    }

    /// Whether names point both ways, or nothing firm points either way.
    fn is_doubtful(&self) -> bool {
        match (self.plain, self.padded) {
            (0, 0) => self.unclear > 0 || self.likely_base64.min(self.likely_plain) > 0,
            (0, _) => false,
            _ => self.padded > 0 || self.encoding() == NameEncoding::Base64,
        }
    }
}

/// Whether the bytes look like `pin`, `first_name`, `PIN` or `+254700000001`.
fn is_word_or_number(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix(b"+").unwrap_or(bytes);
    let is_made_of = |is_letter: fn(&u8) -> bool| {
        let fits = |byte: &u8| is_letter(byte) || byte.is_ascii_digit() || b"_-.".contains(byte);
        bytes.iter().all(fits)
    };
    !bytes.is_empty() && (is_made_of(u8::is_ascii_lowercase) || is_made_of(u8::is_ascii_uppercase))
}

#[cfg(test)]
mod tests {
    use super::NameEncoding::{Base64, Plain};
    use super::*;

    #[test]
    fn the_names_show_the_mode() {
        for (names, encoding, is_doubtful) in [
            ("1.name 1.city 1.PIN1", Plain, false),
            ("254700000001 254700000002", Plain, false),
            ("+254700000001 +25570000001", Plain, false),
            ("1.first_name 1.name", Plain, false),
            ("1.first_name 1.AAs=", Plain, true),
            ("1.userName", Plain, true),
            ("1.bmFtZQ== 1.cGlu", Base64, false),
            ("1.cGlu 1.YWdl", Base64, false),
            ("1.AAAB", Base64, false),
            ("MjU0NzAwMDAwMDAx KzI1NTcwMDAwMDAx", Base64, false),
            ("1.AAs= 2.AAs= 2.AAs=~", Base64, true),
        ] {
            let mut evidence = Evidence::default();
            names
                .split(' ')
                .for_each(|name| evidence.add(name.as_bytes()));
            let found = (evidence.encoding(), evidence.is_doubtful());
            assert_eq!(found, (encoding, is_doubtful), "{names}");
        }
    }
}
