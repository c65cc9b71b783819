use std::io::{self, Write};
use std::process::ExitCode;

use vise_audit::Graph;

use crate::app::AppArgs;
use crate::terminal;

/// Print the menu map, with selectors and flag tests on its edges
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise graph shop > menu.mmd
  vise graph shop --format dot | dot -Tsvg > menu.svg")]
pub(crate) struct Args {
    #[command(flatten)]
    app: AppArgs,
    /// What to write the map in
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Mermaid,
    Dot,
    Json,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let application = args.app.open()?.application()?;
    terminal::report_problems(application.warnings());
    let graph = Graph::new(&application);
    let text = match args.format {
        Format::Mermaid => graph.mermaid(),
        Format::Dot => graph.dot(),
        Format::Json => terminal::json_line(&graph)? + "\n",
    };
    io::stdout().write_all(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
