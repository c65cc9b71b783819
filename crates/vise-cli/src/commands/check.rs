mod table;
mod text;

use std::io::{self, Write};
use std::process::ExitCode;

use vise_audit::{CheckOptions, Finding, Report};
use vise_engine::{BuildError, Engine};

use crate::app::AppArgs;
use crate::handlers::{self, Network};
use crate::terminal;

/// Prove that every screen fits and no path faults, without calling a handler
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
    let (output, passes) = match (check(&args), args.format) {
        (Err(error), Format::Text) => return Err(error.into()),
        (Err(error), Format::Json) => (json(error.problems.iter().map(Finding::from))?, false),
        (Ok((engine, report)), Format::Json) => {
            if args.report {
                terminal::note(table::render(report.screens()).trim_end());
            }
            let warnings = engine.application().warnings().iter().map(Finding::from);
            (
                json(warnings.chain(report.findings().iter().cloned()))?,
                report.passes(),
            )
        }
        (Ok((engine, report)), Format::Text) => {
            let table = if args.report {
                table::render(report.screens()) + "\n"
            } else {
                String::new()
            };
            (
                table
                    + &text::render(
                        engine.application(),
                        &report,
                        terminal::wants_colour(&io::stdout()),
                    ),
                report.passes(),
            )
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

fn check(args: &Args) -> Result<(Engine, Report), BuildError> {
    let folder = args.app.open()?;
    let engine = handlers::engine(&folder, Network::Off)?;
    let mut options: CheckOptions = folder.section("check")?;
    options.host_handlers |= args.host_handlers;
    options.budget = args.budget.unwrap_or(options.budget);
    let report = vise_audit::check(&engine, &options);
    Ok((engine, report))
}

fn json(findings: impl Iterator<Item = Finding>) -> serde_json::Result<String> {
    Ok(terminal::json_line(&findings.collect::<Vec<_>>())? + "\n")
}
