//! Runs the `console` blocks of the docs. A block whose info string has `file=PATH` is written there first.

use std::path::{Path, PathBuf};

use snapbox::{Assert, IntoData};

use crate::{Scratch, repository};

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let readmes = [
        "README.md",
        "crates/vise-cli/README.md",
        "fixtures/README.md",
    ]
    .map(|file| repository().join(file));
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain(readmes)
        .collect()
}

/// The number of commands that were run.
fn play(page: &Path) -> usize {
    let (text, scratch) = (
        std::fs::read_to_string(page).unwrap(),
        Scratch::with_fixtures(),
    );
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        if let Some((_, file)) = info.split_once("file=") {
            scratch.write(file, format!("{body}\n"));
        }
        for exchange in format!("\n{body}")
            .split("\n$ ")
            .skip(1)
            .filter(|_| info == "console")
        {
            let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let shown = scratch.sh(&format!("exec 2>&1; {command}"), "").out;
            let [shown, expected] =
                [shown.as_str(), expected].map(|text| format!("{}\n", text.trim_end()));
            println!("{}: $ {command}", page.display());
            Assert::new()
                .normalize_paths(false)
                .eq(shown, expected.into_data());
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_commands_in_the_docs_print_what_the_docs_say() {
    let runs: Vec<_> = pages()
        .into_iter()
        .map(|page| std::thread::spawn(move || play(&page)))
        .collect();
    let outcomes: Vec<_> = runs.into_iter().map(|run| run.join()).collect();
    assert!(outcomes.into_iter().map(Result::unwrap).sum::<usize>() >= 30);
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    for page in pages() {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || readme.contains(&format!("](docs/{name})")),
            "{name}"
        );
        for link in std::fs::read_to_string(&page)
            .unwrap()
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            assert!(
                link.contains("://") || target.exists() && has_heading(&target, anchor),
                "{name}: {link}"
            );
        }
    }
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let slug = |heading: &str| {
        heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-")
            .replace(
                |part: char| !part.is_alphanumeric() && !"-_".contains(part),
                "",
            )
    };
    anchor.is_empty()
        || std::fs::read_to_string(page)
            .unwrap()
            .lines()
            .any(|line| line.starts_with('#') && slug(line) == anchor)
}
