use std::io::{self, BufWriter, Write};

use anyhow::Result;
use serde::Serialize;
use vise_state::store::Store;
use vise_state::{Record, RecordError};

use crate::terminal;

/// List sessions: the id, whether a dialog is open, and where
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  vise session list\n  vise session list --json --store redis://localhost"
)]
pub(super) struct Args {
    /// Print one line of JSON for each session
    #[arg(long)]
    json: bool,
    /// List the records that were set aside instead
    #[arg(long)]
    aside: bool,
}

#[derive(Serialize)]
struct Row<'a> {
    id: &'a str,
    state: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

pub(super) fn run(args: &Args, store: &dyn Store) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    let records = super::which_records(args.aside);
    vise_transfer::for_each_record(store, records, |id, bytes| -> Result<()> {
        let record = Record::decode(bytes).and_then(|record| record.outline());
        let node = record
            .as_ref()
            .ok()
            .and_then(|outline| outline.as_ref()?.path.last().map(String::as_str));
        let state = match (&record, node) {
            (Ok(_), Some(_)) => "open",
            (Ok(_), None) => "idle",
            (Err(RecordError::NewerVersion(_)), _) => "newer",
            (Err(_), _) => "damaged",
        };
        let row = Row {
            id,
            state,
            node,
            error: record.as_ref().err().map(ToString::to_string),
        };
        if args.json {
            return Ok(writeln!(out, "{}", terminal::json_line(&row)?)?);
        }
        let detail = row
            .error
            .or(node.map(|node| node.escape_debug().to_string()));
        let detail = detail
            .map(|detail| format!("\t{detail}"))
            .unwrap_or_default();
        Ok(writeln!(out, "{}\t{state}{detail}", id.escape_debug())?)
    })?;
    Ok(out.flush()?)
}
