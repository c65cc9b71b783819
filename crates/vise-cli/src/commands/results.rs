use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use vise_admin::Admin;
use vise_transfer::results::Format;
use vise_transfer::{Time, write_json_line};

use super::private_file;
use super::target::{IfNoStore, Target};
use crate::terminal;

/// Write a form's submissions as CSV or JSON Lines, or list the forms
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise results
  vise results members -o members.csv
  vise results members --since 7d --format jsonl --server http://127.0.0.1:8081")]
pub(crate) struct Args {
    /// The form that `save` names [default: list the forms]
    form: Option<String>,
    /// Only from this date, time or age on: 2027-01-15, 2027-01-15T08:00+03:00 or 7d
    #[arg(long, value_name = "TIME", requires = "form")]
    since: Option<Time>,
    /// How to write the results
    #[arg(long, value_enum, default_value_t)]
    format: FormatName,
    /// The file to write, which only you can read [default: standard output]
    #[arg(short, long, value_name = "FILE", requires = "form")]
    output: Option<PathBuf>,
    /// The application's folder, so that a form with no submissions yet is no error
    #[arg(short, long, value_name = "DIR")]
    dir: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum FormatName {
    /// For a spreadsheet
    #[default]
    Csv,
    /// For a program: every value exactly as it was saved
    Jsonl,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let format = match args.format {
        FormatName::Csv => Format::Csv,
        FormatName::Jsonl => Format::JsonLines,
    };
    let application = args.target.application(args.dir.as_deref())?;
    args.target
        .run(IfNoStore::Fail, application.as_ref(), |admin| {
            let Some(form) = &args.form else {
                return list(admin, format);
            };
            let write = |out: &mut dyn Write| {
                Ok(admin.results(form, args.since.unwrap_or_default(), format, out)?)
            };
            match private_file::named(args.output.as_deref()) {
                Some(path) => private_file::write(path, write),
                None if io::stdout().is_terminal() => write(&mut Harmless(Vec::new())),
                None => write(&mut io::stdout().lock()),
            }
        })?;
    Ok(ExitCode::SUCCESS)
}

fn list(admin: &dyn Admin, format: Format) -> Result<()> {
    let (forms, mut out) = (admin.forms()?, io::stdout().lock());
    if forms.is_empty() {
        terminal::note("the store has no submissions; a flow stores one with `save FORM`");
    }
    for form in forms {
        match format {
            Format::JsonLines => write_json_line(&form, &mut out)?,
            _ => writeln!(out, "{}\t{}", form.form.escape_debug(), form.submissions)?,
        }
    }
    Ok(())
}

/// Prints whole lines with their control characters spelled out, since subscribers wrote them.
struct Harmless(Vec<u8>);

impl Write for Harmless {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.extend_from_slice(bytes);
        let whole = self
            .0
            .iter()
            .rposition(|byte| *byte == b'\n')
            .map_or(0, |last| last + 1);
        for line in String::from_utf8_lossy(&self.0[..whole]).lines() {
            writeln!(
                io::stdout(),
                "{}",
                terminal::harmless(line.trim_start_matches('\u{feff}'))
            )?;
        }
        self.0.drain(..whole);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
