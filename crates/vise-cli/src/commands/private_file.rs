//! A file that holds subscribers' data, such as a backup.

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};

/// The file that an option names, unless it stands for a standard stream.
pub(super) fn named(option: Option<&Path>) -> Option<&Path> {
    option.filter(|path| *path != Path::new("-"))
}

/// Writes a file that only its owner can read. An earlier one of that name stays until the new one is whole.
pub(super) fn write(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let cannot_write = || format!("`{}` cannot be written", path.display());
    let mut file = tempfile::NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))
        .with_context(cannot_write)?;
    contents(&mut file)?;
    file.as_file().sync_all().with_context(cannot_write)?;
    file.persist(path).with_context(cannot_write)?;
    Ok(())
}
