use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use vise_admin::{Admin, SessionView, Values};
use vise_app::Folder;
use vise_engine::Language;
use vise_transfer::write_json_line;

use super::id::Id;
use crate::terminal;

/// Show one session; values, answers and data are masked unless asked for
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session show +254700000001 -d shop
  vise session show +254700000001 --json --reveal")]
pub(super) struct Args {
    #[command(flatten)]
    session: Id,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Show values, answers and data, which may hold PINs
    #[arg(long)]
    reveal: bool,
    /// The application's folder, for the names of flags
    #[arg(short, long, value_name = "DIR")]
    dir: Option<PathBuf>,
}

pub(super) fn run(args: &Args, admin: &dyn Admin) -> Result<()> {
    let values = if args.reveal {
        Values::Revealed
    } else {
        Values::Masked
    };
    let mut session = admin.session(&args.session.id, values)?;
    match &args.dir {
        Some(path) => session.name_flags(&Folder::open(path)?.settings().flags),
        // A server knows the names, but the output is to be the same as from its store.
        None => session.name_flags(&[]),
    }
    if args.json {
        return Ok(write_json_line(&session, io::stdout())?);
    }
    let text = lines(&session).join("\n");
    Ok(writeln!(io::stdout(), "{}", terminal::harmless(&text))?)
}

fn lines(session: &SessionView) -> Vec<String> {
    let name = |flag: &u32| {
        session
            .flag_names
            .get(flag)
            .cloned()
            .unwrap_or_else(|| flag.to_string())
    };
    let flags = match session.flags.as_slice() {
        [] => "none".to_owned(),
        flags => flags.iter().map(name).collect::<Vec<_>>().join(" "),
    };
    let dialog = match session.page {
        Some(page) => format!("{}, page {}", session.path.join(" > "), u64::from(page) + 1),
        None => "none open".to_owned(),
    };
    let mut lines = vec![
        format!("id        {}", session.id.escape_debug()),
        format!(
            "language  {}",
            session.language.map_or("the default", Language::code)
        ),
        format!("flags     {flags}"),
        format!("turns     {}", session.turns),
        format!("dialog    {dialog}"),
    ];
    lines.extend(
        session
            .screen
            .iter()
            .map(|screen| format!("screen    {screen}")),
    );
    for (kind, entries) in [
        ("value", &session.values),
        ("answer", &session.answers),
        ("data", &session.data),
    ] {
        for (key, text) in entries {
            let text = if session.masked {
                text.clone()
            } else {
                format!("{text:?}")
            };
            lines.push(format!("{kind:<9} {} = {text}", key.escape_debug()));
        }
    }
    lines
}
