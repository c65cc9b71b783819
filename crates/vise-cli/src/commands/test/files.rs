//! The transcripts on disk.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Every `.txt` file in the folder and below, in order, without editors' hidden and backup files.
pub(super) fn find(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    if !folder.is_dir() {
        return Ok(files);
    }
    for entry in
        fs::read_dir(folder).with_context(|| format!("`{}` cannot be read", folder.display()))?
    {
        let entry = entry?;
        let path = entry.path();
        if vise_app::is_ignored(&entry.file_name().to_string_lossy()) {
            continue;
        } else if entry.file_type()?.is_dir() {
            files.extend(find(&path)?);
        } else if path.is_file()
            && path
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("txt"))
        {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// The file's path from the application's folder.
pub(super) fn name(file: &Path, tests: &Path) -> String {
    Path::new("tests")
        .join(file.strip_prefix(tests).unwrap_or(file))
        .display()
        .to_string()
}
