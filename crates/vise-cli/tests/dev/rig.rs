//! `vise dev` on a scratch application, driven as the page drives it.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::browser::Browser;
use crate::http::{self, Message};
use crate::process::{App, Running, vise, wait_until};

pub struct Dev {
    pub server: Running,
    pub app: App,
}

impl Dev {
    pub fn on(app: App) -> Self {
        Self::with_options(app, &[])
    }

    pub fn with_options(app: App, options: &[&str]) -> Self {
        let server = Running::start(
            vise()
                .current_dir(&app.0)
                .args(["dev", "--port", "0"])
                .args(options),
        );
        Self { server, app }
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let app = App(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| app.write(name, text));
        Self::on(app)
    }

    /// What `vise new --assembly` writes.
    pub fn shop() -> Self {
        let app = App(TempDir::new().unwrap());
        run(app.0.path(), &["new", "--assembly", "."]).unwrap();
        Self::on(app)
    }

    pub fn wallet() -> Self {
        Self::fixture("wallet-assembly")
    }

    pub fn fixture(name: &str) -> Self {
        let app = App(TempDir::new().unwrap());
        copy(
            &Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("../../fixtures")
                .join(name),
            app.0.path(),
        );
        Self::on(app)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.app.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Saves a file in one step, as editors do.
    pub fn edit(&self, name: &str, text: &str) {
        self.app.write(".draft", text);
        fs::rename(self.path(".draft"), self.path(name)).unwrap();
    }

    pub fn state(&self) -> Value {
        http::send(self.server.address, "GET /api/state/none", "")
            .unwrap()
            .json()["state"]
            .take()
    }

    pub fn attempt(&self, action: Value) -> Message {
        http::send(self.server.address, "POST /api/action", &action.to_string()).unwrap()
    }

    pub fn act(&self, action: Value) -> Value {
        self.attempt(action).json()["state"].take()
    }

    /// Presses Send after each input. With no call open, that dials.
    pub fn send(&self, inputs: &[&str]) -> Value {
        let states = inputs
            .iter()
            .map(|input| self.act(json!({ "action": "send", "input": input })));
        states.fold(Value::Null, |_, state| state)
    }

    pub fn go_to(&self, turns: usize) -> Value {
        self.act(json!({ "action": "go_to", "turns": turns }))
    }

    pub fn finding(&self, code: &str) -> Value {
        wait_until("the check is done", || {
            self.state()["application"]["findings"].is_array()
        });
        let findings = self.state()["application"]["findings"].take();
        let found = findings
            .as_array()
            .unwrap()
            .iter()
            .find(|finding| finding["code"] == code);
        found
            .unwrap_or_else(|| panic!("no {code} in {findings}"))
            .clone()
    }

    /// Saves the history, sees that `vise test` passes it, and gives its text.
    pub fn saved(&self) -> String {
        let answer = self
            .attempt(json!({ "action": "save", "name": "saved", "replace": true }))
            .json();
        let text = self.read("tests/saved.txt");
        assert_eq!(
            answer["notice"], "Saved tests/saved.txt. It passes.",
            "{text}"
        );
        run(self.app.0.path(), &["test", "--only", "saved"]).unwrap();
        text
    }
}

pub fn screen(state: &Value) -> &str {
    state["turn"]["screen"]["text"]
        .as_str()
        .unwrap_or_else(|| panic!("no screen in {}", state["turn"]))
}

/// All that a command prints, as an error if it fails.
pub fn run(folder: &Path, arguments: &[&str]) -> Result<String, String> {
    let output = vise().current_dir(folder).args(arguments).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    if output.status.success() {
        Ok(printed)
    } else {
        Err(printed)
    }
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

impl Browser {
    pub fn open(dev: &Dev) -> Self {
        let browser = Self::at(&format!("http://{}/", dev.server.address));
        browser.wait_for("#screen", "Press Enter to dial");
        browser
    }
}
