use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

/// Long enough for a slow machine under load.
const PATIENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(20);

/// A running server, which is stopped when this is dropped or the test's process dies.
#[derive(Debug)]
pub(crate) struct Process {
    server: Child,
    /// A shell that signals the server once its standard input closes.
    watchdog: Child,
}

impl Process {
    /// Starts `command` with its output in `log`, and waits for `is_ready`, which gets its pid.
    pub(crate) fn start(
        command: &mut Command,
        log: &Path,
        stop_signal: &str,
        is_ready: impl Fn(u32) -> bool,
    ) -> io::Result<Self> {
        let output = File::create(log)?;
        command.stdin(Stdio::null()).stdout(output.try_clone()?);
        let mut server = command.stderr(output).spawn()?;
        // It ignores the Ctrl-C that ends the test, so that it lives to do its work.
        // A frozen server acts on the signal only once it and its children run again.
        let pid = server.id();
        let script = format!(
            "trap '' INT; read _; kill -CONT $(ps -o pid= --ppid {pid}) {pid}; kill -{stop_signal} {pid}"
        );
        let watchdog = Command::new("sh")
            .args(["-c", &script])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .inspect_err(|_| drop(server.kill()))?;
        let mut process = Self { server, watchdog };
        let ready = wait_until("the server to be ready", || {
            match process.server.try_wait()? {
                Some(status) => Err(io::Error::other(format!("the server ended ({status})"))),
                None => Ok(is_ready(process.server.id())),
            }
        });
        if let Err(error) = ready {
            let log = fs::read_to_string(log)?;
            return Err(io::Error::other(format!("{error}; its log:\n{log}")));
        }
        Ok(process)
    }

    /// Stops the server and its children from running, or lets them run again.
    pub(crate) fn set_frozen(&self, frozen: bool) -> io::Result<()> {
        let (pid, signal) = (self.server.id(), if frozen { "STOP" } else { "CONT" });
        find("ps", "procps")?;
        // A child may exit between being listed and being signalled.
        let script = format!(
            "kill -{signal} {pid} && {{ kill -{signal} $(ps -o pid= --ppid {pid}) || true; }}"
        );
        run(Command::new("sh").args(["-c", &script])).map(drop)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !matches!(self.server.try_wait(), Ok(None)) {
            // The pid may be someone else's by now.
            let _ = self.watchdog.kill();
        }
        // Waiting closes the watchdog's standard input.
        let _ = self.watchdog.wait();
        let _ = self.server.wait();
    }
}

pub(crate) fn wait_until(what: &str, mut done: impl FnMut() -> io::Result<bool>) -> io::Result<()> {
    let deadline = Instant::now() + PATIENCE;
    while !done()? {
        if Instant::now() > deadline {
            return Err(io::Error::other(format!("gave up waiting for {what}")));
        }
        thread::sleep(POLL);
    }
    Ok(())
}

/// The running process, or an error if the server is stopped.
pub(crate) fn running(process: Option<&Process>) -> io::Result<&Process> {
    process.ok_or_else(|| io::Error::other("the server is stopped"))
}

/// Runs a command to its end, and returns what it printed.
pub(crate) fn run(command: &mut Command) -> io::Result<String> {
    let output = command.stdin(Stdio::null()).output()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        let message = format!("{command:?} failed: {printed}{errors}");
        return Err(io::Error::other(message));
    }
    Ok(printed.trim_end().to_owned())
}

/// Finds a program on the PATH or among Debian's servers, the newest PostgreSQL first.
pub(crate) fn find(program: &str, package: &str) -> io::Result<PathBuf> {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
    let mut postgres: Vec<_> = versions.flatten().map(|v| v.path().join("bin")).collect();
    postgres.sort();
    env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .chain(postgres.into_iter().rev())
        .chain(["/usr/sbin".into()])
        .map(|folder| folder.join(program))
        .find(|path| path.is_file())
        .ok_or_else(|| {
            let hint = format!(
                "these tests need `{program}`; install it, for example with `apt-get install {package}`"
            );
            io::Error::new(io::ErrorKind::NotFound, hint)
        })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_missing_program_gets_an_install_hint() {
        let error = super::find("no-such-server", "its-package").unwrap_err();
        assert!(error.to_string().contains("apt-get install its-package"));
    }
}
