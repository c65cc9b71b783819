//! Reading what a command is given: a file or `-`, and lines of typed input.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use vise_app::text::{self, TextError};
use vise_engine::Problem;

/// The name of a file in messages.
pub(crate) fn name_of(path: &Path) -> String {
    if path == Path::new("-") {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    }
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    let bytes = match path == Path::new("-") {
        true => text::read_bytes(io::stdin().lock()),
        false => File::open(path)
            .map_err(TextError::from)
            .and_then(text::read_bytes),
    };
    bytes.map_err(|error| error.in_file(&name_of(path)))
}

/// The text of a file, or of standard input for `-`.
pub(crate) fn read_text(path: &Path) -> Result<String, Problem> {
    text::decode(&read_bytes(path)?).map_err(|error| error.in_file(&name_of(path)))
}

/// The most bytes of one input. It is far more than the VM takes, and little enough that an endless line cannot fill the memory.
const MAX_LINE_BYTES: u64 = 64 * 1024;

/// The next line of standard input, without its ending.
///
/// A line that is cut short or is not UTF-8 gets a NUL, so that the VM refuses it instead of acting on a part.
pub(crate) fn read_line() -> io::Result<Option<String>> {
    let (mut stdin, mut bytes) = (io::stdin().lock(), Vec::new());
    let length = stdin
        .by_ref()
        .take(MAX_LINE_BYTES)
        .read_until(b'\n', &mut bytes)?;
    if length as u64 == MAX_LINE_BYTES && !bytes.ends_with(b"\n") {
        stdin.skip_until(b'\n')?;
        bytes.push(0);
    }
    let line = String::from_utf8(bytes).unwrap_or_else(|_| "\0".to_owned());
    Ok((length > 0).then(|| {
        line.trim_start_matches('\u{feff}')
            .trim_end_matches(['\n', '\r'])
            .to_owned()
    }))
}
