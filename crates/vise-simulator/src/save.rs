//! Writes a transcript into the application's `tests/`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use vise_audit::transcript::{Coverage, Transcript};
use vise_store::Revision;

use crate::error::Error;
use crate::limits::MAX_NAME_LENGTH;
use crate::release::Release;

/// Saves the text, plays it as `vise test` will, and says how that went.
pub(crate) fn save(
    folder: &Path,
    release: &Release,
    name: &str,
    text: &str,
    replace: bool,
) -> Result<String, Error> {
    let name = name.strip_suffix(".txt").unwrap_or(name);
    let is_valid = name.len() <= MAX_NAME_LENGTH
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name
            .chars()
            .all(|part| part.is_ascii_alphanumeric() || "-_".contains(part));
    if !is_valid {
        return Err(Error::Name);
    }
    let (tests, shown) = (folder.join("tests"), format!("tests/{name}.txt"));
    let file = folder.join(&shown);
    fs::create_dir_all(&tests).map_err(|error| Error::Write(shown.clone(), error))?;
    let written = if replace {
        // The old file stays whole until the new one is, and a link is replaced, not followed.
        let draft = tests.join(format!(".{name}.{:x}", Revision::random().0));
        create(&draft, text)
            .and_then(|()| fs::rename(&draft, &file).inspect_err(|_| drop(fs::remove_file(&draft))))
    } else {
        create(&file, text)
    };
    match written {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Err(Error::Exists(shown)),
        Err(error) => Err(Error::Write(shown, error)),
        Ok(()) => Ok(match first_failure(release, text) {
            None => format!("Saved {shown}. It passes."),
            Some((line, message)) => format!("Saved {shown}. It fails at line {line}: {message}"),
        }),
    }
}

fn create(file: &Path, text: &str) -> io::Result<()> {
    let mut created = File::create_new(file)?;
    created
        .write_all(text.as_bytes())
        .inspect_err(|_| drop(fs::remove_file(file)))
}

fn first_failure(release: &Release, text: &str) -> Option<(u32, String)> {
    match text.parse::<Transcript>() {
        Ok(transcript) => {
            let mismatch = transcript
                .run_with(&release.offline, &release.setup(), &mut Coverage::default())
                .mismatches
                .into_iter()
                .next()?;
            Some((mismatch.line, mismatch.message))
        }
        Err(error) => Some((error.line, error.message)),
    }
}
