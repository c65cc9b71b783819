//! Reads the folder's `.flow` files, and the CSV lists that they name.

use std::collections::BTreeSet;

use vise_engine::{Language, Problem};
use vise_flow::Flows;

use crate::files::{Files, Listing};
use crate::misnamed::{ADDED_TXT, advice};
use crate::{lists, text};

/// The names of the files that hold flows.
pub(crate) fn files_in(listing: &Listing) -> impl Iterator<Item = &str> {
    let names = listing.files.iter().map(String::as_str);
    names.filter(|name| has_ending(name, ".flow"))
}

fn has_ending(name: &str, ending: &str) -> bool {
    let start = name.len().saturating_sub(ending.len());
    name.as_bytes()[start..].eq_ignore_ascii_case(ending.as_bytes())
}

/// `has_assembly` says whether the folder has nodes of assembly. `language` is the default one.
pub(crate) fn read(
    files: &Files<'_>,
    has_assembly: bool,
    language: Option<Language>,
    problems: &mut Vec<Problem>,
) -> Flows {
    let mut flows = Flows::new();
    for file in files_in(files.top).take_while(|_| !files.is_over_limit()) {
        match read_file(files, file, has_assembly) {
            Ok(text) => flows.add_file(file, &text),
            Err(problem) => problems.push(problem),
        }
    }
    for file in &files.top.files {
        if has_ending(file, ".flow.txt") {
            let wanted = &file[..file.len() - ".txt".len()];
            if !files.top.files.contains(wanted) {
                problems.push(Problem::warning(advice(ADDED_TXT, wanted)).file(file));
            }
        }
    }
    // Only the lists that flows name are read, since a folder may hold any other CSV file.
    let sources: BTreeSet<String> = flows.sources().map(str::to_owned).collect();
    for source in sources {
        if let Some(list) = lists::read(files, &source, language, problems) {
            flows.add_list(&source, list);
        }
    }
    flows
}

fn read_file(files: &Files<'_>, file: &str, has_assembly: bool) -> Result<String, Problem> {
    let bytes = files.bytes(file)?;
    let decoded = text::decode(&bytes);
    let opens_flow = |line: &str| {
        let mut words = line.split_whitespace();
        words
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case("flow"))
    };
    let has_flow = match &decoded {
        Ok(text) => text.lines().any(opens_flow),
        Err(_) => String::from_utf8_lossy(&bytes).lines().any(opens_flow),
    };
    // Other tools use this extension too, and such a file must not stop an assembly application.
    if has_assembly && !has_flow {
        let warning = Problem::warning("this file is not read, because it holds no flow");
        return Err(warning
            .file(file)
            .help("start a flow with the line `flow NAME`"));
    }
    decoded.map_err(|error| error.in_file(file))
}
