//! The application as its folder has it: loaded, watched and checked.

use std::path::PathBuf;
use std::thread::{self, JoinHandle};

use vise_audit::Finding;
use vise_engine::{BuildError, Problem};

use crate::release::Release;
use crate::watch;

type Loader = Box<dyn FnMut() -> Result<Release, BuildError> + Send>;

pub(crate) struct Project {
    pub(crate) folder: PathBuf,
    load: Loader,
    fingerprint: Option<u64>,
    /// The latest edition that loaded.
    pub(crate) edition: Option<Edition>,
    /// Why the files as they are now do not load.
    pub(crate) errors: Vec<Problem>,
    /// The check that is running, with the number of its edition. There is never a second.
    checking: Option<(u64, JoinHandle<Vec<Finding>>)>,
}

/// A release, numbered in the order of loading.
pub(crate) struct Edition {
    pub(crate) number: u64,
    pub(crate) release: Release,
    /// This is `None` until the check is done.
    pub(crate) findings: Option<Vec<Finding>>,
}

impl Project {
    pub(crate) fn new(folder: PathBuf, load: Loader) -> Self {
        Self {
            folder,
            load,
            fingerprint: None,
            edition: None,
            errors: Vec::new(),
            checking: None,
        }
    }

    /// Loads a folder that has changed, takes the result of a finished check, and says whether either happened.
    pub(crate) fn refresh(&mut self) -> bool {
        // The fingerprint is taken first, so that a save during the load is seen next time.
        let fingerprint = Some(watch::fingerprint(&self.folder));
        let has_changed = std::mem::replace(&mut self.fingerprint, fingerprint) != fingerprint;
        if has_changed {
            self.reload();
        }
        self.advance_check() || has_changed
    }

    fn reload(&mut self) {
        match (self.load)() {
            Ok(release) => {
                let number = self
                    .edition
                    .as_ref()
                    .map_or(1, |edition| edition.number + 1);
                self.edition = Some(Edition {
                    number,
                    release,
                    findings: None,
                });
                self.errors.clear();
            }
            Err(error) => self.errors = error.problems,
        }
    }

    fn advance_check(&mut self) -> bool {
        let Some(edition) = self
            .edition
            .as_mut()
            .filter(|edition| edition.findings.is_none())
        else {
            return false;
        };
        if let Some((number, check)) = self.checking.take_if(|(_, check)| check.is_finished())
            && number == edition.number
        {
            let stopped = Problem::error("the check stopped early; run `vise check` to see why");
            edition.findings = Some(
                check
                    .join()
                    .unwrap_or_else(|_| vec![Finding::from(&stopped)]),
            );
            return true;
        }
        if self.checking.is_none() {
            let release = edition.release.clone();
            let started = thread::Builder::new().spawn(move || findings(&release));
            self.checking = started.ok().map(|check| (edition.number, check));
        }
        false
    }
}

fn findings(release: &Release) -> Vec<Finding> {
    let warnings = release
        .offline
        .application()
        .warnings()
        .iter()
        .map(Finding::from);
    let report = vise_audit::check(&release.offline, &release.check);
    warnings.chain(report.findings().iter().cloned()).collect()
}
