use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::PASSWORD;
use crate::certificates::{self, CA, CERTIFICATE, KEY};
use crate::port::Port;
use crate::process::{Process, find, run, running, wait_until};

/// A `redis-server` whose data outlasts a stop.
#[derive(Debug)]
pub struct Redis {
    program: PathBuf,
    process: Option<Process>,
    port: Port,
    folder: TempDir,
    secured: bool,
    options: String,
}

impl Redis {
    /// Starts a server with no password and no TLS.
    pub fn new() -> io::Result<Self> {
        Self::launch(current_version()?, false, "")
    }

    /// Starts a server that demands TLS and [`PASSWORD`].
    pub fn secured() -> io::Result<Self> {
        Self::launch(current_version()?, true, "")
    }

    /// Starts Redis 6.2, the oldest that vise supports, with no password and no TLS.
    pub fn version_6() -> io::Result<Self> {
        Self::launch(version_6()?, false, "")
    }

    pub(crate) fn launch(program: PathBuf, secured: bool, more_options: &str) -> io::Result<Self> {
        let (port, folder) = (Port::reserve()?, tempfile::tempdir()?);
        let number = port.number;
        let listen = if secured {
            certificates::create(folder.path())?;
            format!(
                "--port 0 --tls-port {number} --tls-cert-file {CERTIFICATE} --tls-key-file {KEY} \
                 --tls-auth-clients no --requirepass {PASSWORD}"
            )
        } else {
            format!("--port {number}")
        };
        let options = format!(
            "--bind 127.0.0.1 {listen} --unixsocket redis.sock --appendonly yes --appendfsync no \
             --repl-diskless-sync-delay 0 {more_options}"
        );
        let mut redis = Self {
            program,
            process: None,
            port,
            folder,
            secured,
            options,
        };
        redis.start()?;
        Ok(redis)
    }

    /// The server's URL, without the password or the authority.
    pub fn url(&self) -> String {
        let scheme = if self.secured { "rediss" } else { "redis" };
        format!("{scheme}://127.0.0.1:{}", self.port())
    }

    /// The server's port on 127.0.0.1.
    pub fn port(&self) -> u16 {
        self.port.number
    }

    /// The authority that signed a secured server's certificate.
    pub fn ca_file(&self) -> PathBuf {
        self.folder.path().join(CA)
    }

    /// Kills the server.
    pub fn stop(&mut self) -> io::Result<()> {
        let process = self.process.take();
        process
            .map(drop)
            .ok_or_else(|| io::Error::other("redis-server is already stopped"))
    }

    /// Starts the server, if it is stopped, on the same port and data.
    pub fn start(&mut self) -> io::Result<()> {
        if self.process.is_none() {
            let mut command = Command::new(&self.program);
            find("redis-cli", "redis-tools")?;
            command.args(self.options.split_whitespace());
            command.args(["--save", ""]).current_dir(&self.folder);
            let log = self.folder.path().join("log");
            let is_ready = |_| self.cli(&["ping"]).is_ok_and(|reply| reply == "PONG");
            self.process = Some(Process::start(&mut command, &log, "KILL", is_ready)?);
        }
        Ok(())
    }

    /// Stops the server from running while its port stays open, or lets it run again.
    pub fn set_frozen(&self, frozen: bool) -> io::Result<()> {
        running(self.process.as_ref())?.set_frozen(frozen)
    }

    /// Makes the server a replica of `primary`, and waits until it has that server's data.
    pub fn follow(&self, primary: &Self) -> io::Result<()> {
        self.cli(&["replicaof", "127.0.0.1", &primary.port().to_string()])?;
        self.wait_for_primary()
    }

    /// Waits until the server is a replica that has its primary's data.
    pub fn wait_for_primary(&self) -> io::Result<()> {
        wait_until("a replica to copy its primary", || {
            Ok(self
                .cli(&["info", "replication"])?
                .contains("master_link_status:up"))
        })
    }

    /// Makes a replica in a cluster the primary. Redis gives a failover up if the other primaries do not
    /// vote for it in five seconds, as they do not just after another one, so this asks again.
    pub fn take_over(&self) -> io::Result<()> {
        let mut next_request = Instant::now();
        wait_until("a replica to take over", || {
            if next_request <= Instant::now() {
                self.cli(&["cluster", "failover"])?;
                next_request += Duration::from_secs(6);
            }
            Ok(self.cli(&["role"])?.starts_with("master"))
        })
    }

    /// Runs `redis-cli` against the server, and returns what it printed.
    pub fn cli(&self, arguments: &[&str]) -> io::Result<String> {
        let mut command = Command::new(find("redis-cli", "redis-tools")?);
        command.env_remove("REDISCLI_AUTH");
        if self.secured {
            command.env("REDISCLI_AUTH", PASSWORD);
        }
        command.current_dir(&self.folder);
        run(command.args(["-s", "redis.sock"]).args(arguments))
    }
}

pub(crate) fn current_version() -> io::Result<PathBuf> {
    find("redis-server", "redis-server")
}

pub(crate) fn version_6() -> io::Result<PathBuf> {
    let hint = "these tests need Redis 6.2; install it with `scripts/need redis-server-6`";
    find("redis-server-6", "").map_err(|missing| io::Error::new(missing.kind(), hint))
}
