//! Headless Chromium, through chromedriver's WebDriver protocol.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::{env, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::http;
use crate::process::wait_until;

pub const TAB: &str = "\u{E004}";
pub const ESCAPE: &str = "\u{E00C}";
pub const UP: &str = "\u{E013}";
pub const DOWN: &str = "\u{E015}";

/// These keep the browser off the network.
const ARGUMENTS: [&str; 9] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

pub struct Browser {
    driver: Child,
    address: SocketAddr,
    session: String,
    profile: TempDir,
}

impl Browser {
    /// Opens a page in a window of 1366 by 768.
    pub fn at(url: &str) -> Self {
        let chromium = find(
            "CHROMIUM",
            &["chromium", "chromium-browser", "google-chrome"],
        );
        let mut command = Command::new(find("CHROMEDRIVER", &["chromedriver"]));
        let mut driver = command
            .arg("--port=0")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(driver.stdout.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let port = lines.find_map(|line| {
            line.split_once("successfully on port ")?
                .1
                .trim_end_matches('.')
                .parse()
                .ok()
        });
        thread::spawn(move || lines.count());
        let address = SocketAddr::from(([127, 0, 0, 1], port.expect("chromedriver did not start")));
        let mut browser = Self {
            driver,
            address,
            session: String::new(),
            profile: TempDir::new().unwrap(),
        };

        let mut arguments = ARGUMENTS.map(String::from).to_vec();
        arguments.push(format!(
            "--user-data-dir={}",
            browser.profile.path().display()
        ));
        let is_root = browser.profile.path().metadata().unwrap().uid() == 0;
        arguments.extend(is_root.then(|| "--no-sandbox".to_owned()));
        let options = json!({ "goog:chromeOptions": { "binary": chromium, "args": arguments } });
        let started = browser.post("", json!({ "capabilities": { "alwaysMatch": options } }));
        browser.session = format!("/{}", started["sessionId"].as_str().unwrap());
        browser.resize(1366, 768);
        browser.post("/url", json!({ "url": url }));
        browser
    }

    pub fn post(&self, path: &str, body: Value) -> Value {
        let request = format!("POST /session{}{path}", self.session);
        http::send(self.address, &request, &body.to_string())
            .unwrap()
            .json()["value"]
            .take()
    }

    pub fn emulate(&self, command: &str, parameters: Value) {
        self.post(
            "/goog/cdp/execute",
            json!({ "cmd": format!("Emulation.{command}"), "params": parameters }),
        );
    }

    pub fn resize(&self, width: u32, height: u32) {
        let metrics =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        self.emulate("setDeviceMetricsOverride", metrics);
    }

    /// The value of an expression, in which `$` and `$$` find elements.
    pub fn eval(&self, expression: &str) -> Value {
        let finders = "const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)];";
        self.post(
            "/execute/sync",
            json!({ "script": format!("{finders} return {expression}"), "args": [] }),
        )
    }

    /// The texts of the elements that match, with `|` between them.
    pub fn text(&self, selector: &str) -> String {
        let texts = self.eval(&format!(
            "$$({selector:?}).map((each) => each.textContent).join('|')"
        ));
        texts.as_str().unwrap().to_owned()
    }

    pub fn wait_for(&self, selector: &str, text: &str) {
        wait_until(&format!("{selector} says {text:?}"), || {
            self.text(selector).contains(text)
        });
    }

    /// Types into whatever has the focus. A newline is Enter.
    pub fn press(&self, keys: &str) {
        let keys = keys.replace('\n', "\u{E007}");
        let strokes = keys
            .chars()
            .flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key })));
        self.post("/actions", json!({ "actions": [{ "type": "key", "id": "keys", "actions": strokes.collect::<Vec<_>>() }] }));
        self.settle();
    }

    pub fn click(&self, selector: &str) {
        let found = self.post(
            "/element",
            json!({ "using": "css selector", "value": selector }),
        );
        let id = found
            .as_object()
            .unwrap()
            .values()
            .next()
            .unwrap()
            .as_str()
            .unwrap();
        self.post(&format!("/element/{id}/click"), json!({}));
        self.settle();
    }

    fn settle(&self) {
        wait_until("the page is idle", || {
            self.eval("document.body.ariaBusy") != "true"
        });
    }

    /// Script errors, refused resources and breaches of the policy since the last call.
    pub fn console(&self) -> Value {
        self.post("/se/log", json!({ "type": "browser" }))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = http::send(
            self.address,
            &format!("DELETE /session{}", self.session),
            "",
        );
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}

fn find(variable: &str, names: &[&str]) -> PathBuf {
    let path = env::var_os("PATH").unwrap_or_default();
    let on_path = || {
        names
            .iter()
            .flat_map(|name| env::split_paths(&path).map(move |folder| folder.join(name)))
            .find(|file| file.is_file())
    };
    env::var_os(variable).map(PathBuf::from).or_else(on_path).unwrap_or_else(|| {
        panic!("these tests need `{}`: run `apt-get install chromium chromium-driver`, or give its path in {variable}", names[0])
    })
}
