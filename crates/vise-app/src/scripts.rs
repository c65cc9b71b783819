//! Finds the folder's Lua scripts.

use vise_engine::{BuildError, Problem, Source};

use crate::Folder;
use crate::files::{Files, Listing};

pub(crate) const ENTRY: &str = "handlers.lua";

/// How many folders deep `require` can reach.
const MAX_DEPTH: usize = 4;

/// Folders that may be large, and hold no modules.
const SKIPPED: [&str; 4] = ["tests", "locale", "target", "node_modules"];

impl Folder {
    /// `handlers.lua` and every script that it could `require`; none if there is no `handlers.lua`.
    pub fn scripts(&self) -> Result<Vec<Source>, BuildError> {
        let (files, mut scripts) = (self.files(), Vec::new());
        if files.top.files.contains(ENTRY) {
            add_scripts(&files, "", files.top, &mut scripts)?;
        }
        Ok(scripts)
    }
}

/// Adds the scripts in one folder and below. `prefix` is empty or ends in `/`.
fn add_scripts(
    files: &Files<'_>,
    prefix: &str,
    listing: &Listing,
    scripts: &mut Vec<Source>,
) -> Result<(), Problem> {
    for name in listing.files.iter().filter(|name| name.ends_with(".lua")) {
        scripts.push(files.source(&format!("{prefix}{name}"))?);
    }
    let may_descend = prefix.matches('/').count() < MAX_DEPTH;
    for name in listing
        .folders
        .iter()
        .filter(|name| may_descend && !SKIPPED.contains(&name.as_str()))
    {
        let path = format!("{prefix}{name}");
        // A folder that cannot be read, or lies outside, has no modules; `require` says so if one is wanted.
        if let Ok(inner) = files.list(&path) {
            add_scripts(files, &format!("{path}/"), &inner, scripts)?;
        }
    }
    Ok(())
}
