//! Reads the parts of one line in turn.

use super::lines::Line;
use super::token::{Kind, Token};
use super::tree::Written;
use crate::report::{Mistake, Place, quoted};
use crate::{MAX_NAME_BYTES, MAX_SIZE};

pub(super) type Read<T> = Result<T, Mistake>;

/// What is left of a line, and of the lines below it.
pub(super) struct Cursor<'a> {
    pub(super) tokens: &'a [Token],
    pub(super) below: &'a [Line],
    line: &'a Place,
    /// How the statement or option is written, which is the advice for any mistake in it.
    pub(super) form: &'static str,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(line: &'a Line) -> Self {
        Self {
            tokens: &line.tokens,
            below: &line.below,
            line: &line.place,
            form: "",
        }
    }

    /// The place of all that is left of the line.
    pub(super) fn rest(&self) -> Place {
        let end = self.line.span.end;
        let start = self
            .tokens
            .first()
            .map_or(end, |token| token.place.span.start);
        Place {
            span: start..end,
            ..*self.line
        }
    }

    pub(super) fn peek(&self) -> Option<&'a Token> {
        self.tokens.first()
    }

    pub(super) fn next(&mut self) -> Option<&'a Token> {
        self.tokens.split_off_first()
    }

    /// Takes this word or sign if it comes next.
    pub(super) fn take(&mut self, text: &str) -> bool {
        let is_next = self
            .peek()
            .is_some_and(|token| token.kind != Kind::Quoted && token.text == text);
        is_next && self.next().is_some()
    }

    /// The mistake that the next part is not what belongs there.
    pub(super) fn expected(&self, what: &str) -> Mistake {
        let help = format!("write {}", self.form);
        match self.peek() {
            Some(token) if token.kind == Kind::Quoted => token
                .place
                .mistake(format!("expected {what}, and found a quoted text"), help),
            Some(token) => token.place.mistake(
                format!("expected {what}, and found {}", quoted(&token.text)),
                help,
            ),
            None => self
                .rest()
                .mistake(format!("the line ends before {what}"), help),
        }
    }

    pub(super) fn word(&mut self, what: &str) -> Read<Written> {
        self.of_kind(Kind::Word, what).map(written)
    }

    pub(super) fn name(&mut self, what: &str) -> Read<Written> {
        let name = self.word(what)?;
        let text = name.text.as_str();
        let problem = if !text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            "use only ASCII letters, digits and `_`".to_owned()
        } else if text.len() > MAX_NAME_BYTES {
            format!("use at most {MAX_NAME_BYTES} characters")
        } else if !text.contains(|character: char| character.is_ascii_alphabetic()) {
            format!("a name needs a letter; write {}", self.form)
        } else if matches!(text, "not" | "and" | "or") {
            "conditions use that word; choose another".to_owned()
        } else {
            return Ok(name);
        };
        Err(name
            .place
            .mistake(format!("{} cannot be a name", quoted(text)), problem))
    }

    /// A key or an id, with or without quotes.
    pub(super) fn key(&mut self, what: &str) -> Read<Written> {
        match self.peek() {
            Some(token) if token.kind == Kind::Quoted => self.quoted(what),
            _ => self.word(what),
        }
    }

    pub(super) fn size(&mut self, what: &str) -> Read<u32> {
        let word = self.word(what)?;
        let size = word
            .text
            .parse()
            .ok()
            .filter(|size| (1..=MAX_SIZE).contains(size));
        size.ok_or_else(|| {
            word.place.mistake(
                format!("{} is not {what}", quoted(&word.text)),
                format!("give a number from 1 to {MAX_SIZE}"),
            )
        })
    }

    pub(super) fn quoted(&mut self, what: &str) -> Read<Written> {
        self.of_kind(Kind::Quoted, &format!("{what} in double quotes"))
            .and_then(unescaped)
    }

    /// A quoted pattern, in which a backslash need not be doubled.
    pub(super) fn pattern(&mut self) -> Read<Written> {
        self.of_kind(Kind::Quoted, "a pattern in double quotes")
            .map(written)
    }

    /// A text that ends the line, with its further lines.
    pub(super) fn text(&mut self) -> Read<Written> {
        let mut text = self.quoted("a text")?;
        self.end()?;
        while let [
            Line {
                tokens,
                below,
                is_broken: false,
                ..
            },
            rest @ ..,
        ] = self.below
            && let [
                token @ Token {
                    kind: Kind::Quoted, ..
                },
            ] = tokens.as_slice()
            && below.is_empty()
        {
            text.text.push('\n');
            text.text.push_str(&unescaped(token)?.text);
            self.below = rest;
        }
        Ok(text)
    }

    /// Makes sure that the line has nothing more.
    pub(super) fn end(&self) -> Read<()> {
        match self.tokens {
            // A colon before deeper lines does no harm.
            [] => Ok(()),
            [colon] if colon.kind == Kind::Sign && colon.text == ":" && !self.below.is_empty() => {
                Ok(())
            }
            _ => Err(self.expected("the end of the line")),
        }
    }

    /// Makes sure that the line has nothing more, and nothing below it.
    pub(super) fn finish(&self) -> Read<()> {
        self.end()?;
        match self.below.first() {
            Some(line) => Err(line.place.mistake(
                "this line is indented under one that takes no block",
                "line it up with the line above",
            )),
            None => Ok(()),
        }
    }

    fn of_kind(&mut self, kind: Kind, what: &str) -> Read<&'a Token> {
        let token = self
            .peek()
            .filter(|token| token.kind == kind)
            .ok_or_else(|| self.expected(what))?;
        self.next();
        Ok(token)
    }
}

fn written(token: &Token) -> Written {
    Written {
        text: token.text.clone(),
        place: token.place.clone(),
    }
}

fn unescaped(token: &Token) -> Read<Written> {
    match &token.stray_backslash {
        Some(place) => Err(place.mistake("unknown escape", r#"write `\"` for a quote, `\\` for a backslash, `\n` for a new line, or `\u{e9}` for a code point"#)),
        None => Ok(written(token)),
    }
}
