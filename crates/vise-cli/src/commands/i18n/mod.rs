mod literals;
mod pot;
mod texts;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use vise_audit::CheckOptions;

use crate::app::AppArgs;
use crate::handlers::Network;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  vise i18n extract shop -o shop.pot
  msginit -i shop.pot -l fr -o shop/locale/fra/default.po
  msgmerge -U shop/locale/fra/default.po shop.pot";

/// Work with translators' catalogues
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Write every text as a gettext template, with the room that each has
    #[command(after_help = EXAMPLES)]
    Extract {
        #[command(flatten)]
        app: AppArgs,
        /// The .pot file to write [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let Command::Extract { app, output } = args.command;
    let (folder, engine) = app.load(Network::Off)?;
    let mut options: CheckOptions = folder.section("check")?;
    // The walk must get past symbols that a host program handles, to measure the screens behind them.
    options.host_handlers = true;
    let report = vise_audit::check(&engine, &options);
    let template = pot::write(&texts::collect(
        engine.application(),
        report.screens(),
        &folder.scripts()?,
    ));
    match output {
        Some(file) => output::write(&file, template)?,
        None => io::stdout().write_all(template.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}
