use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use vise_app::{Network, ScreenRoom};
use vise_audit::{CheckOptions, ScreenSize};

use crate::app::AppArgs;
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
    let screens: Vec<ScreenRoom> = report.screens().iter().filter_map(room).collect();
    let template = folder.extract(engine.application(), &screens)?;
    match output {
        Some(file) => output::write(&file, template)?,
        None => io::stdout().write_all(template.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

/// `None` if the application has no size.
fn room(screen: &ScreenSize) -> Option<ScreenRoom> {
    let mut room = ScreenRoom::default();
    room.node.clone_from(&screen.node);
    room.name.clone_from(&screen.name);
    room.language = screen.language;
    room.spare = screen.room()?;
    room.unit = screen.usage.encoding.to_string();
    room.template = screen.template_share();
    room.labels.clone_from(&screen.labels);
    Some(room)
}
