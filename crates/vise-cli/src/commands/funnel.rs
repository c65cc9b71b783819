use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use vise_admin::{Detail, Funnel, Step};
use vise_engine::Application;
use vise_transfer::{Time, write_json_line};

use super::target::{IfNoStore, Target};
use crate::terminal;

/// Show where callers give up: how often each screen was shown, answered, refused and left
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise funnel shop --since 7d
  vise funnel --by-day --server http://127.0.0.1:8081")]
pub(crate) struct Args {
    /// The application's folder, for the order of the screens [default: the current one]
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: Option<PathBuf>,
    /// The application's folder, as an option
    #[arg(short, long, value_name = "DIR", conflicts_with = "folder")]
    dir: Option<PathBuf>,
    /// Only from this day on, in UTC: a date such as 2027-01-15, or an age such as 7d
    #[arg(long, value_name = "TIME")]
    since: Option<Time>,
    /// Give each day's counts
    #[arg(long)]
    by_day: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let application = match args.folder.as_deref().or(args.dir.as_deref()) {
        Some(folder) => args.target.application(Some(folder))?,
        None => application_here(&args.target),
    };
    let detail = if args.by_day {
        Detail::ByDay
    } else {
        Detail::Totals
    };
    let funnel = args
        .target
        .run(IfNoStore::Fail, application.as_ref(), |admin| {
            Ok(admin.funnel(args.since.unwrap_or_default(), detail)?)
        })?;
    let out = &mut io::stdout().lock();
    if args.json {
        write_json_line(&funnel, out)?;
        return Ok(ExitCode::SUCCESS);
    }
    print(&funnel, detail, out)?;
    if application.is_none() && args.target.store().is_some() && !funnel.days.is_empty() {
        terminal::note(
            "the screens are sorted by name; give the application's folder for the order of the dialog",
        );
    }
    Ok(ExitCode::SUCCESS)
}

/// The application in the current folder, if one loads from it.
fn application_here(target: &Target) -> Option<Application> {
    let application = target.application(Some(Path::new("."))).ok().flatten()?;
    let program = application.program();
    program.ops(program.root()).is_some().then_some(application)
}

fn print(funnel: &Funnel, detail: Detail, out: &mut impl Write) -> io::Result<()> {
    let (Some(first), Some(last)) = (funnel.days.first(), funnel.days.last()) else {
        return writeln!(out, "no screen was counted; `vise serve` counts them");
    };
    if detail == Detail::ByDay {
        for (index, day) in funnel.days.iter().enumerate() {
            write!(out, "{}", if index > 0 { "\n" } else { "" })?;
            print_table(day.calls, &format!("on {}", day.day), &day.screens, out)?;
        }
        return Ok(());
    }
    let period = match funnel.days.len() {
        1 => format!("on {}", first.day),
        _ => format!("from {} to {}", first.day, last.day),
    };
    print_table(funnel.calls, &period, &funnel.screens, out)
}

fn print_table(calls: u64, period: &str, steps: &[Step], out: &mut impl Write) -> io::Result<()> {
    let header = ["screen", "shown", "answered", "refused", "left", "left %"].map(String::from);
    let row = |step: &Step| {
        let [shown, answered, refused, left] =
            [step.shown, step.answered, step.refused, step.left].map(|count| count.to_string());
        let share = step
            .share_left()
            .map_or("-".into(), |share| format!("{:.0}%", share * 100.0));
        [
            step.screen.escape_debug().to_string(),
            shown,
            answered,
            refused,
            left,
            share,
        ]
    };
    let rows: Vec<_> = [header].into_iter().chain(steps.iter().map(row)).collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: [usize; 6] = std::array::from_fn(width);
    writeln!(out, "{} {period}", terminal::count(calls, "call"))?;
    for row in &rows {
        write!(out, "{:<1$}", row[0], widths[0])?;
        for (cell, width) in row.iter().zip(widths).skip(1) {
            write!(out, "  {cell:>width$}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
