//! Tells when a folder has changed, without reading its files.

use std::collections::VecDeque;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

/// The most entries that are looked at, those nearest the top first. It also ends a loop of links.
const MAX_ENTRIES: usize = 20_000;

/// Folders at the top that hold nothing of the running application.
const UNWATCHED: [&str; 3] = ["tests", "target", "node_modules"];

/// A number that changes with the name, size or time of any file that is not hidden.
pub(crate) fn fingerprint(top: &Path) -> u64 {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let (mut sum, mut room) = (0_u64, MAX_ENTRIES);
    let mut folders = VecDeque::from([top.to_owned()]);
    while let Some(folder) = folders.pop_front().filter(|_| room > 0) {
        for entry in fs::read_dir(&folder)
            .into_iter()
            .flatten()
            .flatten()
            .take(room)
        {
            room -= 1;
            let (name, path) = (entry.file_name(), entry.path());
            if name.as_encoded_bytes().starts_with(b".") {
                continue;
            }
            match fs::metadata(&path) {
                Ok(file) if !file.is_dir() => {
                    // A sum does not depend on the order of the listing.
                    sum =
                        sum.wrapping_add(hasher.hash_one((path, file.len(), file.modified().ok())));
                }
                Ok(_) if folder != top || !UNWATCHED.iter().any(|unwatched| name == *unwatched) => {
                    folders.push_back(path);
                }
                _ => {}
            }
        }
    }
    sum
}
