//! The `vise` command.

mod app;
mod commands;
mod input;
mod logging;
mod output;
mod spec;
mod store;
mod subscriber;
mod terminal;
mod trace;

use std::process::ExitCode;

use clap::Parser;

/// A served turn makes about a hundred small allocations, on which the system's allocator is slower.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Menu dialogs whose every screen fits, as on USSD
#[derive(Parser)]
#[command(name = "vise", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    logging: logging::Args,
}

const EXAMPLES: &str = "\
Examples:
  vise new shop      write a small application
  vise run shop      use it in the terminal
  vise dev shop      use it on a phone in the browser
  vise check shop    prove that every screen fits
  vise serve shop    put it on a gateway";

fn main() -> ExitCode {
    let cli = Cli::parse();
    cli.logging.start(cli.command.is_service());
    cli.command
        .run()
        .unwrap_or_else(|error| terminal::report(&error))
}
