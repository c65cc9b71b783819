use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;
use vise_app::Folder;
use vise_engine::Language;
use vise_state::store::Store;

use crate::terminal;

/// Show one session; values and data are masked unless asked for
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session show +254700000001 -d shop
  vise session show +254700000001 --json --reveal")]
pub(super) struct Args {
    #[command(flatten)]
    session: super::Id,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Show values and data, which may hold PINs
    #[arg(long)]
    reveal: bool,
    /// The application's folder, for the names of flags
    #[arg(short, long, value_name = "DIR")]
    dir: Option<PathBuf>,
}

/// Stands for any hidden text, so that not even a PIN's length shows.
const MASK: &str = "****";

#[derive(Serialize)]
struct Summary<'a> {
    id: &'a str,
    language: Option<Language>,
    flags: Vec<u32>,
    flag_names: BTreeMap<u32, String>,
    turns: u64,
    path: Vec<&'a str>,
    page: Option<u32>,
    masked: bool,
    values: BTreeMap<&'a str, &'a str>,
    data: BTreeMap<&'a str, &'a str>,
}

pub(super) fn run(args: &Args, store: &dyn Store) -> Result<()> {
    let id = &args.session.id;
    let stored = super::load(id, store)?;
    let record = super::decode(id, &stored)?;
    let declared = args
        .dir
        .as_ref()
        .map(Folder::open)
        .transpose()?
        .map(|folder| folder.settings().flags.clone());
    let set = declared
        .into_iter()
        .flatten()
        .filter(|flag| record.flags().any(|number| number == flag.number));
    let outline = record.outline()?;
    let shown = |text| if args.reveal { text } else { MASK };
    let summary = Summary {
        id,
        language: record.language(),
        flags: record.flags().collect(),
        flag_names: set.map(|flag| (flag.number, flag.name)).collect(),
        turns: record.turns(),
        path: outline
            .iter()
            .flat_map(|open| &open.path)
            .map(String::as_str)
            .collect(),
        page: outline.as_ref().map(|open| open.page),
        masked: !args.reveal,
        values: outline
            .iter()
            .flat_map(|open| &open.values)
            .map(|(symbol, text)| (symbol.as_str(), shown(text.as_str())))
            .collect(),
        data: record
            .data()
            .iter()
            .map(|(key, value)| (key, shown(value)))
            .collect(),
    };
    let lines = if args.json {
        vec![terminal::json_line(&summary)?]
    } else {
        summary.lines()
    };
    Ok(writeln!(
        io::stdout(),
        "{}",
        terminal::harmless(&lines.join("\n"))
    )?)
}

impl Summary<'_> {
    fn lines(&self) -> Vec<String> {
        let name = |flag: &u32| {
            self.flag_names
                .get(flag)
                .cloned()
                .unwrap_or_else(|| flag.to_string())
        };
        let flags: Vec<String> = self.flags.iter().map(name).collect();
        let dialog = self
            .page
            .map(|page| format!("{}, page {}", self.path.join(" > "), u64::from(page) + 1));
        let mut lines = vec![
            format!("id        {}", self.id.escape_debug()),
            format!(
                "language  {}",
                self.language.map_or("the default", Language::code)
            ),
            format!(
                "flags     {}",
                if flags.is_empty() {
                    "none".to_owned()
                } else {
                    flags.join(" ")
                }
            ),
            format!("turns     {}", self.turns),
            format!("dialog    {}", dialog.as_deref().unwrap_or("none open")),
        ];
        for (kind, entries) in [("value", &self.values), ("data", &self.data)] {
            for (key, text) in entries {
                let text = if self.masked {
                    MASK.to_owned()
                } else {
                    format!("{text:?}")
                };
                lines.push(format!("{kind:<9} {} = {text}", key.escape_debug()));
            }
        }
        lines
    }
}
