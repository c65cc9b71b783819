//! Splits one line into words, quoted texts and signs.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till1, take_while_m_n};
use nom::character::complete::{char, one_of};
use nom::combinator::{map_opt, opt, recognize, value};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use vise_bytecode::is_unprintable;

use crate::report::{Mistake, Place};

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// For a quoted text, this is what stands between the quotes, with its escapes replaced.
    pub(super) text: String,
    pub(super) place: Place,
    /// The first backslash that starts no escape. A pattern keeps it, and a text refuses it.
    pub(super) stray_backslash: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Quoted,
    /// A colon, a parenthesis or a comparison.
    Sign,
}

type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// Adds the tokens of a line to `tokens`, up to its comment or its first mistake.
pub(super) fn tokenize(
    file: usize,
    number: u32,
    line: &str,
    tokens: &mut Vec<Token>,
) -> Result<(), Mistake> {
    let place = |from: &str, to: &str| Place {
        file,
        line: number,
        span: line.len() - from.len()..line.len() - to.len(),
    };
    let first_character = |at: &str| place(at, &at[at.ceil_char_boundary(1)..]);
    let mut rest = line.trim_start();
    while let Some(first) = rest.chars().next().filter(|first| *first != '#') {
        let mut stray = None;
        let (after, kind, text) = if let Ok((after, sign)) = sign(rest) {
            (after, Kind::Sign, sign.to_owned())
        } else if let Some(inside) = rest.strip_prefix('"') {
            let (after, text) = quoted(inside, &mut stray);
            match (after.strip_prefix('"'), after.chars().next()) {
                (Some(after), _) => (after, Kind::Quoted, text),
                (None, Some(control)) => return Err(explain(control, &first_character(after))),
                (None, None) => {
                    return Err(match rest.char_indices().rfind(|(_, character)| is_curly_quote(*character)) {
                        Some((at, curly)) => explain(curly, &first_character(&rest[at..])),
                        None => place(rest, "").mistake("this quote is never closed", "add a `\"` on the same line; a further line of the text goes below, deeper, in quotes of its own"),
                    });
                }
            }
        } else if let Some((after, word)) = word(rest).ok().filter(|_| first != '\'') {
            (after, Kind::Word, word.to_owned())
        } else {
            return Err(explain(first, &first_character(rest)));
        };
        tokens.push(Token {
            kind,
            text,
            place: place(rest, after),
            stray_backslash: stray.map(first_character),
        });
        rest = after.trim_start();
    }
    Ok(())
}

fn sign(input: &str) -> Parsed<'_, &str> {
    alt((
        recognize((one_of("=!<>"), opt(char('=')))),
        recognize(one_of(":()")),
    ))
    .parse(input)
}

fn word(input: &str) -> Parsed<'_, &str> {
    take_till1(|c: char| {
        c.is_whitespace() || "\"#:()=!<>".contains(c) || is_curly_quote(c) || is_unprintable(c)
    })(input)
}

/// Reads up to the closing quote, a control character or the end of the line.
fn quoted<'a>(mut input: &'a str, stray_backslash: &mut Option<&'a str>) -> (&'a str, String) {
    let mut text = String::new();
    loop {
        let plain: Parsed<'_, &str> =
            take_till1(|c: char| c == '"' || c == '\\' || c.is_control() && c != '\t')(input);
        if let Ok((rest, plain)) = plain {
            text.push_str(plain);
            input = rest;
        } else if let Ok((rest, character)) = escape(input) {
            text.push(character);
            input = rest;
        } else if let Some(rest) = input.strip_prefix('\\') {
            stray_backslash.get_or_insert(input);
            text.push('\\');
            input = rest;
        } else {
            return (input, text);
        }
    }
}

fn escape(input: &str) -> Parsed<'_, char> {
    let digits = take_while_m_n(1, 6, |c: char| c.is_ascii_hexdigit());
    let code_point = map_opt(delimited(tag("u{"), digits, char('}')), |digits| {
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    });
    preceded(
        char('\\'),
        alt((one_of("\"\\"), value('\n', char('n')), code_point)),
    )
    .parse(input)
}

fn is_curly_quote(character: char) -> bool {
    matches!(character, '“' | '”' | '„' | '‟' | '«' | '»' | '‘')
}

/// Why a character cannot stand where it does.
fn explain(character: char, place: &Place) -> Mistake {
    let code = u32::from(character);
    match character {
        '\'' => place.mistake(
            "single quotes do not quote text",
            "use double quotes (`\"`)",
        ),
        _ if is_curly_quote(character) => place.mistake(
            format!("`{character}` is a curly quote"),
            "use straight quotes (`\"`), and turn off smart quotes in the editor",
        ),
        _ => place.mistake(
            format!("invisible character U+{code:04X}"),
            format!("delete it, or write `\\u{{{code:x}}}` inside quotes"),
        ),
    }
}
