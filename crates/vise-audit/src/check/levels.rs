//! The level of a finding: from a comment at its line, else from the settings, else its code's own.

use foldhash::{HashMap, HashSet};
use vise_engine::{Application, Problem};

use super::code::{Code, Level};
use super::options::CheckOptions;
use super::rules::Candidate;

pub(super) struct Levels<'a> {
    application: &'a Application,
    options: &'a CheckOptions,
    comments: HashMap<(&'a str, u32, Code), Level>,
    /// Comments that cannot be followed.
    pub(super) problems: Vec<Problem>,
}

impl<'a> Levels<'a> {
    pub(super) fn new(application: &'a Application, options: &'a CheckOptions) -> Self {
        let mut levels = Self {
            application,
            options,
            comments: HashMap::default(),
            problems: Vec::new(),
        };
        // The flows of one file share its text.
        let mut files = HashSet::default();
        for node in application.program().nodes() {
            if let Some((file, Some(text))) = application.code_source(node)
                && files.insert(file)
            {
                levels.read(file, text, 1, "#");
            }
            for language in application.languages_and_plain() {
                if let Some((_, source)) = application.template(node, language)
                    && let Some(file) = source
                        .file
                        .as_deref()
                        .filter(|_| source.language == language)
                {
                    levels.read(file, &source.text, source.line, "{{!");
                }
            }
        }
        levels
    }

    pub(super) fn of(&self, candidate: &Candidate) -> Level {
        let code = candidate.finding.code;
        let own = candidate
            .finding
            .file
            .as_deref()
            .zip(candidate.finding.line);
        let instruction = candidate.position.and_then(|at| {
            Some((
                self.application.code_source(at.node)?.0,
                self.application.line(at)?,
            ))
        });
        let commented = own
            .into_iter()
            .chain(instruction)
            .find_map(|(file, line)| self.comments.get(&(file, line, code)));
        let chosen = commented
            .or(self.options.levels.get(&code))
            .filter(|_| code.is_adjustable());
        let is_off = code.is_style() && self.application.settings().go_vise;
        chosen.copied().unwrap_or(if is_off {
            Level::Allow
        } else {
            code.default_level()
        })
    }

    /// A comment that has a line to itself speaks of the next line that has more than a comment.
    fn read(&mut self, file: &'a str, text: &str, first_line: u32, opener: &str) {
        let mut waiting = Vec::new();
        for (line, written) in
            (first_line..=u32::MAX).zip(text.trim_start_matches('\u{feff}').lines())
        {
            let mut comments = written
                .split(opener)
                .skip(1)
                .map(|comment| comment.trim_start_matches([' ', '\t', '-']));
            if let Some(directive) = comments.find_map(|comment| comment.strip_prefix("vise:")) {
                match parse(directive) {
                    Ok(changes) => waiting.extend(changes),
                    Err(message) => self
                        .problems
                        .push(Problem::warning(message).file(file).line(line)),
                }
            }
            let is_alone = written.trim_start().starts_with(opener) || written.trim().is_empty();
            self.comments.extend(
                waiting
                    .iter()
                    .map(|&(code, level)| ((file, line, code), level)),
            );
            if !is_alone {
                waiting.clear();
            }
        }
    }
}

/// Reads `allow orphan-load, double-call`. A reason may follow `--` or a colon.
fn parse(directive: &str) -> Result<Vec<(Code, Level)>, String> {
    const FORM: &str = "this comment changes no level; write `vise: allow CODE`, or `warn` or `deny` in place of `allow`";
    let directive = directive
        .split("--")
        .next()
        .and_then(|text| text.split([':', '}', '#', '(']).next());
    let mut words = directive
        .unwrap_or_default()
        .split([' ', '\t', ','])
        .filter(|word| !word.is_empty());
    let level = match words.next() {
        Some("allow") => Level::Allow,
        Some("warn" | "warning") => Level::Warning,
        Some("deny" | "error") => Level::Error,
        _ => return Err(FORM.into()),
    };
    let changes = words.map(|word| {
        word.parse::<Code>()
            .map(|code| (code, level))
            .map_err(|error| error.to_string())
    });
    changes.collect::<Result<Vec<_>, _>>().and_then(|all| {
        if all.is_empty() {
            Err(FORM.into())
        } else {
            Ok(all)
        }
    })
}
