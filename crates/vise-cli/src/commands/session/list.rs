use std::io::{self, BufWriter, Write};

use anyhow::Result;
use vise_admin::Admin;
use vise_transfer::{Records, write_json_line};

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

pub(super) fn run(args: &Args, admin: &dyn Admin) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    let records = if args.aside {
        Records::SetAside
    } else {
        Records::Live
    };
    admin.list(records, &mut |row| {
        if args.json {
            return write_json_line(&row, &mut out);
        }
        write!(out, "{}\t{}", row.id.escape_debug(), row.state.name())?;
        match row
            .error
            .or(row.node.map(|node| node.escape_debug().to_string()))
        {
            Some(detail) => writeln!(out, "\t{detail}"),
            None => writeln!(out),
        }
    })?;
    Ok(out.flush()?)
}
