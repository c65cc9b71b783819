use std::str::FromStr;

use super::error::ParseError;
use super::http::HttpStub;
use super::pattern::unescape;
use super::steps::{CallFact, Expectation, Step, Transcript};
use super::{date, pairs};

const UNKNOWN_LINE: &str = "a line starts with `dial`, `>`, `|`, `end`, `hang up`, `subscriber`, `language`, \
                            `set`, `reset`, `data`, `delete`, `handler`, `http`, `date`, `saved`, `service_code`, \
                            `network` or `gateway`; put `#` before a remark";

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
    if let Some((keyword, code)) = written.split_once(char::is_whitespace)
        && keyword.eq_ignore_ascii_case("dial")
        && code
            .trim_start()
            .starts_with(|first: char| first.is_ascii_digit() || matches!(first, '*' | '#'))
    {
        steps.extend(
            [
                Step::Dialled(unescape(code.trim())),
                Step::Turn(None, Expectation::default()),
            ]
            .map(|step| (line, step)),
        );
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
        ("date", _) => Step::Date(date::parse(rest)?),
        ("service_code", _) => Step::Call(CallFact::ServiceCode, unescape(rest)),
        ("network", _) => Step::Call(CallFact::Network, unescape(rest)),
        ("gateway", _) => Step::Call(CallFact::Gateway, unescape(rest)),
        ("saved", false) if rest.eq_ignore_ascii_case("nothing") => Step::Saved(None),
        ("saved", _) => {
            let (form, answers) = rest.split_once('=').unwrap_or((rest, ""));
            if form.split_whitespace().count() != 1 {
                return Err("write `saved FORM`, `saved FORM = NAME: VALUE; NAME: VALUE` or `saved nothing`".into());
            }
            let answers = pairs::read(answers)
                .into_iter()
                .map(|(name, pattern)| (name, pattern.to_owned()));
            Step::Saved(Some((form.trim().to_owned(), answers.collect())))
        }
        ("http", _) => Step::Http(HttpStub::parse(rest)?),
        _ => return Err(UNKNOWN_LINE.into()),
    })
}
