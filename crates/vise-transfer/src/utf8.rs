use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

/// Reads text without its byte-order mark, and turns UTF-16, which PowerShell's `>` writes, into UTF-8.
pub(crate) fn reader(text: impl Read) -> impl BufRead {
    let mut builder = DecodeReaderBytesBuilder::new();
    BufReader::new(builder.utf8_passthru(true).strip_bom(true).build(text))
}
