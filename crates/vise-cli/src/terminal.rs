//! Writing to a person: colour, errors, and text that must not drive the terminal.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use vise_engine::{BuildError, Fault, Problem};

/// Whether to colour what is written to a stream.
pub(crate) fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The text with every control character but newline and tab spelled out.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    let is_harmful = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    if !text.contains(is_harmful) {
        return Cow::Borrowed(text);
    }
    let spell = |character: char| {
        if is_harmful(character) {
            character.escape_default().collect()
        } else {
            String::from(character)
        }
    };
    Cow::Owned(text.chars().map(spell).collect())
}

/// One line of JSON in which no control character stands raw; serde_json leaves DEL and C1 as they are.
pub(crate) fn json_line(value: &impl serde::Serialize) -> serde_json::Result<String> {
    let json = serde_json::to_string(value)?;
    if !json.contains(char::is_control) {
        return Ok(json);
    }
    let spell = |character: char| match character.is_control() {
        true => format!("\\u{:04x}", u32::from(character)),
        false => String::from(character),
    };
    Ok(json.chars().map(spell).collect())
}

/// Writes a line to standard error. If even that is closed, there is no one to tell.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(crate) fn report_problems(problems: &[Problem]) {
    let colour = wants_colour(&io::stderr());
    let rendered: Vec<String> = problems
        .iter()
        .map(|problem| problem.render(colour))
        .collect();
    if !rendered.is_empty() {
        note(rendered.join("\n\n"));
    }
}

/// Says why a command failed, and gives its exit status.
pub(crate) fn report(error: &anyhow::Error) -> ExitCode {
    if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        // The reader, such as `head`, has what it wanted.
        return ExitCode::SUCCESS;
    }
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        note(usage.to_string().trim_end());
        return ExitCode::from(2);
    }
    if let Some(build) = error.downcast_ref::<BuildError>() {
        report_problems(&build.problems);
    } else if let Some(fault) = error.downcast_ref::<Fault>() {
        report_fault(fault);
    } else {
        report_problems(&[Problem::error(describe(error))]);
    }
    ExitCode::FAILURE
}

/// An error and its causes on one line, without a cause that the message already holds.
pub(crate) fn describe(error: &anyhow::Error) -> String {
    let mut message = String::new();
    for cause in error.chain().map(ToString::to_string) {
        if message.is_empty() {
            message = cause;
        } else if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    message
}

/// A mistake in the command line that clap cannot see. It exits 2.
pub(crate) fn usage_error(message: impl Display) -> anyhow::Error {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message).into()
}

pub(crate) fn report_fault(fault: &Fault) {
    let what = if fault.is_flow { "flow" } else { "node" };
    let mut problem = Problem::error(format!("in {what} `{}`: {}", fault.node, fault.cause()));
    let Some(location) = &fault.location else {
        return report_problems(&[problem]);
    };
    (problem.file, problem.line) = (Some(location.file.clone()), location.line);
    report_problems(&[problem]);
    note(format_args!("  | {}", harmless(&location.text)));
}

/// A number with its noun: `1 session`, `2 sessions`.
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
