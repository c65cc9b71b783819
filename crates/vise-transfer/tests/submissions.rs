//! Submissions as results, and in backups.
#![allow(missing_docs, clippy::unwrap_used)]

use std::io::{self, Write};

use vise_state::SavedForm;
use vise_store::{MemoryStore, Store, Submission, SubmissionId};
use vise_transfer::results::{self, Format, MAX_COLUMNS};
use vise_transfer::{Event, Import, Records, Time, TransferError};

fn save(store: &MemoryStore, second: u64, answers: &[(&str, &str)]) {
    let answers = answers
        .iter()
        .map(|&(name, value)| (name.to_owned(), value.into()));
    let id = SubmissionId(u128::MAX - u128::from(second));
    let saved = SavedForm::new(
        "poll",
        id,
        second * 1000,
        "+254700000001",
        "sw".parse().ok(),
        answers.collect(),
    );
    store.add_submission(&saved.encode().unwrap()).unwrap();
}

fn save_unreadable(store: &MemoryStore) {
    let newer = Submission::new("poll", SubmissionId(u128::MAX), 0, "kiosk", vec![9, 9]);
    store.add_submission(&newer).unwrap();
}

fn results(store: &MemoryStore, since_ms: u64, format: Format) -> String {
    let mut out = Vec::new();
    results::write(store, "poll", Time::from_millis(since_ms), format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The rows, less the first `skipped` columns, with `|` between the cells.
fn table(store: &MemoryStore, since_ms: u64, skipped: usize) -> Vec<String> {
    let text = results(store, since_ms, Format::Csv);
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes());
    let join = |row: csv::StringRecord| row.iter().skip(skipped).collect::<Vec<_>>().join("|");
    reader.records().map(Result::unwrap).map(join).collect()
}

#[test]
fn a_table_has_a_mark_quotes_and_windows_line_ends() {
    let store = MemoryStore::new();
    save(&store, 1, &[("name", "ሰላም, \"محمد\"\n王")]);
    assert_eq!(
        results(&store, 0, Format::Csv),
        "\u{feff}id,time,subscriber,language,name\r\n\
         fffffffffffffffffffffffffffffffe,1970-01-01T00:00:01.000Z,'+254700000001,swa,\"ሰላም, \"\"محمد\"\"\n王\"\r\n"
    );
}

#[test]
fn a_form_that_changed_has_a_column_for_every_answer() {
    let store = MemoryStore::new();
    save(&store, 1, &[("crop", "maize"), ("bags", "4")]);
    save(&store, 2, &[("ward", "007"), ("crop", "tea")]);
    assert_eq!(
        table(&store, 0, 4),
        ["crop|bags|ward", "maize|4|", "tea||'007"]
    );
    assert_eq!(table(&store, 2000, 4), ["ward|crop", "'007|tea"]);
    assert_eq!(table(&store, 2001, 0), ["id|time|subscriber|language"]);
}

#[test]
fn an_answer_keeps_its_name_when_a_fixed_column_has_it() {
    let store = MemoryStore::new();
    save(
        &store,
        1,
        &[("id", "1"), ("_id", "2"), ("Time", "3"), ("=x", "4")],
    );
    assert_eq!(
        table(&store, 0, 0)[0],
        "__id|_time|subscriber|language|id|_id|Time|'=x"
    );
    assert_eq!(table(&store, 0, 4)[1], "1|2|3|4");
}

#[test]
fn json_lines_hold_values_exactly() {
    let store = MemoryStore::new();
    save(&store, 1, &[("z", "=1\u{9b}"), ("id", "007")]);
    assert_eq!(
        results(&store, 0, Format::JsonLines),
        r#"{"id":"fffffffffffffffffffffffffffffffe","time":"1970-01-01T00:00:01.000Z","subscriber":"+254700000001","language":"swa","answers":{"z":"=1\u009b","id":"007"}}"#.to_owned() + "\n"
    );
}

#[test]
fn an_unreadable_submission_has_a_row_that_says_so() {
    let store = MemoryStore::new();
    save_unreadable(&store);
    save(&store, 1, &[("crop", "tea")]);
    let rows = table(&store, 0, 4);
    assert_eq!([&rows[0], &rows[2]], ["crop|error", "tea|"]);
    assert!(rows[1].ends_with("upgrade vise"), "{rows:?}");
}

#[test]
fn what_is_saved_during_an_export_never_breaks_the_table() {
    struct SavesWhenWritten<'a>(&'a MemoryStore, Vec<u8>);
    impl Write for SavesWhenWritten<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            save(self.0, 1, &[("new", "earlier")]);
            save(self.0, 3, &[("crop", "later")]);
            self.1.write(bytes)
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let store = MemoryStore::new();
    save(&store, 2, &[("crop", "tea")]);
    let before = results(&store, 0, Format::Csv);
    let mut out = SavesWhenWritten(&store, Vec::new());
    results::write(&store, "poll", Time::default(), Format::Csv, &mut out).unwrap();
    assert_eq!(out.1, before.as_bytes());
}

#[test]
fn a_table_too_wide_for_a_spreadsheet_is_refused() {
    let store = MemoryStore::new();
    let names: Vec<String> = (0..MAX_COLUMNS).map(|number| number.to_string()).collect();
    save(
        &store,
        1,
        &names
            .iter()
            .map(|name| (name.as_str(), ""))
            .collect::<Vec<_>>(),
    );
    let written = results::write(&store, "poll", Time::default(), Format::Csv, io::sink());
    assert!(matches!(written, Err(TransferError::TooManyColumns(_))));
}

#[test]
fn a_backup_restores_every_submission_once() {
    let (old, new) = (MemoryStore::new(), MemoryStore::new());
    save_unreadable(&old);
    (1..=2500).for_each(|second| save(&old, second, &[("z", "1"), ("a", "\u{1b}")]));
    let (mut backup, mut copy, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    let mut note = |event: Event<'_>| {
        if let Event::Warning(warning) = event {
            warnings.push(warning.to_owned());
        }
    };
    let exported = vise_transfer::export(&old, Records::Live, &mut backup, &mut note).unwrap();
    let copied = vise_transfer::copy_export(&*backup, &mut copy, &mut note).unwrap();
    assert_eq!((exported.submissions, exported), (2501, copied));
    assert!(backup == copy && warnings.len() == 2 && warnings[0] == warnings[1]);

    let import = |is_dry_run| {
        Import::new(&new)
            .dry_run(is_dry_run)
            .receive(&backup)
            .unwrap()
            .summary
            .submissions
    };
    assert_eq!(
        [import(true), import(false), import(false)],
        [2501, 2501, 0]
    );
    let all = |store: &MemoryStore| store.latest_submissions("poll", 3000).unwrap();
    assert_eq!(all(&old), all(&new));
}

#[test]
fn a_submission_of_version_1_opens_and_bad_ones_are_named() {
    let line = r#"{"form":{"name":"poll","time_ms":1000,"subscriber":"a"},"id":"0000000000000000000000000000000f","version":1,"submission":{"language":null,"answers":[["crop","tea"]]}}"#;
    let bad = [
        ("0f", "0g", "32 hexadecimal digits"),
        ("\"version\":1", "\"version\":9", "upgrade vise"),
        ("\"poll\"", "\"\"", "the name of a form"),
        ("\"tea\"", "4321", "its `submission` is not"),
        (":1000", ":999999999999999999", "after the year 9999"),
    ];
    let lines: String = bad
        .iter()
        .map(|(old, new, _)| line.replace(old, new) + "\n")
        .collect();
    let store = MemoryStore::new();
    let receipt = Import::new(&store)
        .receive((lines + line).as_bytes())
        .unwrap();
    assert_eq!(receipt.refusals.len(), bad.len());
    for ((_, reason), (.., expected)) in receipt.refusals.iter().zip(bad) {
        assert!(reason.contains(expected), "{reason}");
    }
    assert_eq!(table(&store, 0, 2)[1], "a||tea");
}
