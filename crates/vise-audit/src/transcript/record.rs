use std::fmt;
use std::time::SystemTime;

use vise_engine::{Application, Fault, Flag, Flags, Language, Outcome, Screen, Session};
use vise_state::{PhoneCall, SavedForm};
use vise_vm::flow::Instruction;

use super::pattern::{
    OPEN, escape, escape_exactly, expectation_for, leave_open, write_expectation,
};
use super::steps::DEFAULT_SUBSCRIBER;
use super::{date, pairs};

/// A transcript being written from a live dialog. `Display` gives its text, which holds all that was typed.
#[derive(Clone, Debug)]
pub struct Recording<'a> {
    application: &'a Application,
    lines: Vec<String>,
    /// Whether the last lines are a turn's, so that a blank one is due before any other.
    is_after_turn: bool,
    /// The service code, network and gateway that the lines so far have given.
    call: [String; 3],
}

impl<'a> Recording<'a> {
    /// Begins with the lines that give a new subscriber this session's id, language, flags and data,
    /// and with today's date if a question depends on it.
    pub fn new(application: &'a Application, session: &Session) -> Self {
        let mut recording = Self {
            application,
            lines: Vec::new(),
            is_after_turn: false,
            call: Default::default(),
        };
        if session.id() != DEFAULT_SUBSCRIBER {
            recording.add(&format!("subscriber {}", escape_exactly(session.id())));
        }
        if let Some(language) = application.language_of(session) {
            recording.language(language);
        }
        for flag in session
            .flags
            .iter()
            .filter(|flag| *flag >= Flags::FIRST_USER)
        {
            recording.flag(flag, true);
        }
        for (key, value) in session.data.iter() {
            recording.data(key, Some(value));
        }
        session
            .call
            .iter()
            .for_each(|call| recording.phone_call(call));
        let program = application.program();
        let mut code = program
            .nodes()
            .filter_map(|node| program.flow(node))
            .flatten();
        // An answer that is valid today may not be so next month.
        if code.any(|step| matches!(step, Instruction::Ask(ask) if ask.reader.to_string().contains("today"))) {
            recording.date(SystemTime::now());
        }
        recording
    }

    /// Adds a call's service code, network and gateway, where they differ from those so far. They hold from the next `dial`.
    pub fn phone_call(&mut self, call: &PhoneCall) {
        let facts = [
            ("service_code", &call.service_code),
            ("network", &call.network),
            ("gateway", &call.gateway),
        ];
        for (index, (word, text)) in facts.into_iter().enumerate() {
            if self.call[index] != *text {
                self.call[index].clone_from(text);
                self.add(&format!("{word} {}", escape_exactly(text)));
            }
        }
    }

    /// Adds the time of the turns from here on.
    pub fn date(&mut self, time: SystemTime) {
        self.add(&format!("date {}", date::write(time)));
    }

    /// Adds that the turn before must save this submission.
    pub fn saved(&mut self, saved: &SavedForm) {
        self.lines
            .push(format!("saved {}", pairs::write_form(saved)));
    }

    /// Adds a change of language.
    pub fn language(&mut self, language: Language) {
        self.add(&format!("language {language}"));
    }

    /// Adds the setting or resetting of a flag.
    pub fn flag(&mut self, flag: u32, on: bool) {
        self.add(&format!(
            "{} {}",
            if on { "set" } else { "reset" },
            self.flag_word(&Flag::Number(flag))
        ));
    }

    /// Adds a change of data; `None` deletes the key.
    pub fn data(&mut self, key: &str, value: Option<&str>) {
        let key = escape_exactly(key).replace('=', "{U+003D}");
        self.add(&match value {
            Some(value) => format!("data {key} = {}", escape_exactly(value)),
            None => format!("delete {key}"),
        });
    }

    /// Adds a result that stands in for a handler's; `None` gives the symbol back to its handler.
    pub fn handler(&mut self, symbol: &str, outcome: Option<&Outcome>) {
        let result = match outcome {
            None => "real".to_owned(),
            Some(Err(failure)) => format!("fails {}", failure.status),
            Some(Ok(reply)) => {
                let set = reply
                    .set
                    .iter()
                    .map(|flag| format!("set {} ", self.flag_word(flag)));
                let reset = reply
                    .reset
                    .iter()
                    .map(|flag| format!("reset {} ", self.flag_word(flag)));
                let word = |text: &str| {
                    if text.is_empty() {
                        "\"\"".to_owned()
                    } else {
                        pairs::escape_with(text, " =\"\u{a0}")
                    }
                };
                let fields = reply
                    .fields
                    .iter()
                    .map(|(name, value)| format!("field {} {} ", word(name), word(value)));
                let rows = reply.rows.iter().map(|row| {
                    let fields = row
                        .fields
                        .iter()
                        .map(|(name, value)| (&**name, value.as_str()));
                    pairs::write(
                        [(row.id.as_str(), row.label.as_str())]
                            .into_iter()
                            .chain(fields),
                    )
                });
                let (kind, text) = match &reply.refusal {
                    Some(reason) => ("refuses ", escape_exactly(reason)),
                    None if !reply.rows.is_empty() => {
                        ("rows ", rows.collect::<Vec<_>>().join(" | "))
                    }
                    None => (
                        if reply.accepts { "accepts " } else { "" },
                        escape_exactly(&reply.content),
                    ),
                };
                format!(
                    "{kind}{}= {text}",
                    fields.chain(set).chain(reset).collect::<String>()
                )
            }
        };
        self.add(&format!("handler {symbol} {result}"));
    }

    /// Adds a turn; `None` for the input means dialling. A fault is written as a turn that accepts
    /// any screen, so the transcript fails until the fault is fixed.
    pub fn turn(&mut self, input: Option<&str>, result: &Result<Screen, Fault>) {
        self.varying_turn(input, result, &[]);
    }

    /// Like [`turn`](Self::turn), and leaves open the words in which other runs of the turn differ.
    pub fn varying_turn(
        &mut self,
        input: Option<&str>,
        result: &Result<Screen, Fault>,
        other_runs: &[&Screen],
    ) {
        self.is_after_turn = !self.lines.is_empty();
        if let Err(fault) = result {
            self.add(&format!("# This gave a fault: {fault}"));
        }
        self.add(&input.map_or_else(
            || "dial".to_owned(),
            |input| format!("> {}", escape(input.trim())),
        ));
        let (mut screen, ends) = match result {
            Ok(screen) => (expectation_for(&screen.text, &[]), screen.end),
            Err(_) => (vec![OPEN.to_owned()], false),
        };
        for other in other_runs {
            leave_open(&mut screen, &expectation_for(&other.text, &[]));
        }
        self.lines.extend(write_expectation(&screen, ends));
        self.is_after_turn = true;
    }

    pub(super) fn add(&mut self, line: &str) {
        if std::mem::take(&mut self.is_after_turn) {
            self.lines.push(String::new());
        }
        self.lines.push(line.trim_end().to_owned());
    }

    /// A flag's name where that reads back as the flag, else its number.
    fn flag_word(&self, flag: &Flag) -> String {
        let is_plain = |name: &&str| {
            name.starts_with(char::is_alphabetic)
                && name
                    .chars()
                    .all(|part| part.is_alphanumeric() || part == '_')
                && !["set", "reset"].contains(name)
        };
        match flag {
            Flag::Name(name) => escape(name),
            Flag::Number(number) => self
                .application
                .flag_name(*number)
                .filter(is_plain)
                .map_or_else(|| number.to_string(), str::to_owned),
        }
    }
}

impl fmt::Display for Recording<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}
