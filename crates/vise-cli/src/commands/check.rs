mod table;
mod text;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::process::ExitCode;

use serde::Deserialize;
use serde::de::IgnoredAny;
use vise_app::{Folder, Network};
use vise_audit::{CheckOptions, Code, Finding, Level, Report};
use vise_engine::{BuildError, Engine, Unit};

use crate::app::AppArgs;
use crate::terminal;

/// Prove that every screen fits and no path faults, without running a handler
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise check shop
  vise check shop --size 182 --unit gsm --report
  vise check shop --format json

It exits 1 on any error, and if a limit stops the proof.")]
pub(crate) struct Args {
    #[command(flatten)]
    app: AppArgs,
    /// How to print the findings; json is one array
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also print each screen's worst case against the size; with json, to standard error
    #[arg(long)]
    report: bool,
    /// Print only the errors; the summary still counts the warnings
    #[arg(long)]
    errors_only: bool,
    /// Print every finding in full, also where one code has many
    #[arg(long)]
    all: bool,
    /// Also report where one input, sent twice, answers the next screen of a flow too and reaches a `run`
    #[arg(long)]
    double_send: bool,
    /// Skip missing-handler, because a host program gives the handlers
    #[arg(long)]
    host_handlers: bool,
    /// The most states that the walk may keep [default: from vise.toml, else 200000]
    #[arg(long, value_name = "STATES")]
    budget: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let least = if args.errors_only {
        Level::Error
    } else {
        Level::Warning
    };
    let (output, passes) = match (check(&args), args.format) {
        (Err(error), Format::Text) => return Err(error.into()),
        (Err(error), Format::Json) => (
            json(error.problems.iter().map(Finding::from), least)?,
            false,
        ),
        (Ok((folder, engine, report)), Format::Json) => {
            if args.report {
                terminal::note(table::render(report.screens()).trim_end());
            }
            if lacks_go_vise_setting(&folder) {
                terminal::note(format!("note: {GO_VISE_NOTE}"));
            }
            let warnings = engine.application().warnings().iter().map(Finding::from);
            (
                json(warnings.chain(report.findings().iter().cloned()), least)?,
                report.passes(),
            )
        }
        (Ok((folder, engine, report)), Format::Text) => {
            let table = if args.report {
                table::render(report.screens()) + "\n"
            } else {
                String::new()
            };
            let style = text::Style {
                colour: terminal::wants_colour(&io::stdout()),
                folds: !args.all,
                least,
            };
            let text = text::render(
                engine.application(),
                &report,
                &notes(&folder, &report),
                style,
            );
            (table + &text, report.passes())
        }
    };
    match io::stdout().write_all(output.as_bytes()) {
        // A reader that stops early must not turn a failed check into a success.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(if passes {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        }),
    }
}

fn check(args: &Args) -> Result<(Folder, Engine, Report), BuildError> {
    let folder = args.app.open()?;
    let engine = folder.engine_with_http(Network::Off)?;
    #[cfg(feature = "server")]
    if !args.errors_only {
        warn_of_server_table(&folder);
    }
    let mut options = options(&folder)?;
    options.host_handlers |= args.host_handlers;
    options.budget = args.budget.unwrap_or(options.budget);
    if args.double_send {
        let level = options
            .levels
            .entry(Code::DoubleSend)
            .or_insert(Level::Warning);
        *level = Level::Warning.max(*level);
    }
    let report = vise_audit::check(&engine, &options);
    Ok((folder, engine, report))
}

/// A mistake there breaks no screen, so it does not fail the check.
#[cfg(feature = "server")]
fn warn_of_server_table(folder: &Folder) {
    let Err(error) = super::serve::server_table(folder) else {
        return;
    };
    let warnings = error.problems.into_iter().map(|mut problem| {
        problem.is_error = false;
        problem.note("note", "`vise serve` will refuse to start")
    });
    terminal::report_problems(&warnings.collect::<Vec<_>>());
}

/// The `[check]` table, with what the check needs of `[server]`.
pub(crate) fn options(folder: &Folder) -> Result<CheckOptions, BuildError> {
    let mut options: CheckOptions = folder.section("check")?;
    let server = server_settings(folder);
    (options.roots, options.offers_resume) = (server.roots, server.resume.is_some());
    Ok(options)
}

/// What checks and tests need of the `[server]` table.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct ServerSettings {
    resume: Option<IgnoredAny>,
    pub(super) roots: BTreeMap<String, String>,
}

/// What is wrong with that table is reported apart.
pub(super) fn server_settings(folder: &Folder) -> ServerSettings {
    folder.section("server").unwrap_or_default()
}

const GO_VISE_NOTE: &str = "this folder is in go-vise's layout; with `go_vise = true` in vise.toml it keeps \
                            values as go-vise does, and the findings about style are off";

fn notes(folder: &Folder, report: &Report) -> Vec<&'static str> {
    let settings = folder.settings();
    let mut notes = Vec::new();
    if lacks_go_vise_setting(folder) {
        notes.push(GO_VISE_NOTE);
    }
    // The values of flows are always fitted.
    let has_unfitted =
        !settings.fit_values && report.screens().iter().any(|screen| screen.name.is_none());
    if settings.layout.unit == Unit::Gsm && settings.layout.size > 0 && has_unfitted {
        notes.push("values from handlers are counted as one septet a byte");
    }
    notes
}

/// An explicit `go_vise = false` says that the author has decided.
fn lacks_go_vise_setting(folder: &Folder) -> bool {
    folder.has_go_vise_layout() && matches!(folder.section::<Option<bool>>("go_vise"), Ok(None))
}

fn json(findings: impl Iterator<Item = Finding>, least: Level) -> serde_json::Result<String> {
    let findings: Vec<_> = findings
        .filter(|finding| finding.severity >= least)
        .collect();
    Ok(terminal::json_line(&findings)? + "\n")
}
