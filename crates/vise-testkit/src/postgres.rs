use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::{fs, io};

use tempfile::TempDir;

use crate::PASSWORD;
use crate::certificates::{self, CA, CERTIFICATE, KEY};
use crate::port::Port;
use crate::process::{Process, find, run};

/// A PostgreSQL server whose superuser is `vise`.
#[derive(Debug)]
pub struct Postgres {
    process: Option<Process>,
    port: Port,
    folder: TempDir,
    /// The user and group to run as, since PostgreSQL refuses to run as root.
    account: Option<(u32, u32)>,
    secured: bool,
}

impl Postgres {
    /// Starts a server with no password and no TLS.
    pub fn new() -> io::Result<Self> {
        Self::launch(false)
    }

    /// Starts a server that demands TLS and [`PASSWORD`].
    pub fn secured() -> io::Result<Self> {
        Self::launch(true)
    }

    fn launch(secured: bool) -> io::Result<Self> {
        let folder = tempfile::tempdir()?;
        let is_root = folder.path().metadata()?.uid() == 0;
        let mut postgres = Self {
            process: None,
            port: Port::reserve()?,
            folder,
            account: is_root.then(nobody).transpose()?,
            secured,
        };
        postgres.create_data_folder()?;
        postgres.start()?;
        Ok(postgres)
    }

    fn create_data_folder(&self) -> io::Result<()> {
        let folder = self.folder.path();
        fs::write(folder.join("password"), PASSWORD)?;
        if self.secured {
            certificates::create(folder)?;
        }
        if let Some((user, group)) = self.account {
            chown(folder, Some(user), Some(group))?;
            for entry in fs::read_dir(folder)? {
                chown(entry?.path(), Some(user), Some(group))?;
            }
        }
        let options = "-D data -U vise --pwfile password -A trust -E UTF8 --locale C --no-sync";
        run(self.command("initdb")?.args(options.split(' ')))?;
        if self.secured {
            let rules = "local all all trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n";
            fs::write(folder.join("data/pg_hba.conf"), rules)?;
        }
        Ok(())
    }

    /// The server's URL, without the password or the authority.
    pub fn url(&self) -> String {
        format!("postgres://vise@127.0.0.1:{}/postgres", self.port())
    }

    /// The server's port on 127.0.0.1.
    pub fn port(&self) -> u16 {
        self.port.number
    }

    /// The authority that signed a secured server's certificate.
    pub fn ca_file(&self) -> PathBuf {
        self.folder.path().join(CA)
    }

    /// Stops the server as a crash would: it recovers from its log when it starts again.
    pub fn stop(&mut self) -> io::Result<()> {
        match self.process.take() {
            Some(_stopped_by_drop) => Ok(()),
            None => Err(io::Error::other("PostgreSQL is already stopped")),
        }
    }

    /// Starts the server, if it is stopped, on the same port and data.
    pub fn start(&mut self) -> io::Result<()> {
        if self.process.is_some() {
            return Ok(());
        }
        let folder = self.folder.path();
        let mut command = self.command("postgres")?;
        // Tests kill processes and never cut the power, so fsync would only slow them.
        command.args(["-D", "data", "-h", "127.0.0.1", "-F", "-k"]);
        command.arg(folder).args(["-p", &self.port().to_string()]);
        if self.secured {
            command.arg("--ssl=on");
            command.arg(format!("--ssl-cert-file=../{CERTIFICATE}"));
            command.arg(format!("--ssl-key-file=../{KEY}"));
        }
        let is_ready = |pid: u32| {
            let status = fs::read_to_string(folder.join("data/postmaster.pid")).unwrap_or_default();
            status.starts_with(&format!("{pid}\n")) && status.trim_end().ends_with("ready")
        };
        let log = folder.join("log");
        self.process = Some(Process::start(&mut command, &log, "QUIT", is_ready)?);
        Ok(())
    }

    /// Runs SQL through `psql`, and returns a line for each row, with `|` between columns.
    pub fn sql(&self, sql: &str) -> io::Result<String> {
        let mut command = self.command("psql")?;
        command.args(["-XAtq", "-U", "vise", "-d", "postgres", "-c", sql]);
        command.arg("-h").arg(self.folder.path());
        run(command.args(["-p", &self.port().to_string()]))
    }

    fn command(&self, program: &str) -> io::Result<Command> {
        let mut command = Command::new(find(program, "postgresql")?);
        command.current_dir(&self.folder).env("LC_ALL", "C");
        if let Some((user, group)) = self.account {
            command.uid(user).gid(group);
        }
        Ok(command)
    }
}

fn nobody() -> io::Result<(u32, u32)> {
    let id = |which| {
        let number = run(Command::new("id").args([which, "nobody"]))?;
        number.parse().map_err(io::Error::other)
    };
    Ok((id("-u")?, id("-g")?))
}
