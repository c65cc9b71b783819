use std::io;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::PASSWORD;
use crate::certificates::{self, CA, CERTIFICATE, KEY};
use crate::port::Port;
use crate::process::{Process, find, run};

/// A `redis-server` whose data outlasts a stop.
#[derive(Debug)]
pub struct Redis {
    process: Option<Process>,
    port: Port,
    folder: TempDir,
    secured: bool,
    options: String,
}

impl Redis {
    /// Starts a server with no password and no TLS.
    pub fn new() -> io::Result<Self> {
        Self::launch(false, "")
    }

    /// Starts a server that demands TLS and [`PASSWORD`].
    pub fn secured() -> io::Result<Self> {
        Self::launch(true, "")
    }

    pub(crate) fn launch(secured: bool, more_options: &str) -> io::Result<Self> {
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
            "--bind 127.0.0.1 {listen} --unixsocket redis.sock --appendonly yes --appendfsync no {more_options}"
        );
        let mut redis = Self {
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
            let mut command = Command::new(find("redis-server", "redis-server")?);
            find("redis-cli", "redis-tools")?;
            command.args(self.options.split_whitespace());
            command.args(["--save", ""]).current_dir(&self.folder);
            let log = self.folder.path().join("log");
            let is_ready = |_| self.cli(&["ping"]).is_ok_and(|reply| reply == "PONG");
            self.process = Some(Process::start(&mut command, &log, "KILL", is_ready)?);
        }
        Ok(())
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
