//! Splits one line into words and quoted texts.

use std::{borrow::Cow, ops::Range};

use nom::{
    Parser,
    branch::alt,
    bytes::complete::{tag, take_till, take_till1, take_while_m_n},
    character::complete::{char, one_of},
    combinator::{cut, map_opt},
    error::{ErrorKind, ParseError},
    multi::fold_many0,
    sequence::{delimited, preceded},
};
use vise_bytecode::is_unprintable;

use crate::{Diagnostic, source::is_space, wording::shown};

/// The most tokens read of one line, which is more than any needs. The rest of a longer line is not read, since it is wrong already.
const MAX_TOKENS: usize = 32;

/// A word, or a text in quotes.
#[derive(Clone)]
pub(crate) struct Token<'a> {
    /// The token as it is written, with any quotes.
    pub(crate) raw: &'a str,
    /// The token without its quotes, and with its escapes replaced.
    pub(crate) value: Cow<'a, str>,
    /// The byte offset in the line.
    pub(crate) start: usize,
    /// Whether a `#` follows with no space between.
    pub(crate) touches_comment: bool,
}

impl Token<'_> {
    pub(crate) fn span(&self) -> Range<usize> {
        self.start..self.start + self.raw.len()
    }

    pub(crate) fn is_quoted(&self) -> bool {
        self.raw.starts_with('"')
    }

    pub(crate) fn is_number(&self) -> bool {
        self.raw.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub(crate) fn shown(&self) -> String {
        shown(self.raw)
    }
}

/// Adds the tokens of `line` to `tokens`, up to its comment or its first mistake.
pub(crate) fn tokenize<'a>(line: &'a str, tokens: &mut Vec<Token<'a>>) -> Result<(), Diagnostic> {
    let mut rest = line.trim_start_matches(is_space);
    while !rest.is_empty() && !rest.starts_with('#') && tokens.len() < MAX_TOKENS {
        let (after, value) = match alt((quoted, bare)).parse(rest) {
            Ok(parsed) => parsed,
            Err(nom::Err::Error(mistake) | nom::Err::Failure(mistake)) => {
                return Err(mistake.explain(line));
            }
            Err(nom::Err::Incomplete(_)) => {
                return Err(Mistake {
                    at: rest,
                    kind: Kind::Unclosed,
                }
                .explain(line));
            }
        };
        tokens.push(Token {
            raw: &rest[..rest.len() - after.len()],
            value,
            start: line.len() - rest.len(),
            touches_comment: after.starts_with('#'),
        });
        rest = after.trim_start_matches(is_space);
    }
    Ok(())
}

type Parsed<'a, T> = nom::IResult<&'a str, T, Mistake<'a>>;

fn bare(input: &str) -> Parsed<'_, Cow<'_, str>> {
    match input.strip_prefix('\'') {
        Some(rest) if rest.contains('\'') => return fail(input, Kind::SingleQuote),
        // Inside a word these are apostrophes, as in ng’ombe.
        _ if input.starts_with(['‘', '’', '‚', '‛']) => {
            return fail(input, Kind::CurlyQuote);
        }
        _ => {}
    }
    let (rest, word) =
        take_till(|c| ends_token(c) || c == '"' || is_curly_quote(c) || is_unprintable(c))(input)?;
    end_of_token(rest)?;
    Ok((rest, word.into()))
}

fn quoted(input: &str) -> Parsed<'_, Cow<'_, str>> {
    let plain = take_till1(|c: char| c == '"' || c == '\\' || (c.is_control() && c != '\t'));
    let piece = alt((
        plain.map(Cow::Borrowed),
        escape.map(|c| String::from(c).into()),
    ));
    let pieces = fold_many0(piece, Cow::default, |text, piece| text + piece);
    let (rest, text) = preceded(char('"'), pieces).parse(input)?;
    match rest.strip_prefix('"') {
        Some(rest) => end_of_token(rest).map(|_| (rest, text)),
        None if !rest.is_empty() => fail(rest, Kind::Unprintable),
        None => match input.rfind(is_curly_quote) {
            Some(curly) => fail(&input[curly..], Kind::CurlyQuote),
            None => fail(input, Kind::Unclosed),
        },
    }
}

fn escape(input: &str) -> Parsed<'_, char> {
    let digits = take_while_m_n(1, 6, |c: char| c.is_ascii_hexdigit());
    let code_point = map_opt(delimited(tag("u{"), digits, char('}')), |digits| {
        u32::from_str_radix(digits, 16)
            .ok()
            .and_then(char::from_u32)
    });
    preceded(char('\\'), cut(alt((one_of("\"\\"), code_point))))
        .parse(input)
        .map_err(|error| {
            error.map(|_: Mistake<'_>| Mistake {
                at: input,
                kind: Kind::Escape,
            })
        })
}

fn end_of_token(rest: &str) -> Parsed<'_, ()> {
    match rest.chars().next() {
        None => Ok((rest, ())),
        Some(next) if ends_token(next) => Ok((rest, ())),
        Some(next) if is_curly_quote(next) => fail(rest, Kind::CurlyQuote),
        Some(next) if is_unprintable(next) => fail(rest, Kind::Unprintable),
        Some(_) => fail(rest, Kind::Unseparated),
    }
}

fn ends_token(character: char) -> bool {
    is_space(character) || character == '#'
}

fn is_curly_quote(character: char) -> bool {
    matches!(character, '“' | '”' | '„' | '‟' | '«' | '»')
}

fn fail<T>(at: &str, kind: Kind) -> Parsed<'_, T> {
    Err(nom::Err::Failure(Mistake { at, kind }))
}

/// A mistake at the first character of `at`, which is the rest of the line.
struct Mistake<'a> {
    at: &'a str,
    kind: Kind,
}

enum Kind {
    CurlyQuote,
    Escape,
    SingleQuote,
    Unclosed,
    Unprintable,
    Unseparated,
}

impl<'a> ParseError<&'a str> for Mistake<'a> {
    // The stock errors only steer `alt`: each one that is reported comes from `fail` or `escape`.
    fn from_error_kind(at: &'a str, _: ErrorKind) -> Self {
        Self {
            at,
            kind: Kind::Unseparated,
        }
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl Mistake<'_> {
    fn explain(&self, line: &str) -> Diagnostic {
        let start = line.len() - self.at.len();
        let character = self.at.chars().next();
        let span = start..start + character.map_or(0, char::len_utf8);
        let character = character.unwrap_or_default();
        let code = u32::from(character);
        match self.kind {
            Kind::CurlyQuote => Diagnostic::error(span, format!("`{character}` is a curly quote"))
                .with_help("use straight quotes (`\"`), and turn off smart quotes in the editor"),
            Kind::Escape => Diagnostic::error(span, "unknown escape").with_help(
                r#"write `\"` for a quote, `\\` for a backslash, or `\u{e9}` for a code point"#,
            ),
            Kind::SingleQuote => Diagnostic::error(span, "single quotes do not quote text")
                .with_help("use double quotes (`\"`)"),
            Kind::Unclosed => Diagnostic::error(start..line.len(), "this quote is never closed")
                .with_help("add a `\"` on the same line"),
            Kind::Unprintable if code == 0 => Diagnostic::error(span, "a zero byte in the code")
                .with_help("this may be bytecode or UTF-16; assembly is UTF-8 text"),
            Kind::Unprintable => {
                Diagnostic::error(span, format!("invisible character U+{code:04X}")).with_help(
                    format!("delete it, or write `\\u{{{code:x}}}` inside quotes"),
                )
            }
            Kind::Unseparated => Diagnostic::error(span, "a quote touches other text").with_help(
                r#"put a space between operands, and write `\"` for a quote inside quotes"#,
            ),
        }
    }
}
