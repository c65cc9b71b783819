use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use vise_app::Folder;
use vise_asm::FlagNames;

use crate::{input, output, terminal};

/// Assemble a file, or every .vis file of a folder, to bytecode; list what a folder's flows compile to
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise asm root.vis > root.bin
  echo HALT | vise asm - --hex
  vise asm shop -o build        writes build/NODE.bin for each shop/NODE.vis
  vise asm shop                 also prints the instructions of shop's flows")]
pub(crate) struct Args {
    /// A .vis file, a folder, or - for standard input
    file: PathBuf,
    /// The file to write; for a folder, the folder to write to [default: standard output; beside the sources]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write hexadecimal text; for a folder without -o, print a line for each node
    #[arg(long)]
    hex: bool,
    /// Flag names [default: from pp.csv and vise.toml in the file's folder]
    #[arg(short, long, value_name = "CSV")]
    flags: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let is_folder = args.file.is_dir();
    if !is_folder
        && args
            .file
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("flow"))
    {
        bail!("a flow is compiled with the rest of its application; name its folder instead");
    }
    let (sources, listing) = if is_folder {
        let folder = Folder::open(&args.file)?;
        (sources_in(&folder)?, flow_listing(folder, &args)?)
    } else {
        (vec![args.file.clone()], String::new())
    };
    let flags = flag_names(&args, is_folder)?;
    let assembled: Vec<Option<Vec<u8>>> = sources
        .iter()
        .map(|source| assemble(source, &flags))
        .collect();
    let Some(programs) = assembled.into_iter().collect::<Option<Vec<_>>>() else {
        return Ok(ExitCode::FAILURE);
    };
    for (source, bytes) in sources.iter().zip(programs) {
        let bytes = if args.hex { hex_line(&bytes) } else { bytes };
        if is_folder {
            write_node(&args, source, &bytes)?
        } else {
            write_single(&args, &bytes)?
        }
    }
    io::stdout().write_all(terminal::harmless(&listing).as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn sources_in(folder: &Folder) -> Result<Vec<PathBuf>> {
    let files = folder.assembly_files();
    let sources: Vec<PathBuf> = files.map(|file| folder.path().join(file)).collect();
    if sources.is_empty() && folder.flow_files().next().is_none() {
        bail!(
            "`{}` holds no .vis file and no .flow file; name a file, or the folder of an application",
            folder.path().display()
        );
    }
    Ok(sources)
}

/// What the folder's flows compile to. They have no bytecode, since they are compiled at load.
fn flow_listing(mut folder: Folder, args: &Args) -> Result<String> {
    if folder.flow_files().next().is_none() {
        return Ok(String::new());
    }
    if let Some(file) = &args.flags {
        folder.settings_mut().flags = vise_app::read_flags(file)?;
    }
    let application = folder.application()?;
    // The warnings about assembly are reported when it is assembled.
    let mut warnings = application.warnings().to_vec();
    warnings.retain(|warning| {
        !warning
            .file
            .as_ref()
            .is_some_and(|file| file.ends_with(".vis"))
    });
    terminal::report_problems(&warnings);
    Ok(vise_flow::listing(&application))
}

fn flag_names(args: &Args, is_folder: bool) -> Result<FlagNames> {
    if let Some(file) = &args.flags {
        return Ok(vise_app::read_flags(file)?
            .into_iter()
            .map(|flag| (flag.name, flag.number))
            .collect());
    }
    let folder = if is_folder {
        Some(args.file.as_path())
    } else {
        args.file.parent()
    };
    let folder = folder
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // A file in a folder that does not exist gets the message about the file.
    if folder.is_dir() {
        Ok(Folder::open(folder)?.settings().flag_names())
    } else {
        Ok(FlagNames::default())
    }
}

/// Reports every problem of one file, and gives its bytecode if none is an error.
fn assemble(path: &Path, flags: &FlagNames) -> Option<Vec<u8>> {
    let source = input::read_text(path)
        .map_err(|problem| terminal::report_problems(&[problem]))
        .ok()?;
    let assembly = vise_asm::assemble(&source, flags);
    let colour = terminal::wants_colour(&io::stderr());
    for diagnostic in assembly.diagnostics() {
        terminal::note(format_args!(
            "{}\n",
            diagnostic.render(&input::name_of(path), &source, colour)
        ));
    }
    (!assembly.has_errors()).then(|| vise_bytecode::encode(assembly.instructions()))
}

fn hex_line(bytes: &[u8]) -> Vec<u8> {
    let digits = bytes
        .iter()
        .flat_map(|byte| format!("{byte:02x}").into_bytes());
    digits.chain([b'\n']).collect()
}

fn write_single(args: &Args, bytes: &[u8]) -> Result<()> {
    match args
        .output
        .as_deref()
        .filter(|output| *output != Path::new("-"))
    {
        Some(output) if is_same_file(output, &args.file) => Err(terminal::usage_error(
            "the output would replace the source; give -o another name",
        )),
        Some(output) => output::write(output, bytes),
        None if io::stdout().is_terminal() && !args.hex => Err(terminal::usage_error(
            "bytecode is not written to a terminal; use -o FILE, or --hex to read it",
        )),
        None => Ok(io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush())?),
    }
}

fn write_node(args: &Args, source: &Path, bytes: &[u8]) -> Result<()> {
    let node = source.file_stem().unwrap_or_default();
    if args.hex && args.output.is_none() {
        return Ok(write!(
            io::stdout(),
            "{} {}",
            node.display(),
            String::from_utf8_lossy(bytes)
        )?);
    }
    let folder = args.output.as_deref().unwrap_or(&args.file);
    output::write(
        &folder
            .join(node)
            .with_extension(if args.hex { "hex" } else { "bin" }),
        bytes,
    )
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize()
        .is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
