//! What can be wrong with one entry of a catalogue, and the words for it.

use std::ops::Range;

use vise_engine::Problem;

use crate::text::typography_hint;

/// A longer line is not copied into a warning, since one line could hold many entries.
const MAX_QUOTED_BYTES: usize = 8 * 1024;

#[derive(Clone, Debug)]
pub(super) struct Mistake {
    pub(super) line: u32,
    span: Range<usize>,
    pub(super) cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    NoOpeningQuote,
    NoClosingQuote,
    NoString,
    AfterQuote,
    UnknownEscape,
    EscapedBytes,
    Encoding,
    /// It holds the keyword that was meant.
    Misspelt(&'static str),
    Misplaced,
    NoText,
    NoTranslation,
    TextTwice,
    /// It holds the number of the plural form that should come next.
    FormOrder(usize),
    /// It holds the line of the first entry for the same text.
    Repeated(u32),
}

impl Mistake {
    pub(super) fn new(line: u32, span: Range<usize>, cause: Cause) -> Self {
        Self { line, span, cause }
    }

    /// What is wrong and what to do, given the text of the mistake's line.
    pub(super) fn explain(&self, written: &str) -> (String, String) {
        let (cause, help) = self.cause.words();
        let is_about_quotes = matches!(
            self.cause,
            Cause::NoOpeningQuote | Cause::NoClosingQuote | Cause::Misplaced
        );
        match typography_hint(written).filter(|_| is_about_quotes) {
            Some(hint) => (cause, format!("{help}; {hint}")),
            None => (cause, help),
        }
    }

    /// The warning that the entry is left out, given the text of the mistake's line.
    pub(super) fn warning(&self, written: &str) -> Problem {
        let is_short = written.len() <= MAX_QUOTED_BYTES;
        let written = if is_short { written } else { "" };
        let (cause, help) = self.explain(written);
        let problem = Problem::warning(format!("this entry is left out, because {cause}"))
            .line(self.line)
            .help(help);
        match written.get(self.span.clone()) {
            _ if !is_short => problem,
            Some(_) => problem.source(written, self.span.clone()),
            // The mistake lies in a later line that a backslash joined to this one.
            None => problem.quote(written),
        }
    }
}

impl Cause {
    fn words(self) -> (String, String) {
        const ENTRY: &str = "an entry is `msgid \"text\"`, then `msgstr \"translation\"`";
        const QUOTES: &str = "a text must stand between two double quotes";
        let (cause, help): (&str, &str) = match self {
            Self::NoOpeningQuote => (QUOTES, "add the missing opening quote"),
            Self::NoClosingQuote => (QUOTES, "add the missing closing quote"),
            Self::NoString => (QUOTES, "add one after the keyword"),
            Self::AfterQuote => (
                "text follows the closing quote",
                "write a quote inside a text as `\\\"`",
            ),
            Self::UnknownEscape => (
                "this escape is not known",
                "write a backslash as `\\\\`, and any other character as itself",
            ),
            Self::EscapedBytes => (
                "its numeric escapes are not text in the catalogue's charset",
                "write the characters themselves",
            ),
            Self::Encoding => (
                "its text is not UTF-8",
                "type the character again, and save the file as UTF-8",
            ),
            Self::Misspelt(keyword) => ("its keyword is misspelt", &format!("write `{keyword}`")),
            Self::Misplaced => ("this line has no place here", ENTRY),
            Self::NoText => ("this line has no `msgid` before it", ENTRY),
            Self::NoTranslation => ("this `msgid` has no `msgstr`", "add one"),
            Self::TextTwice => (
                "it has `msgid` twice and no `msgstr`",
                "write `msgstr` for the second",
            ),
            Self::FormOrder(next) => (
                "its plural forms are out of order",
                &format!("`msgstr[{next}]` comes next"),
            ),
            Self::Repeated(line) => (
                &format!("it repeats the `msgid` of line {line}"),
                "remove one of the two",
            ),
        };
        (cause.to_owned(), help.to_owned())
    }
}
