//! Writing the files that a command makes.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// Writes a file, and makes its folder if need be.
pub(crate) fn write(file: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let written = file
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(file, contents));
    written.with_context(|| format!("`{}` cannot be written", file.display()))
}
