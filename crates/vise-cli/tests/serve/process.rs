//! An application folder, and the processes that a test starts.

use std::fs;
use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::{NamedTempFile, TempDir};

/// How long a test waits for what must happen. Only a failing test waits it out.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub fn vise() -> Command {
    without_settings(Command::new(env!("CARGO_BIN_EXE_vise")))
}

pub fn without_settings(mut command: Command) -> Command {
    for name in [
        "VISE_TOKEN",
        "VISE_STORE",
        "VISE_LISTEN",
        "RUST_LOG",
        "BACKEND_TOKEN",
    ] {
        command.env_remove(name);
    }
    command
}

pub struct App(pub TempDir);

impl App {
    /// Its one screen shows how many requests have been applied for the subscriber.
    pub fn counter() -> Self {
        let app = Self(TempDir::new().unwrap());
        app.write(
            "root.vis",
            "LOAD count 20\nMAP count\nHALT\nRELOAD count\nMOVE .",
        );
        app.write("root.hbs", "{{count}}");
        let count =
            "local n = tostring(tonumber(ctx:get('n') or '0') + 1) ctx:set('n', n) return n";
        app.write(
            "handlers.lua",
            &format!("return {{ count = function(ctx) {count} end }}"),
        );
        app
    }

    /// It asks for an amount and a PIN, and a back end handles each.
    pub fn payment(backend: SocketAddr) -> Self {
        let app = Self(TempDir::new().unwrap());
        app.write("root.vis", "LOAD greet 20\nMAP greet\nHALT\nMOVE pin");
        app.write("root.hbs", "{{greet}}. Amount?");
        app.write("pin.vis", "LOAD amount 20\nMAP amount\nHALT\nMOVE paid");
        app.write("pin.hbs", "{{amount}}. PIN?");
        app.write("paid.vis", "LOAD pay 20\nHALT");
        let endpoint = format!(
            "url = 'http://{backend}/'\nsymbols = ['greet', 'amount', 'pay']\ntimeout = '5m'"
        );
        app.write(
            "vise.toml",
            &format!("[server]\ndeadline = '5m'\n[http.endpoints.bank]\n{endpoint}"),
        );
        app
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// `vise serve` in the folder, on a free port, and on the default store unless told otherwise.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = vise();
        command
            .current_dir(&self.0)
            .env("VISE_LISTEN", "127.0.0.1:0")
            .arg("serve")
            .args(arguments);
        command
    }

    pub fn serve(&self, arguments: &[&str]) -> Running {
        Running::start(&mut self.command(arguments))
    }
}

/// A process that has printed its address. Dropping it is `kill -9`.
pub struct Running {
    pub address: SocketAddr,
    child: Child,
    log: NamedTempFile,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(log.reopen().unwrap())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        let mut running = Self {
            address: ([127, 0, 0, 1], 0).into(),
            child,
            log,
        };
        let port = line
            .trim()
            .rsplit(':')
            .next()
            .and_then(|port| port.parse().ok());
        running
            .address
            .set_port(port.unwrap_or_else(|| panic!("it did not start: {}", running.log())));
        running
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    pub fn wait_for_log(&self, text: &str) {
        wait_until(&format!("the log says {text:?}"), || {
            self.log().contains(text)
        });
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        wait_until("the process exits", || {
            self.child.try_wait().unwrap().is_some()
        });
        self.child.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
