//! A `vise serve` process whose one screen counts a subscriber's calls.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

const HANDLERS: &str = "return { count = function(ctx)
    ctx:set('calls', tostring(tonumber(ctx:get('calls') or '0') + 1))
    return ctx:get('calls')
end }";

/// Dropping it is `kill -9`.
pub struct Server {
    child: Child,
    address: String,
    log: PathBuf,
}

impl Server {
    pub fn start(folder: &Path, store: &str) -> Self {
        let app = folder.join("app");
        fs::create_dir_all(&app).unwrap();
        fs::write(
            app.join("root.vis"),
            "LOAD count 20\nMAP count\nHALT\nMOVE .",
        )
        .unwrap();
        fs::write(app.join("root.hbs"), "{{count}}").unwrap();
        fs::write(app.join("handlers.lua"), HANDLERS).unwrap();
        let log = folder.join("log");
        // With this signal ignored, a limit on the size of files gives errors as a full disk does.
        let mut child = Command::new("sh")
            .args([
                "-c",
                "trap '' XFSZ; exec \"$@\"",
                "sh",
                env!("CARGO_BIN_EXE_vise"),
            ])
            .args([
                "serve",
                "app",
                "--listen",
                "127.0.0.1:0",
                "--deadline",
                "1s",
                "--store",
                store,
            ])
            .env_remove("VISE_TOKEN")
            .current_dir(folder)
            .stdout(Stdio::piped())
            .stderr(
                File::options()
                    .create(true)
                    .append(true)
                    .open(&log)
                    .unwrap(),
            )
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.as_mut().unwrap())
            .read_line(&mut line)
            .unwrap();
        let address = line.trim().replace("listening on http://", "");
        let server = Self {
            child,
            address,
            log,
        };
        assert!(!server.address.is_empty(), "{}", server.log());
        server
    }

    /// Opens a call, and gives the count on its screen, or `None` for the fault screen.
    pub fn dial(&self, subscriber: usize, call_id: &str) -> Option<u64> {
        let request =
            json!({"session_id": format!("+25470000000{subscriber}"), "call_id": call_id});
        let (status, body) = self.request("POST /v1/turn", &request.to_string());
        let reply: Value = serde_json::from_str(&body).unwrap();
        let screen = reply["text"].as_str();
        screen
            .unwrap_or_else(|| panic!("{status}: {body}"))
            .parse()
            .ok()
    }

    pub fn readiness(&self) -> u16 {
        self.request("GET /readyz", "").0
    }

    pub fn open_sockets(&self) -> usize {
        let files = fs::read_dir(format!("/proc/{}/fd", self.child.id())).unwrap();
        let targets = files.filter_map(|file| fs::read_link(file.ok()?.path()).ok());
        targets
            .filter(|target| target.to_string_lossy().starts_with("socket:"))
            .count()
    }

    /// Makes every write past this many bytes of a file fail, those to the log too.
    pub fn limit_files(&self, bytes: &str) {
        let arguments = [
            format!("--pid={}", self.child.id()),
            format!("--fsize={bytes}:"),
        ];
        assert!(
            Command::new("prlimit")
                .args(arguments)
                .status()
                .unwrap()
                .success()
        );
    }

    /// The end of the log.
    pub fn log(&self) -> String {
        let log = fs::read_to_string(&self.log).unwrap();
        let lines: Vec<_> = log.lines().collect();
        lines[lines.len().saturating_sub(10)..].join("\n")
    }

    fn request(&self, line: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let length = body.len();
        let request = format!("{line} HTTP/1.0\r\ncontent-length: {length}\r\n\r\n{body}");
        stream.write_all(request.as_bytes()).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        let (head, body) = reply
            .split_once("\r\n\r\n")
            .unwrap_or_else(|| panic!("{}", self.log()));
        (head[9..12].parse().unwrap(), body.to_owned())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
