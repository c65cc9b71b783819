//! Reads libpq's service file and password file.

use std::fs;
use std::path::Path;

/// The numbered lines of a service's section, if the file exists and has that section.
pub(crate) fn service(path: &Path, name: &str) -> Option<Vec<(usize, String)>> {
    let (text, heading) = (read(path)?, format!("[{name}]"));
    let mut lines = (1..).zip(text.lines().map(str::trim));
    lines.find(|(_, line)| line.starts_with(&heading))?;
    let section = lines.take_while(|(_, line)| !line.starts_with('['));
    let options = section.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    Some(
        options
            .map(|(number, line)| (number, line.to_owned()))
            .collect(),
    )
}

/// The password on the first line that matches `[host, port, database, user]`.
pub(crate) fn password(path: &Path, wanted: [&str; 4]) -> Option<String> {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o077 != 0 {
        tracing::warn!(
            ?path,
            "the password file is not used, since others can read it; give it mode 0600"
        );
        return None;
    }
    let text = read(path)?;
    let entries = text.lines().filter(|line| !line.starts_with('#'));
    entries.map(fields).find_map(|fields| {
        let matches = |(field, wanted): (&String, &str)| field == "*" || field == wanted;
        let password = fields.get(wanted.len())?;
        fields
            .iter()
            .zip(wanted)
            .all(matches)
            .then(|| password.clone())
    })
}

/// Splits a line at its colons. A backslash takes the next character as it is.
fn fields(line: &str) -> Vec<String> {
    let (mut fields, mut field) = (Vec::new(), String::new());
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            other => field.push(other),
        }
    }
    fields.push(field);
    fields
}

fn read(path: &Path) -> Option<String> {
    let bytes = fs::read(path).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    Some(text.trim_start_matches('\u{feff}').to_owned())
}
