#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod assembling;
mod conformance;
mod debugging;
mod docs;
mod formats;
mod limits;
mod running;
mod sessions;
mod testing;
mod translating;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

const VISE: &str = env!("CARGO_BIN_EXE_vise");

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A folder to run commands in.
struct Scratch(TempDir);

#[derive(Debug)]
struct Outcome {
    code: i32,
    bytes: Vec<u8>,
    out: String,
    err: String,
}

impl Scratch {
    fn new(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    fn with_fixtures() -> Self {
        let scratch = Self::new(&[]);
        assert!(
            Command::new("cp")
                .arg("-R")
                .arg(repository().join("fixtures"))
                .arg(scratch.path(""))
                .status()
                .unwrap()
                .success()
        );
        scratch
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a shell line in which `vise` is the binary under test.
    fn sh(&self, line: &str, input: impl AsRef<[u8]>) -> Outcome {
        let path = format!(
            "{}:{}",
            Path::new(VISE).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut shell = Command::new("sh");
        shell
            .args(["-c", line])
            .current_dir(self.path(""))
            .env("PATH", path)
            .env_remove("RUST_LOG")
            .env_remove("VISE_STORE");
        let mut child = shell
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        // A command may end before it has read all its input.
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let [out, err] = [&output.stdout, &output.stderr]
            .map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        Outcome {
            code: output.status.code().unwrap(),
            bytes: output.stdout,
            out,
            err,
        }
    }

    /// The standard output of a line that must succeed.
    fn ok(&self, line: &str, input: &str) -> String {
        let outcome = self.sh(line, input);
        assert_eq!(outcome.code, 0, "{line}: {outcome:?}");
        outcome.out
    }

    /// Checks that a line exits with `code`, prints nothing, and says `message` on standard error.
    fn refuses(&self, line: &str, code: i32, message: &str) {
        let outcome = self.sh(line, "");
        assert!(
            outcome.code == code && outcome.out.is_empty() && outcome.err.contains(message),
            "{line}: {outcome:?}"
        );
    }
}

fn json_lines(text: &str) -> Vec<serde_json::Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// A small application whose second node keeps what was typed.
const NOTES: [(&str, &str); 6] = [
    (
        "root.vis",
        "CATCH gone vip 1\nMOUT write 1\nHALT\nINCMP note 1\n",
    ),
    ("root.hbs", "Notes"),
    (
        "note.vis",
        "LOAD text 20\nRELOAD text\nHALT\nINCMP _ 0\nINCMP . *\n",
    ),
    ("note.hbs", "[{{text}}]"),
    ("vise.toml", "[flags]\nwrote = 8\nvip = 9"),
    (
        "handlers.lua",
        "return { text = function(ctx) ctx:set('last', ctx.input) return { content = ctx.input, set = { 'wrote' } } end }",
    ),
];

impl Scratch {
    /// Runs a command on a pseudo-terminal.
    fn at_terminal(&self, command: &str, input: &str) -> Outcome {
        let spawn =
            "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";
        self.sh(&format!("NO_COLOR=1 python3 -c '{spawn}' {command}"), input)
    }
}
