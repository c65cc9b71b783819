//! Lines of a text that read as choices, such as `5) Help`.

use vise_engine::Source;

use super::candidate::Candidate;
use super::characters::{is_visible, shown_characters};
use super::context::Context;
use crate::check::code::Code;
use crate::check::model;
use crate::check::walk::Phase;

/// The most characters in a key. A longer number is an amount or a year.
const MAX_KEY: usize = 3;

/// The zero of each script whose digits are read in keys.
const ZEROS: [u32; 6] = [0x30, 0x660, 0x6f0, 0x966, 0x9e6, 0xff10];

/// A line that starts with a key.
struct Choice {
    line: u32,
    key: String,
    /// What follows the key; a space if nothing else does.
    mark: char,
}

/// `keys` holds every input that the screen takes or that has a finding of its own.
pub(super) fn find(context: &mut Context<'_>, screen: usize, keys: &[&str]) {
    let (model, control) = (context.model, &context.walk.states[screen].control);
    let Phase::Shown(at) = control.phase else {
        return;
    };
    let is_last = control.pending.first().is_none();
    for &language in &model.languages {
        let Some((template, source)) = model
            .application
            .template(context.walk.node(screen), language)
        else {
            continue;
        };
        let is_fixed = |name: &&str| {
            model
                .program
                .symbol(name)
                .is_some_and(|symbol| model.symbol(symbol).source == model::Source::Fixed)
        };
        let names = template
            .placeholders()
            .iter()
            .map(|placeholder| placeholder.name.as_str());
        let contents = names
            .filter(is_fixed)
            .filter_map(|name| model.application.content(name, language));
        for (source, is_template) in contents
            .map(|content| (content, false))
            .chain([(source, true)])
        {
            for Choice { line, key, .. } in unrouted(source, is_template, keys, is_last) {
                let message = if is_last {
                    format!(
                        "this line offers `{key}`, but the dialog has ended; add an `INCMP` after the `HALT`, or remove the line"
                    )
                } else {
                    format!(
                        "this line offers `{key}`, and no `INCMP` takes it; add one after the `HALT`, or correct the line"
                    )
                };
                let candidate = Candidate::new(Code::UnroutedLine, message)
                    .at(at)
                    .via(screen, &[]);
                context.report(
                    candidate
                        .in_text(source, line)
                        .language(source.language)
                        .about(&key),
                );
            }
        }
    }
}

fn unrouted(source: &Source, is_template: bool, keys: &[&str], is_last: bool) -> Vec<Choice> {
    let text: String = shown_characters(&source.text, is_template)
        .map(|(_, character)| character)
        .collect();
    // A comment can span lines, so each line takes the number that its first character had.
    let mut numbers =
        shown_characters(&source.text, is_template).filter(|(_, character)| *character == '\n');
    let mut choices = Vec::new();
    let mut line = 1;
    for written in text.split('\n') {
        choices.extend(read_choice(written, line));
        line = numbers.next().map_or(line, |(next, _)| next);
    }
    let (routed, mut others): (Vec<_>, Vec<_>) = choices
        .into_iter()
        .partition(|choice| keys.contains(&choice.key.as_str()));
    // `5 days`, `3-day pass` and `Q: Why` are only choices beside a real one of the same form.
    others.retain(|choice| {
        let is_number = choice.key.starts_with(|first: char| first.is_ascii_digit());
        is_number && matches!(choice.mark, ')' | ']' | '.' | ':')
            || !is_number
                && matches!(choice.mark, ')' | ']')
                && !choice.key.starts_with(char::is_alphabetic)
            || routed
                .iter()
                .any(|other| other.mark == choice.mark && (is_number || choice.mark != ' '))
    });
    // Lines that count up from 1, of which none can be chosen, are steps to follow or a receipt.
    let counts_up = others
        .iter()
        .zip(1_u32..)
        .all(|(choice, number)| choice.key == number.to_string());
    let is_list = is_last || others.len() > 1 && others.iter().all(|choice| choice.mark == '.');
    if counts_up && is_list && routed.iter().all(|choice| choice.key.starts_with('0')) {
        others.clear();
    }
    others
}

fn read_choice(written: &str, line: u32) -> Option<Choice> {
    let text = written.trim_start_matches(|first| !is_visible(first) || matches!(first, '(' | '['));
    let digit = |character: char| {
        let value = ZEROS.iter().find_map(|zero| {
            u32::from(character)
                .checked_sub(*zero)
                .filter(|value| *value < 10)
        })?;
        char::from_digit(value, 10)
    };
    let mut key: String = text.chars().map_while(digit).collect();
    if key.is_empty() {
        key.extend(
            text.chars()
                .next()
                .filter(|first| first.is_ascii_alphabetic() || matches!(first, '#' | '*')),
        );
    }
    let rest: String = text.chars().skip(key.len()).collect();
    let (mark, label) = match rest.trim_start().chars().next()? {
        mark @ (')' | ']' | '.' | ':' | '-' | '–' | '=' | '>') => {
            (mark, &rest.trim_start()[mark.len_utf8()..])
        }
        _ if rest.starts_with(char::is_whitespace) => (' ', rest.as_str()),
        _ => return None,
    };
    // `10:30` and `5.50` are numbers, while `1) 50 MB` and `1: 50 MB` are choices.
    let is_one_number = label.starts_with(char::is_numeric) && !matches!(mark, ')' | ']');
    ((1..=MAX_KEY).contains(&key.len()) && !is_one_number && label.contains(is_visible))
        .then_some(Choice { line, key, mark })
}
