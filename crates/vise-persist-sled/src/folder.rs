use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use vise_store::StoreError;

/// The file that marks a folder as a store, names its layout, and is locked while it is open.
const MARKER_FILE: &str = "vise-store";
const MARKER_TEXT: &[u8] = b"vise sled store, layout 1\n";

/// The file that is written and removed again to see whether the disk has room.
const ROOM_FILE: &str = "room-check";
/// The room that sled needs to go on: one of its segments.
const ROOM_BYTES: usize = 512 * 1024;

/// How long to wait for a process that is on its way out.
const LOCK_GRACE: Duration = Duration::from_millis(500);
pub(crate) const LOCK_POLL: Duration = Duration::from_millis(2);

/// Makes sure that `path` is a store's folder, and locks it for as long as the result lives.
pub(crate) fn claim(path: &Path) -> Result<File, StoreError> {
    let refuse = |why: &dyn std::fmt::Display| {
        StoreError::Config(format!("cannot open the store at {path:?}: {why}"))
    };
    let mut marker = open_marker(path).map_err(|error| refuse(&error))?;
    let deadline = Instant::now() + LOCK_GRACE;
    loop {
        match marker.try_lock() {
            Ok(()) => break,
            Err(TryLockError::Error(error)) => return Err(refuse(&error)),
            Err(TryLockError::WouldBlock) if Instant::now() < deadline => thread::sleep(LOCK_POLL),
            Err(TryLockError::WouldBlock) => return Err(StoreError::Held { path: path.into() }),
        }
    }
    check_layout(&mut marker).map_err(|error| refuse(&error))?;
    Ok(marker)
}

/// Checks that the disk has room for `bytes`, and for sled to go on after that.
pub(crate) fn check_room(path: &Path, bytes: usize) -> io::Result<()> {
    let file = path.join(ROOM_FILE);
    let written = fs::write(&file, vec![1; bytes + ROOM_BYTES]);
    written.and(fs::remove_file(file))
}

fn open_marker(path: &Path) -> io::Result<File> {
    if path.as_os_str().is_empty() {
        return Err(io::Error::other("the path is empty; name a folder"));
    }
    if path.exists() && !path.is_dir() {
        return Err(io::Error::other(
            "it is a file, and a store is a folder; name a new or empty folder",
        ));
    }
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)?;

    // In this order, a store that another process is creating now never looks foreign.
    let is_empty = is_empty(path)?;
    let marker = path.join(MARKER_FILE);
    if !is_empty && !marker.try_exists()? {
        return Err(io::Error::other(
            "the folder holds other files and is not a store; name a new or empty folder",
        ));
    }
    #[cfg(unix)]
    if is_empty {
        // A volume that someone else owns cannot be changed, and is theirs to protect.
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        if let Err(error) = fs::set_permissions(path, private) {
            tracing::warn!(?path, %error, "cannot make the store's folder private");
        }
    }
    let mut options = File::options();
    options.read(true).append(true).create(true).open(marker)
}

/// The root of a fresh volume holds `lost+found`, and counts as empty.
fn is_empty(path: &Path) -> io::Result<bool> {
    for entry in fs::read_dir(path)? {
        if entry?.file_name() != "lost+found" {
            return Ok(false);
        }
    }
    Ok(true)
}

fn check_layout(marker: &mut File) -> io::Result<()> {
    let mut text = Vec::new();
    let limit = MARKER_TEXT.len() as u64 + 1;
    Read::take(&*marker, limit).read_to_end(&mut text)?;
    match &*text {
        [] => marker.write_all(MARKER_TEXT),
        MARKER_TEXT => Ok(()),
        _ => Err(io::Error::other(format!(
            "its `{MARKER_FILE}` file names a layout that this release does not know; use a newer vise"
        ))),
    }
}
