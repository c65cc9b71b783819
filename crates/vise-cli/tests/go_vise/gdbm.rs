//! Dumps of databases that Debian's gdbmtool made.

use serde_json::json;

use crate::{REAL_STATE, Scratch};

/// gdbmtool takes any bytes as an array of strings, each of one character or of none for a zero.
fn literal(bytes: &[u8]) -> Vec<u8> {
    let quote = |byte: &u8| match *byte {
        0 => b"\"\"".to_vec(),
        b'\n' | b'"' | b'\\' => format!("\"{}\"", byte.escape_ascii()).into_bytes(),
        byte => vec![b'"', byte, b'"'],
    };
    let characters: Vec<_> = bytes.iter().map(quote).collect();
    match bytes {
        [] => quote(&0),
        _ => [b"{ { ", &*characters.join(&b','), b" } }"].concat(),
    }
}

impl Scratch {
    /// Makes `NAME.gdbm` and its dump, `NAME.dump`.
    fn gdbm(&self, name: &str, entries: &[(&[u8], &[u8])]) {
        let mut script = Vec::new();
        for (key, value) in entries {
            for (part, bytes) in [("key", key), ("content", value)] {
                let form = match bytes.len() {
                    0 => "string".to_owned(),
                    length => format!("{{ char bytes[{length}] }}"),
                };
                script.extend(format!("define {part} {form}\n").bytes());
            }
            script.extend([b"store ", &*literal(key), b" ", &literal(value), b"\n"].concat());
        }
        self.write("script", script);
        self.ok(&format!(
            "gdbmtool --norc --newdb {name}.gdbm <script && gdbm_dump {name}.gdbm {name}.dump"
        ));
    }
}

fn two_dumps() -> Scratch {
    let scratch = Scratch::new();
    scratch.gdbm(
        "state",
        &[(b"\x10254700000001", REAL_STATE), (b"\x01root", b"code")],
    );
    scratch.gdbm(
        "data",
        &[
            (b"\x20254700000001.\x00\x0b", b"3"),
            (b"\x20254700000001.\x00.", b""),
            (b"\x20254700000001.\x00\xc8", b"\xfe"),
        ],
    );
    scratch
}

#[test]
fn state_and_data_come_from_two_dumps() {
    let scratch = two_dumps();
    // This is how PowerShell would save it.
    let saved = format!(
        "\u{feff}{}",
        scratch.ok("cat state.dump").replace('\n', "\r\n")
    );
    let saved: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    scratch.write("state.dump", saved);
    scratch.import("state.dump - <data.dump", 0, &["imported 1 session"]);
    let data = json!({"\0\x0b": "3", "\0.": "", "hex:00c8": "hex:fe"});
    assert_eq!(
        scratch.sessions(),
        json!({"+254700000001": [[8, 17], "swa", data]})
    );
}

#[test]
fn a_dump_that_is_not_whole_stops_the_import_before_any_write() {
    let scratch = two_dumps();
    for (damage, message) in [
        ("head -n -3 data.dump", "stops before `# End of data`"),
        (
            "sed s/count=3/count=4/ data.dump",
            "holds 3 entries, and says that it holds 4",
        ),
        (
            "sed s/len=0/len=x/ data.dump",
            "is not as gdbm_dump writes it",
        ),
        ("cat data.dump state.dump", "is not as gdbm_dump writes it"),
        ("cat data.gdbm", "give the output of `gdbm_dump FILE`"),
    ] {
        scratch.ok(&format!("{damage} >bad"));
        scratch.import("state.dump bad", 1, &["`bad` cannot be read", message]);
        assert_eq!(scratch.sessions(), json!({}));
    }
}

#[test]
fn a_damaged_value_is_named_and_the_rest_go_on() {
    let scratch = two_dumps();
    scratch.ok("sed -i 's/^Mw==$/M?==/' data.dump");
    let named = r"the data `254700000001.\x00\x0b` of `data.dump` is not imported";
    scratch.import(
        "state.dump data.dump",
        1,
        &[named, "imported 1 session; refused 1"],
    );
}
