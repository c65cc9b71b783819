//! Files that are passed over although they were surely meant to be read.

use std::collections::BTreeMap;

use vise_engine::{Problem, Source};

use crate::files::Listing;
use crate::role::{Kind, Role, Slot, Vocabulary};
use crate::{config, flags, labels};

pub(crate) const ADDED_TXT: &str = "Notepad adds `.txt` unless you save as \"All files\"";
const LETTER_CASE: &str = "letter case counts in file names";

/// An error for each near miss of a file with a fixed name: all that it holds would be lost.
pub(crate) fn fixed_names(listing: &Listing) -> Vec<Problem> {
    let mut problems = Vec::new();
    for wanted in [config::FILE, flags::FILE, labels::FILE, "handlers.lua"] {
        for file in listing
            .files
            .iter()
            .filter(|_| !listing.files.contains(wanted))
        {
            let cause = match file.split_at_checked(wanted.len()) {
                Some((start, "")) if start.eq_ignore_ascii_case(wanted) => LETTER_CASE,
                Some((start, ".txt" | ".TXT")) if start.eq_ignore_ascii_case(wanted) => ADDED_TXT,
                _ => continue,
            };
            problems.push(Problem::error(advice(cause, wanted)).file(file));
        }
    }
    if let Some(folder) = listing
        .folders
        .iter()
        .find(|folder| folder.eq_ignore_ascii_case("locale"))
        && !listing.folders.contains("locale")
    {
        problems.push(Problem::warning(advice(LETTER_CASE, "locale")).file(folder));
    }
    problems
}

/// A warning for each file that would fill a gap if it had the right name.
pub(crate) fn near_misses(
    listing: &Listing,
    words: &Vocabulary,
    texts: &BTreeMap<Slot, Source>,
) -> Vec<Problem> {
    let lower = words.in_lower_case();
    let right_name = |file: &str| match file.rsplit_once('.') {
        Some((stem, extension @ ("vis" | "bin"))) => {
            let node = lower
                .targets
                .get(stem)
                .filter(|node| !words.nodes.contains_key(*node))?;
            Some(format!("{node}.{extension}"))
        }
        _ => lower
            .role_of(file)
            .filter(|role| !texts.contains_key(&role.slot))
            .map(|role| file_name(&role)),
    };
    let mut problems = Vec::new();
    for file in listing
        .files
        .iter()
        .filter(|file| words.role_of(file).is_none())
    {
        let lower_case = file.to_lowercase();
        let without_txt = || Some((ADDED_TXT, right_name(lower_case.strip_suffix(".txt")?)?));
        if let Some((cause, wanted)) = right_name(&lower_case)
            .map(|wanted| (LETTER_CASE, wanted))
            .or_else(without_txt)
        {
            problems.push(Problem::warning(advice(cause, &wanted)).file(file));
        } else if let Some(role) = words.prefixed_content(file)
            && !texts.contains_key(&role.slot)
        {
            let message = format!(
                "this file is not read, because only go-vise names fixed content so; \
                 set `go_vise = true` in vise.toml, or rename it to `{}`",
                file_name(&role)
            );
            problems.push(Problem::warning(message).file(file));
        }
    }
    problems
}

fn file_name(role: &Role) -> String {
    let Slot {
        kind,
        name,
        language,
    } = &role.slot;
    let language = language
        .map(|language| format!("_{language}"))
        .unwrap_or_default();
    match kind {
        Kind::Template if role.drops_last_newline => format!("{name}{language}.hbs"),
        Kind::Template => format!("{name}{language}"),
        Kind::Label => format!("{name}_menu{language}"),
        Kind::Content => format!("{name}{language}.txt"),
    }
}

pub(crate) fn advice(cause: &str, wanted: &str) -> String {
    format!("this file is not read, because {cause}; rename it to `{wanted}`")
}
