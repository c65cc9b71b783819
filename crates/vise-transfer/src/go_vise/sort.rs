//! Sorts more entries than fit in memory, through temporary files.
//!
//! The files hold subscribers' data. They have no name, so they are gone however the process ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek};

use bincode::config::standard;

use super::entry::Entry;

/// How much memory go-vise's entries may take before they are moved to a temporary file.
pub const SORT_MEMORY_BYTES: usize = 32 * 1024 * 1024;

/// This many files are merged into one, so that no source can use up the file descriptors.
const MAX_FILES: usize = 128;

pub(super) struct Sorter {
    memory_limit: usize,
    memory_used: usize,
    in_memory: Vec<Entry>,
    /// Each file is sorted.
    files: Vec<File>,
}

impl Sorter {
    pub(super) fn new(memory_limit: usize) -> Self {
        Self {
            memory_limit,
            memory_used: 0,
            in_memory: Vec::new(),
            files: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, entry: Entry) -> io::Result<()> {
        self.memory_used += entry.memory_bytes();
        self.in_memory.push(entry);
        if self.memory_used < self.memory_limit {
            return Ok(());
        }
        self.memory_used = 0;
        self.in_memory.sort_unstable();
        let file = write_file(self.in_memory.drain(..).map(Ok))?;
        self.files.push(file);
        if self.files.len() == MAX_FILES {
            let all = Sorted::merge(self.files.drain(..).map(read_file).collect())?;
            self.files.push(write_file(all)?);
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> io::Result<Sorted> {
        self.in_memory.sort_unstable();
        let mut runs: Vec<Run> = self.files.into_iter().map(read_file).collect();
        runs.push(Box::new(self.in_memory.into_iter().map(Ok)));
        Sorted::merge(runs)
    }
}

/// Some of the entries, in order.
type Run = Box<dyn Iterator<Item = io::Result<Entry>>>;

fn write_file(entries: impl Iterator<Item = io::Result<Entry>>) -> io::Result<File> {
    let mut out = BufWriter::new(tempfile::tempfile()?);
    for entry in entries {
        bincode::serde::encode_into_std_write(entry?, &mut out, standard()).map_err(|error| {
            match error {
                bincode::error::EncodeError::Io { inner, .. } => inner,
                other => io::Error::other(other),
            }
        })?;
    }
    let mut file = out.into_inner()?;
    file.rewind()?;
    Ok(file)
}

fn read_file(file: File) -> Run {
    let mut reader = BufReader::new(file);
    Box::new(std::iter::from_fn(move || match reader.fill_buf() {
        Ok([]) => None,
        Ok(_) => {
            let entry = bincode::serde::decode_from_std_read(&mut reader, standard());
            Some(entry.map_err(io::Error::other))
        }
        Err(error) => Some(Err(error)),
    }))
}

/// All the entries, in order.
pub(super) struct Sorted {
    runs: Vec<Run>,
    /// The next entry of each run that has one, with that run's index.
    heads: BinaryHeap<Reverse<(Entry, usize)>>,
}

impl Sorted {
    fn merge(runs: Vec<Run>) -> io::Result<Self> {
        let heads = BinaryHeap::new();
        let mut sorted = Self { runs, heads };
        (0..sorted.runs.len()).try_for_each(|run| sorted.advance(run))?;
        Ok(sorted)
    }

    fn advance(&mut self, run: usize) -> io::Result<()> {
        if let Some(entry) = self.runs[run].next() {
            self.heads.push(Reverse((entry?, run)));
        }
        Ok(())
    }
}

impl Iterator for Sorted {
    type Item = io::Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        let Reverse((entry, run)) = self.heads.pop()?;
        Some(self.advance(run).map(|()| entry))
    }
}

#[cfg(test)]
mod tests {
    use super::super::entry::Content;
    use super::*;

    #[test]
    fn entries_come_back_in_order_within_the_limits_on_memory_and_files() {
        let entry = |number: u32| Entry {
            id: (number * 7919 % 1009).to_string(),
            other_spelling: None,
            source: 0,
            content: Content::State {
                flags: vec![number],
                language: "sw".parse().ok(),
            },
        };
        let mut entries: Vec<Entry> = (0..3001).map(entry).collect();
        let mut sorter = Sorter::new(5 * entries[0].memory_bytes());
        for entry in &entries {
            sorter.add(entry.clone()).unwrap();
            assert!(sorter.in_memory.len() < 5 && sorter.files.len() < MAX_FILES);
        }
        let sorted: Vec<Entry> = sorter.finish().unwrap().map(Result::unwrap).collect();
        entries.sort();
        assert_eq!(sorted, entries);
    }
}
