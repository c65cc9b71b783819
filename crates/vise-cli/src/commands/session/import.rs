use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use encoding_rs_io::DecodeReaderBytesBuilder;
use vise_state::store::{BatchOptions, BatchOutcome, MAX_RECORD_BYTES, Store};

use super::line;
use super::progress::Progress;
use crate::terminal;

/// Read sessions from an export; those that the store already has are kept
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session import backup.jsonl
  vise session export | vise session import --store redis://localhost")]
pub(super) struct Args {
    /// The file to read [default: standard input]
    file: Option<PathBuf>,
    /// Replace the sessions that the store already has
    #[arg(long)]
    overwrite: bool,
    /// Let the imported sessions expire after this many days without a call [default: never]
    #[arg(long, value_name = "DAYS", value_parser = clap::value_parser!(u32).range(1..))]
    retention_days: Option<u32>,
}

/// JSON takes at most six bytes for one of a record.
const MAX_LINE_BYTES: u64 = 8 * MAX_RECORD_BYTES as u64;

/// A batch is written when it has this many sessions or bytes.
const BATCH_SESSIONS: usize = 1000;
const BATCH_BYTES: usize = 16 * 1024 * 1024;

pub(super) fn run(args: &Args, store: &dyn Store) -> Result<ExitCode> {
    let source: Box<dyn Read> = match args.file.as_deref().filter(|path| *path != Path::new("-")) {
        Some(path) => Box::new(
            File::open(path).with_context(|| format!("`{}` cannot be read", path.display()))?,
        ),
        None => Box::new(io::stdin().lock()),
    };
    // PowerShell's `>` writes UTF-16.
    let mut reader = BufReader::new(
        DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .strip_bom(true)
            .build(source),
    );
    let retention = args
        .retention_days
        .map(|days| Duration::from_hours(24) * days);
    let options = BatchOptions::default()
        .overwrite(args.overwrite)
        .retention(retention);
    let mut importer = Importer {
        store,
        options,
        batch: Vec::new(),
        bytes: 0,
        progress: Progress::new("imported"),
        kept: 0,
        refused: 0,
    };

    let mut text = Vec::new();
    for number in 1u64.. {
        text.clear();
        let session = match reader
            .by_ref()
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut text)? as u64
        {
            0 => break,
            MAX_LINE_BYTES if !text.ends_with(b"\n") => {
                reader.skip_until(b'\n')?;
                Err(anyhow!("it is over the limit of {MAX_LINE_BYTES} bytes"))
            }
            _ if text.trim_ascii().is_empty() => continue,
            _ => line::read(&text),
        };
        match session {
            Ok(session) => importer.add(session)?,
            Err(error) => importer.refuse(&format!("line {number}"), &error.to_string()),
        }
    }
    importer.finish()
}

struct Importer<'a> {
    store: &'a dyn Store,
    options: BatchOptions,
    batch: Vec<(String, Vec<u8>)>,
    bytes: usize,
    progress: Progress,
    kept: u64,
    refused: u64,
}

impl Importer<'_> {
    fn add(&mut self, session: (String, Vec<u8>)) -> Result<()> {
        self.bytes += session.1.len();
        self.batch.push(session);
        if self.batch.len() >= BATCH_SESSIONS || self.bytes >= BATCH_BYTES {
            self.write()
        } else {
            Ok(())
        }
    }

    fn write(&mut self) -> Result<()> {
        let ids: Vec<String> = self.batch.iter().map(|(id, _)| id.clone()).collect();
        self.bytes = 0;
        for (id, outcome) in ids.iter().zip(
            self.store
                .save_batch(std::mem::take(&mut self.batch), self.options)?,
        ) {
            match outcome {
                BatchOutcome::Written => self.progress.add_one(),
                BatchOutcome::Kept => self.kept += 1,
                BatchOutcome::Busy => self.refuse(
                    &format!("session {id:?}"),
                    "it is in the middle of a turn; import it again",
                ),
            }
        }
        Ok(())
    }

    fn refuse(&mut self, what: &str, reason: &str) {
        self.refused += 1;
        terminal::note(format_args!("error: {what} is not imported: {reason}"));
    }

    fn finish(mut self) -> Result<ExitCode> {
        self.write()?;
        let mut remark = String::new();
        if self.kept > 0 {
            remark += &format!(
                "; kept {} that the store already had (--overwrite replaces them)",
                self.kept
            );
        }
        if self.refused > 0 {
            remark += &format!("; refused {}", self.refused);
        }
        self.progress.say(&remark);
        Ok(ExitCode::from(u8::from(self.refused > 0)))
    }
}
