#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod findings;
mod fitting;
mod graph;
mod random;
mod soundness;
mod transcripts;

use std::fs;

use vise_app::Folder;
use vise_audit::{CheckOptions, Code, Level, Report, check};
use vise_engine::{Application, BuildError, Engine};

/// The files of an application folder. Symbols that start with `h` have handlers.
#[derive(Clone, Debug)]
pub struct Case(Vec<(String, String)>);

const SETTINGS: &str = "unit = \"gsm\"\ncountry = \"KE\"\n[flags]\nseen = 8\npaid = { number = 9, scope = \"dialog\" }\n";

/// An application of one file of flows, in which `'` stands for a double quote.
pub fn flows(text: &str) -> Case {
    Case(vec![
        ("vise.toml".into(), SETTINGS.into()),
        ("app.flow".into(), text.replace('\'', "\"")),
    ])
}

impl Case {
    pub fn file(mut self, name: &str, text: &str) -> Self {
        self.0.push((name.into(), text.into()));
        self
    }

    /// Adds a top-level line to `vise.toml`.
    pub fn setting(mut self, line: &str) -> Self {
        self.0[0].1.insert_str(0, &format!("{line}\n"));
        self
    }

    pub fn size(self, size: u32) -> Self {
        self.setting(&format!("size = {size}"))
    }

    pub fn catalogue(self, language: &str, entries: &[(&str, &str)]) -> Self {
        let entries = entries
            .iter()
            .map(|(id, text)| format!("msgid \"{id}\"\nmsgstr \"{text}\"\n\n"));
        self.file(
            &format!("locale/{language}/default.po"),
            &entries.collect::<String>(),
        )
    }

    pub fn load(&self) -> Result<(Application, CheckOptions), BuildError> {
        let place = tempfile::tempdir().unwrap();
        for (name, text) in &self.0 {
            let path = place.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let folder = Folder::open(place.path())?;
        Ok((folder.application()?, folder.section("check")?))
    }

    pub fn application(&self) -> Application {
        self.load().unwrap_or_else(|error| panic!("{error}")).0
    }

    pub fn report(&self) -> Report {
        let (application, mut options) = self.load().unwrap_or_else(|error| panic!("{error}"));
        // Nearly every case with a language would have this finding, so a case must ask for it.
        options
            .levels
            .entry(Code::UntranslatedBuiltIn)
            .or_insert(Level::Allow);
        let engine = handler_names(&application)
            .iter()
            .fold(Engine::new(application), |engine, name| {
                engine.handler(name, |_| panic!("the check ran a handler"))
            });
        check(&engine, &options)
    }

    /// Each finding is its code and line, then its language, inputs, `+FLAG`s, failing `!HANDLER`s,
    /// refusing `-HANDLER`s and conditions.
    #[track_caller]
    pub fn finds(&self, expected: &[&str]) -> Report {
        let report = self.report();
        let lines = report.findings().iter().map(|finding| {
            let file = finding
                .file
                .as_deref()
                .unwrap()
                .trim_start_matches("app.flow");
            let mut words = vec![format!(
                "{} {file}:{}",
                finding.code,
                finding.line.unwrap_or(0)
            )];
            words.extend(finding.language.map(|language| language.to_string()));
            words.extend(
                (!finding.inputs.is_empty()).then(|| format!("[{}]", finding.inputs.join(" "))),
            );
            for (mark, names) in [
                ("+", &finding.flags),
                ("!", &finding.failing),
                ("-", &finding.refusing),
            ] {
                words.extend(names.iter().map(|name| format!("{mark}{name}")));
            }
            words.extend(
                finding
                    .conditions
                    .iter()
                    .map(|condition| format!("({condition})")),
            );
            words.join(" ")
        });
        assert_eq!(
            lines.collect::<Vec<_>>(),
            expected,
            "{:#?}",
            report.findings()
        );
        report
    }
}

pub fn handler_names(application: &Application) -> Vec<String> {
    let names = application
        .program()
        .symbols()
        .map(|symbol| application.program().symbol_name(symbol));
    names
        .filter(|name| name.starts_with('h'))
        .map(str::to_owned)
        .collect()
}
