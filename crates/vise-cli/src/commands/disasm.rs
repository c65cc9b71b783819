use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use vise_engine::{BuildError, Problem};

use crate::{input, terminal};

/// Print bytecode as assembly that assembles to the same bytes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise disasm root.bin
  vise asm root.vis | vise disasm - --listing")]
pub(crate) struct Args {
    /// A .bin file, or - for standard input
    file: PathBuf,
    /// Add each instruction's offset and bytes, as a comment
    #[arg(short, long, visible_aliases = ["offsets", "hex"])]
    listing: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let file = input::name_of(&args.file);
    let bytes = input::read_bytes(&args.file).map_err(BuildError::from)?;
    let disassembly = vise_asm::disassemble(&bytes)
        .map_err(|error| BuildError::from(Problem::error(error.to_string()).file(&file)))?;
    let warnings = disassembly
        .warnings()
        .iter()
        .map(|warning| Problem::warning(warning.to_string()).file(&file));
    terminal::report_problems(&warnings.collect::<Vec<_>>());
    let text = if args.listing {
        disassembly.listing()
    } else {
        disassembly.text()
    };
    io::stdout().write_all(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
