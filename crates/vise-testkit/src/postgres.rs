use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use tempfile::TempDir;

use crate::PASSWORD;
use crate::certificates::{self, CA, CERTIFICATE, KEY};
use crate::port::Port;
use crate::process::{Process, find, run, running, wait_until};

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

    /// Starts a server that demands TLS, and [`PASSWORD`] or, of the role `test-client`, the
    /// certificate `client.crt` in its [folder](Self::folder).
    pub fn secured() -> io::Result<Self> {
        Self::launch(true)
    }

    /// Starts a standby that streams from this server, which must not be secured.
    pub fn standby(&self) -> io::Result<Self> {
        let mut standby = Self::empty(false)?;
        standby.hand_over_folder()?;
        let options = "-D data -U vise -h 127.0.0.1 -R -c fast --no-sync -p";
        run(standby
            .command("pg_basebackup")?
            .args(options.split(' '))
            .arg(self.port().to_string()))?;
        standby.start()?;
        Ok(standby)
    }

    fn launch(secured: bool) -> io::Result<Self> {
        let mut postgres = Self::empty(secured)?;
        postgres.create_data_folder()?;
        postgres.start()?;
        Ok(postgres)
    }

    fn empty(secured: bool) -> io::Result<Self> {
        let folder = tempfile::tempdir()?;
        let is_root = folder.path().metadata()?.uid() == 0;
        Ok(Self {
            process: None,
            port: Port::reserve()?,
            folder,
            account: is_root.then(nobody).transpose()?,
            secured,
        })
    }

    fn hand_over_folder(&self) -> io::Result<()> {
        if let Some((user, group)) = self.account {
            chown(&self.folder, Some(user), Some(group))?;
            for entry in fs::read_dir(&self.folder)? {
                chown(entry?.path(), Some(user), Some(group))?;
            }
        }
        Ok(())
    }

    fn create_data_folder(&self) -> io::Result<()> {
        let folder = self.folder.path();
        fs::write(folder.join("password"), PASSWORD)?;
        if self.secured {
            certificates::create(folder)?;
        }
        self.hand_over_folder()?;
        let options = "-D data -U vise --pwfile password -A trust -E UTF8 --locale C --no-sync";
        run(self.command("initdb")?.args(options.split(' ')))?;
        if self.secured {
            let rules = "local all all trust\nhostssl all test-client 127.0.0.1/32 cert\n\
                hostssl all all 127.0.0.1/32 scram-sha-256\n";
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

    /// The folder that holds the server's Unix socket, and a secured server's certificates.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Stops the server from running while its port stays open, or lets it run again.
    pub fn set_frozen(&self, frozen: bool) -> io::Result<()> {
        running(self.process.as_ref())?.set_frozen(frozen)
    }

    /// Changes a setting of the running server, and waits until new sessions have it.
    pub fn set(&self, name: &str, value: &str) -> io::Result<()> {
        self.sql(&format!("ALTER SYSTEM SET {name} = '{value}'"))?;
        self.sql("SELECT pg_reload_conf()")?;
        wait_until("a setting to change", || {
            Ok(self.sql(&format!("SHOW {name}"))? == value)
        })
    }

    /// How many backends serve clients whose application name is `vise`.
    pub fn backends(&self) -> io::Result<usize> {
        let count =
            self.sql("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'vise'")?;
        count.parse().map_err(io::Error::other)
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
            command
                .arg("--ssl=on")
                .arg(format!("--ssl-ca-file=../{CA}"));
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

    /// The path of `psql` itself. Debian's on the PATH is a wrapper that adds settings of its own.
    pub fn psql() -> io::Result<PathBuf> {
        Ok(find("initdb", "postgresql")?
            .canonicalize()?
            .with_file_name("psql"))
    }

    /// Runs SQL through `psql`, and returns a line for each row, with `|` between columns.
    pub fn sql(&self, sql: &str) -> io::Result<String> {
        let mut command = Command::new(Self::psql()?);
        command.env("LC_ALL", "C");
        command.args(["-XAtq", "-U", "vise", "-d", "postgres", "-c", sql]);
        command.arg("-h").arg(self.folder.path());
        run(command.args(["-p", &self.port().to_string()]))
    }

    pub(crate) fn command(&self, program: &str) -> io::Result<Command> {
        let mut command = Command::new(find(
            program,
            if program == "pgbouncer" {
                program
            } else {
                "postgresql"
            },
        )?);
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
