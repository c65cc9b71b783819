use std::io::{self, Write};

use serde::Serialize;

/// Writes a value as one line of JSON that is safe to print: no control character stands raw in it.
pub fn write_line(value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    let json = serde_json::to_string(value)?;
    // serde_json leaves DEL and the C1 controls as they are, and those can drive a terminal.
    let mut rest = json.as_str();
    while let Some((at, control)) = rest.char_indices().find(|(_, next)| next.is_control()) {
        write!(out, "{}\\u{:04x}", &rest[..at], u32::from(control))?;
        rest = &rest[at + control.len_utf8()..];
    }
    writeln!(out, "{rest}")
}
