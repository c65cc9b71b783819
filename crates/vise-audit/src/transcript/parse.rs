use std::str::FromStr;

use super::error::ParseError;
use super::http::HttpStub;
use super::pattern::unescape;
use super::steps::{Expectation, Step, Transcript};

const UNKNOWN_LINE: &str = "a line starts with `dial`, `>`, `|`, `end`, `hang up`, `subscriber`, `language`, \
                            `set`, `reset`, `data`, `delete`, `handler` or `http`; put `#` before a remark";

impl FromStr for Transcript {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut steps = Vec::new();
        for (line, written) in (1..).zip(text.lines()) {
            read_line(written.trim(), line, &mut steps)
                .map_err(|message| ParseError { line, message })?;
        }
        if !steps.iter().any(|(_, step)| matches!(step, Step::Turn(..))) {
            return Err(ParseError {
                line: 1,
                message: "the transcript tests nothing; add a `dial` line".into(),
            });
        }
        Ok(Self {
            lines: text.lines().map(str::to_owned).collect(),
            steps,
        })
    }
}

fn read_line(written: &str, line: u32, steps: &mut Vec<(u32, Step)>) -> Result<(), String> {
    if written.is_empty() || written.starts_with('#') {
        return Ok(());
    }
    let screen_line = written.strip_prefix('|');
    if screen_line.is_none() && !written.eq_ignore_ascii_case("end") {
        steps.push((line, step(written)?));
        return Ok(());
    }
    match steps.last_mut() {
        Some((_, Step::Turn(_, expected))) if !expected.ends => {
            match screen_line {
                Some(text) => expected.screen.push(text.strip_prefix(char::is_whitespace).unwrap_or(text).to_owned()),
                None => expected.ends = true,
            }
            expected.lines.push(line);
            Ok(())
        }
        _ => Err("a screen follows `dial` or `> INPUT`, and `end` follows the screen; add the missing line".into()),
    }
}

fn step(written: &str) -> Result<Step, String> {
    if let Some(input) = written.strip_prefix('>') {
        return Ok(Step::Turn(
            Some(unescape(input.trim())),
            Expectation::default(),
        ));
    }
    let (keyword, rest) = written
        .split_once(char::is_whitespace)
        .unwrap_or((written, ""));
    let rest = rest.trim();
    Ok(match (keyword.to_lowercase().as_str(), rest.is_empty()) {
        ("dial", true) => Step::Turn(None, Expectation::default()),
        ("hang", false) if rest.eq_ignore_ascii_case("up") => Step::HangUp,
        ("subscriber", false) => Step::Subscriber(unescape(rest)),
        ("language", false) => Step::Language(
            rest.parse()
                .map_err(|error| format!("{rest:?} is {error}"))?,
        ),
        ("set", false) => Step::Flags(rest.split_whitespace().map(str::to_owned).collect(), true),
        ("reset", false) => {
            Step::Flags(rest.split_whitespace().map(str::to_owned).collect(), false)
        }
        ("delete", false) => Step::Data(unescape(rest), None),
        ("data", _) => {
            let (key, value) = rest.split_once('=').ok_or("write `data KEY = VALUE`")?;
            Step::Data(unescape(key.trim()), Some(unescape(value.trim())))
        }
        ("handler", _) => Step::Handler(rest.parse().map_err(|error: ParseError| error.message)?),
        ("http", _) => Step::Http(HttpStub::parse(rest)?),
        _ => return Err(UNKNOWN_LINE.into()),
    })
}
