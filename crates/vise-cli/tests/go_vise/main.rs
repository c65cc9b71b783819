//! Coming from go-vise: its stores, and an application in its layout.
//!
//! go-vise 0.3.2 wrote `store-plain` and `store-binary`. In each, two subscribers have the flags 8
//! and 17, the language `swa`, and the name Amina.
#![cfg(unix)]
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

#[cfg(feature = "server")]
mod application;
mod folders;
mod gdbm;
#[cfg(feature = "postgres")]
mod postgres;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const VISE: &str = env!("CARGO_BIN_EXE_vise");
const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/go_vise");

/// A state as go-vise wrote it, with an open dialog.
const REAL_STATE: &[u8] = include_bytes!("store-plain/@+254700000001");

/// A state with these bytes of flags, a language unless it is empty, and a PIN as its last value.
fn state(flags: &[u8], language: &str) -> Vec<u8> {
    let language = match language.len() as u8 {
        0 => vec![0xf6],
        length => [b"\xa1\x64Code", &[0x60 + length][..], language.as_bytes()].concat(),
    };
    [
        b"\xa2\x65State\xa2\x65Flags\x58".as_slice(),
        &[flags.len() as u8],
        flags,
        b"\x68Language",
        &language,
        b"\x66Memory\xa1\x69LastValue\x649713",
    ]
    .concat()
}

/// A folder to run commands in.
struct Scratch(TempDir);

#[derive(Debug)]
struct Outcome {
    code: i32,
    out: String,
    err: String,
}

impl Scratch {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<[u8]>, contents: impl AsRef<[u8]>) {
        let path = self.path(OsStr::from_bytes(name.as_ref()));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// A shell line, in which `$VISE` is the binary under test and `$HERE` is the folder of these tests.
    fn command(&self, line: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(&self.0);
        shell.env("VISE", VISE).env("HERE", HERE);
        for name in ["RUST_LOG", "VISE_STORE", "VISE_TOKEN"] {
            shell.env_remove(name);
        }
        shell.stdin(Stdio::null());
        shell
    }

    fn sh(&self, line: &str) -> Outcome {
        let output = self.command(line).output().unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The standard output of a line that must succeed.
    fn ok(&self, line: &str) -> String {
        let outcome = self.sh(line);
        assert_eq!(outcome.code, 0, "{line}: {outcome:?}");
        outcome.out
    }

    /// Imports, checks the exit code and that each message is printed, and returns all that was.
    fn import(&self, arguments: &str, code: i32, messages: &[&str]) -> String {
        let outcome = self.sh(&format!(
            r#""$VISE" session import --from-go-vise {arguments}"#
        ));
        assert_eq!(outcome.code, code, "{arguments}: {}", outcome.err);
        for message in messages {
            assert!(outcome.err.contains(message), "{message}: {}", outcome.err);
        }
        outcome.err
    }

    /// Each stored session's flags, language and data. None may have an open dialog.
    fn sessions(&self) -> Value {
        let mut sessions = BTreeMap::new();
        for line in self.ok(r#""$VISE" session export"#).lines() {
            let line: Value = serde_json::from_str(line).unwrap();
            let session = &line["session"];
            assert!(session["dialog"].is_null(), "{line}");
            let kept = json!([session["flags"], session["language"], session["data"]]);
            sessions.insert(line["id"].as_str().unwrap().to_owned(), kept);
        }
        json!(sessions)
    }
}
