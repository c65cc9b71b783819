//! `vise test --explore`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use vise_audit::transcript::{Discovery, Explorer};
use vise_engine::Engine;

use super::{describe_coverage, files, say};
use crate::{input, terminal};

/// Explores, saves what it finds, and returns the number of faults.
pub(super) fn run(explorer: &Explorer, seed: u64, engine: &Engine, folder: &Path) -> Result<usize> {
    let found = explorer.run(engine);
    say(&format!(
        "\n{}",
        describe_coverage("generated dialogs", &found.coverage, engine.application())
    ))?;
    for (symbol, failure) in &found.failures {
        say(&format!("note: `{symbol}` failed with {failure}"))?;
    }
    for discovery in &found.discoveries {
        let file = place_for(discovery, folder);
        crate::output::write(&file, &discovery.transcript)?;
        say(&format!(
            "FAULT   {}\n  saved as {}",
            discovery.fault,
            files::name(&file, folder)
        ))?;
    }
    let faults = terminal::count(found.discoveries.len() as u64, "fault");
    say(&format!(
        "explored {} turns from seed {seed}: {faults}",
        found.turns
    ))?;
    Ok(found.discoveries.len())
}

/// The first file named after the fault's node that is free, or that holds this transcript already.
fn place_for(discovery: &Discovery, folder: &Path) -> PathBuf {
    let node: String = discovery
        .fault
        .node
        .chars()
        .filter(|part| part.is_ascii_alphanumeric() || *part == '_')
        .take(64)
        .collect();
    let is_usable = |file: &PathBuf| {
        !file.exists() || input::read_text(file).is_ok_and(|text| text == discovery.transcript)
    };
    (1u32..)
        .map(|number| folder.join(format!("fault_{node}_{number}.txt")))
        .find(is_usable)
        .unwrap_or_default()
}
