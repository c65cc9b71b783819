use std::fmt;

use vise_engine::{Application, Fault, Flags, Screen, Session};

use super::DEFAULT_SUBSCRIBER;
use super::pattern::{escape, escape_exactly, expectation_for, write_expectation};

/// A transcript being written from a live dialog. `Display` gives its text, which holds all that was typed.
#[derive(Clone, Debug)]
pub struct Recording {
    lines: Vec<String>,
}

impl Recording {
    /// Begins with the lines that give a new subscriber this session's id, language, flags and data.
    pub fn new(application: &Application, session: &Session) -> Self {
        let mut lines = Vec::new();
        if session.id() != DEFAULT_SUBSCRIBER {
            lines.push(format!("subscriber {}", escape_exactly(session.id())));
        }
        lines.extend(
            application
                .language_of(session)
                .map(|language| format!("language {language}")),
        );
        for flag in session
            .flags
            .iter()
            .filter(|flag| *flag >= Flags::FIRST_USER)
        {
            let name = application
                .flag_name(flag)
                .filter(|name| is_plain_name(name));
            lines.push(format!(
                "set {}",
                name.map_or_else(|| flag.to_string(), str::to_owned)
            ));
        }
        for (key, value) in session.data.iter() {
            let key = escape_exactly(key).replace('=', "{U+003D}");
            lines.push(
                format!("data {key} = {}", escape_exactly(value))
                    .trim_end()
                    .to_owned(),
            );
        }
        Self { lines }
    }

    /// Adds a turn; `None` for the input means dialling. A fault is written as a turn that accepts
    /// any screen, so the transcript fails until the fault is mended.
    pub fn turn(&mut self, input: Option<&str>, result: &Result<Screen, Fault>) {
        if !self.lines.is_empty() {
            self.lines.push(String::new());
        }
        if let Err(fault) = result {
            self.lines.push(format!("# This gave a fault: {fault}"));
        }
        self.lines.push(match input {
            Some(input) => format!("> {}", escape(input.trim())).trim_end().to_owned(),
            None => "dial".to_owned(),
        });
        self.lines.extend(match result {
            Ok(screen) => write_expectation(&expectation_for(&screen.text, &[]), screen.end),
            Err(_) => vec!["| {...}".to_owned()],
        });
    }
}

/// Whether a flag's name reads back as that name.
fn is_plain_name(name: &str) -> bool {
    !name.is_empty()
        && name.parse::<u32>().is_err()
        && !name.contains(|part: char| part.is_whitespace() || part.is_control())
}

impl fmt::Display for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}
