#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod control_flow;
mod graph;
mod lints;
mod loops;
mod random;
mod screens;
mod soundness;
mod subscribers;

use vise_audit::{CheckOptions, Code, Level, Report, check};
use vise_engine::{Application, Engine, Settings, Source};

/// An application in a line or two. A file is `NODE.vis`, `NODE.hbs`, `SYMBOL.txt` or `LABEL.label`,
/// with `:LANG` after it for a translation. In code, `;` ends a line. Symbols that start with `h` have handlers.
#[derive(Default)]
pub struct Case {
    files: Vec<(String, String)>,
    settings: Settings,
    options: CheckOptions,
}

pub fn case(files: &[(&str, &str)]) -> Case {
    Case {
        files: files
            .iter()
            .map(|(name, text)| (name.to_string(), text.to_string()))
            .collect(),
        ..Case::default()
    }
}

impl Case {
    pub fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    pub fn size(self, size: u32) -> Self {
        self.with(|settings| settings.layout.size = size)
    }

    pub fn options(self, options: serde_json::Value) -> Self {
        Self {
            options: serde_json::from_value(options).unwrap(),
            ..self
        }
    }

    pub fn application(&self) -> Application {
        let mut builder = Application::builder(self.settings.clone());
        for (file, text) in &self.files {
            let mut source = Source::new(text).file(file);
            source.language = file.split_once(':').map(|(_, code)| code.parse().unwrap());
            builder = match file.split(':').next().unwrap().split_once('.').unwrap() {
                (node, "vis") => builder.node(node, text.replace(';', "\n")),
                (node, "hbs") => builder.template(node, source),
                (symbol, "txt") => builder.content(symbol, source),
                (label, _) => builder.label(label, source),
            };
        }
        builder.build().unwrap()
    }

    pub fn report(&self) -> Report {
        let mut engine = Engine::new(self.application());
        let program = engine.application().program().clone();
        for name in program
            .symbols()
            .map(|symbol| program.symbol_name(symbol))
            .filter(|name| name.starts_with('h'))
        {
            engine = engine.handler(name, |_| panic!("the check ran a handler"));
        }
        // Nearly every case with a language would have this finding, so a case must ask for it.
        let mut options = self.options.clone();
        options
            .levels
            .entry(Code::UntranslatedBuiltIn)
            .or_insert(Level::Allow);
        check(&engine, &options)
    }

    /// Each finding is `CODE FILE:LINE`, then its language, inputs, `+FLAG`s and failing `!SYMBOL`s.
    #[track_caller]
    pub fn finds(&self, expected: &[&str]) -> Report {
        let report = self.report();
        let lines = report.findings().iter().map(|finding| {
            let mut words = vec![format!(
                "{} {}:{}",
                finding.code,
                finding.file.as_deref().unwrap_or(""),
                finding.line.unwrap_or(0)
            )];
            words.extend(finding.language.map(|language| language.to_string()));
            words.extend(
                (!finding.inputs.is_empty()).then(|| format!("[{}]", finding.inputs.join(" "))),
            );
            words.extend(finding.flags.iter().map(|flag| format!("+{flag}")));
            words.extend(finding.failing.iter().map(|symbol| format!("!{symbol}")));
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
