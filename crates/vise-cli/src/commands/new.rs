use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};

use crate::terminal::harmless;

/// Write a small application in two languages, with tests
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise new shop
  vise new shop --assembly    in assembly, with a Lua handler, in place of a flow
  vise new .                  in the current folder, which must be empty but for hidden files")]
pub(crate) struct Args {
    /// The folder to make
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
    /// Write it in assembly and templates, in place of a flow
    #[arg(long)]
    assembly: bool,
}

/// Gives the name and the text of each file in a folder under `new/`.
macro_rules! starter {
    ($folder:literal: $($name:literal,)*) => { &[$(($name, include_str!(concat!("new/", $folder, "/", $name)))),*] };
}

const FLOW: &[(&str, &str)] = starter![
    "flow":
    "locale/swa/default.po",
    "seeds.csv",
    "shop.flow",
    "tests/language.txt",
    "tests/order.txt",
    "vise.toml",
];

const ASSEMBLY: &[(&str, &str)] = starter![
    "assembly":
    "goodbye.hbs",
    "goodbye.vis",
    "goodbye_swa.hbs",
    "handlers.lua",
    "labels.toml",
    "language.hbs",
    "language.vis",
    "language_chosen.vis",
    "language_swa.hbs",
    "order.hbs",
    "order.vis",
    "order_swa.hbs",
    "ordered.hbs",
    "ordered.vis",
    "ordered_swa.hbs",
    "price_list.txt",
    "price_list_swa.txt",
    "prices.hbs",
    "prices.vis",
    "prices_swa.hbs",
    "refused.hbs",
    "refused.vis",
    "refused_swa.hbs",
    "root.hbs",
    "root.vis",
    "root_swa.hbs",
    "tests/language.txt",
    "tests/order.txt",
    "vise.toml",
];

const NEXT_STEPS: &[(&str, &str)] = &[
    #[cfg(feature = "server")]
    ("dev", "try it on a phone in the browser"),
    ("run", "try it in the terminal"),
    ("check", "prove that every screen fits"),
    ("test", "play the transcripts in tests/"),
];

pub(crate) fn run(Args { folder, assembly }: Args) -> Result<ExitCode> {
    let shown = folder.to_string_lossy();
    let is_free =
        is_free(&folder).with_context(|| format!("`{shown}` cannot be used as a folder"))?;
    ensure!(
        is_free,
        "`{shown}` is not empty, so nothing was written; name a new folder"
    );
    let (files, first) = if assembly {
        (ASSEMBLY, "root.vis")
    } else {
        (FLOW, "shop.flow")
    };
    for (name, text) in files {
        let file = folder.join(name);
        create(&file, text).with_context(|| format!("`{}` cannot be written", file.display()))?;
    }

    let mut output = io::stdout().lock();
    writeln!(
        output,
        "Wrote a farm shop in English and Swahili. Its first menu is in {first}. Next:\n"
    )?;
    if folder != Path::new(".") {
        writeln!(output, "  cd {}", harmless(&for_shell(&shown)))?;
    }
    for (command, purpose) in NEXT_STEPS {
        writeln!(output, "  vise {command:<7} # {purpose}")?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Whether a folder is absent, or holds only hidden entries such as `.git`.
fn is_free(folder: &Path) -> io::Result<bool> {
    match fs::read_dir(folder) {
        Ok(mut entries) => Ok(entries.all(|entry| {
            entry.is_ok_and(|entry| entry.file_name().as_encoded_bytes().starts_with(b"."))
        })),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(true),
        Err(error) => Err(error),
    }
}

fn create(file: &Path, text: &str) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(file)?.write_all(text.as_bytes())
}

fn for_shell(path: &str) -> Cow<'_, str> {
    if path
        .chars()
        .all(|part| part.is_alphanumeric() || "_-./".contains(part))
    {
        path.into()
    } else {
        format!("'{}'", path.replace('\'', r"'\''")).into()
    }
}
