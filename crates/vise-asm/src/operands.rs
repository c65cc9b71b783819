//! Reads each kind of operand.

use vise_bytecode::{Target, Text, TextError};

use crate::{
    Diagnostic, FlagNames,
    token::Token,
    wording::{closest, shown},
};

/// The highest flag that a session has.
const HIGHEST_FLAG: u32 = 1023;

/// Takes the operands of one line in order. A method that gives `None` has reported an error.
pub(crate) struct Operands<'a> {
    tokens: std::slice::Iter<'a, Token<'a>>,
    flags: &'a FlagNames,
    found: &'a mut Vec<Diagnostic>,
}

impl<'a> Operands<'a> {
    pub(crate) fn new(
        tokens: &'a [Token<'a>],
        flags: &'a FlagNames,
        found: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            tokens: tokens.iter(),
            flags,
            found,
        }
    }

    pub(crate) fn target(&mut self) -> Option<Target> {
        let token = self.unquoted("target")?;
        match Target::from(self.text(token, "node name")?) {
            Target::Node(name) if !name.is_name() => self.bad_name(
                token,
                "node",
                "; the other targets are `_`, `^`, `.`, `>` and `<`",
            ),
            target => Some(target),
        }
    }

    pub(crate) fn symbol(&mut self) -> Option<Text> {
        let token = self.unquoted("symbol")?;
        let symbol = self.text(token, "symbol name")?;
        if !symbol.is_name() {
            return self.bad_name(token, "symbol", "");
        }
        Some(symbol)
    }

    pub(crate) fn label(&mut self) -> Option<Text> {
        let token = self.tokens.next()?;
        self.warn_of_touching_comment(token, "label");
        self.text(token, "label")
    }

    pub(crate) fn selector(&mut self) -> Option<Text> {
        let token = self.tokens.next()?;
        self.warn_of_touching_comment(token, "selector");
        let selector = self.text(token, "selector")?;
        let reason = if selector.contains(char::is_control) {
            "input with a control character is refused"
        } else if selector.trim() != selector.as_str() {
            "spaces around input are dropped, so remove them here too"
        } else {
            return Some(selector);
        };
        self.warn(token, "no input can match this selector".to_owned(), reason);
        Some(selector)
    }

    pub(crate) fn size(&mut self) -> Option<u32> {
        let token = self.unquoted("size")?;
        if !token.is_number() {
            let message = format!("`{}` is not a size", token.shown());
            return self.fail(
                token,
                message,
                "give the most bytes that the value may have, or 0 for no limit",
            );
        }
        self.number(token, "size")
    }

    pub(crate) fn flag(&mut self) -> Option<u32> {
        let token = self.unquoted("flag")?;
        let flag = if token.is_number() {
            self.number(token, "flag")?
        } else {
            self.named_flag(token)?
        };
        if flag > HIGHEST_FLAG {
            let help = format!("an application's flags are 8 to {HIGHEST_FLAG}");
            self.warn(token, format!("flag {flag} can never be set"), help);
        }
        Some(flag)
    }

    pub(crate) fn mode(&mut self) -> Option<bool> {
        match self.tokens.next() {
            None | Some(Token { raw: "1", .. }) => Some(true),
            Some(Token { raw: "0", .. }) => Some(false),
            Some(token) => {
                let message = format!("`{}` is not a mode", token.shown());
                self.fail(
                    token,
                    message,
                    "write 1 to act when the flag is set, or 0 when it is clear",
                )
            }
        }
    }

    fn named_flag(&mut self, token: &Token<'_>) -> Option<u32> {
        self.flags.get(token.raw).or_else(|| {
            let help = match closest(token.raw, self.flags.names()) {
                Some(name) => format!("did you mean `{}`?", shown(name)),
                None => "declare it under `[flags]` in vise.toml or in pp.csv, or give its number"
                    .to_owned(),
            };
            self.fail(token, format!("unknown flag `{}`", token.shown()), help)
        })
    }

    fn number(&mut self, token: &Token<'_>, role: &str) -> Option<u32> {
        token.raw.parse().ok().or_else(|| {
            let message = format!("the {role} {} is too large", token.shown());
            self.fail(token, message, format!("a number is at most {}", u32::MAX))
        })
    }

    fn text(&mut self, token: &Token<'_>, role: &str) -> Option<Text> {
        let (problem, help) = match Text::new(token.value.as_ref()) {
            Ok(text) => return Some(text),
            Err(TextError::Empty) => (
                "is empty".to_owned(),
                "give it at least one character".to_owned(),
            ),
            Err(_) => (
                format!("has {} bytes", token.value.len()),
                format!("shorten it to {}", Text::MAX_BYTES),
            ),
        };
        self.fail(token, format!("the {role} {problem}"), help)
    }

    fn unquoted(&mut self, role: &str) -> Option<&'a Token<'a>> {
        let token = self.tokens.next()?;
        if token.is_quoted() {
            let help = "only labels and selectors may stand in quotes";
            return self.fail(token, format!("the {role} is in quotes"), help);
        }
        Some(token)
    }

    fn bad_name<T>(&mut self, token: &Token<'_>, role: &str, more_help: &str) -> Option<T> {
        let help = if token.raw.ends_with(',') {
            "separate operands with spaces, not commas".to_owned()
        } else {
            format!("a name is ASCII letters, digits and `_`{more_help}")
        };
        self.fail(
            token,
            format!("`{}` is not a {role} name", token.shown()),
            help,
        )
    }

    /// `*123#` is a likely selector, and would silently lose its `#`.
    fn warn_of_touching_comment(&mut self, token: &Token<'_>, role: &str) {
        if token.touches_comment && !token.is_quoted() {
            let word = token.shown();
            let help =
                format!("write `\"{word}#\"` to keep the `#`, or put a space before the comment");
            self.warn(
                token,
                format!("`#` starts a comment, so the {role} is `{word}`"),
                help,
            );
        }
    }

    fn warn(&mut self, token: &Token<'_>, message: String, help: impl Into<String>) {
        self.found
            .push(Diagnostic::warning(token.span(), message).with_help(help));
    }

    fn fail<T>(
        &mut self,
        token: &Token<'_>,
        message: String,
        help: impl Into<String>,
    ) -> Option<T> {
        self.found
            .push(Diagnostic::error(token.span(), message).with_help(help));
        None
    }
}
