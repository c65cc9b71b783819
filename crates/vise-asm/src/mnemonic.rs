//! The words that start a line, and the operands that each takes.

use vise_bytecode::Opcode;

use crate::{Diagnostic, token::Token, wording::closest};

/// Whether a line is one instruction or a batch line, and which.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mnemonic {
    Catch,
    Croak,
    Load,
    Reload,
    Map,
    Move,
    Halt,
    InCmp,
    MSink,
    MOut,
    MNext,
    MPrev,
    Back,
    Down,
    Up,
    Next,
    Previous,
}

/// How one kind of line is written.
pub(crate) struct Form {
    pub(crate) mnemonic: Mnemonic,
    pub(crate) name: &'static str,
    pub(crate) operands: &'static [&'static str],
}

const FORMS: &[Form] = &[
    form(
        Mnemonic::Catch,
        Opcode::Catch.mnemonic(),
        &["target", "flag", "mode"],
    ),
    form(Mnemonic::Croak, Opcode::Croak.mnemonic(), &["flag", "mode"]),
    form(Mnemonic::Load, Opcode::Load.mnemonic(), &["symbol", "size"]),
    form(Mnemonic::Reload, Opcode::Reload.mnemonic(), &["symbol"]),
    form(Mnemonic::Map, Opcode::Map.mnemonic(), &["symbol"]),
    form(Mnemonic::Move, Opcode::Move.mnemonic(), &["target"]),
    form(Mnemonic::Halt, Opcode::Halt.mnemonic(), &[]),
    form(
        Mnemonic::InCmp,
        Opcode::InCmp.mnemonic(),
        &["target", "selector"],
    ),
    form(Mnemonic::MSink, Opcode::MSink.mnemonic(), &[]),
    form(
        Mnemonic::MOut,
        Opcode::MOut.mnemonic(),
        &["label", "selector"],
    ),
    form(
        Mnemonic::MNext,
        Opcode::MNext.mnemonic(),
        &["label", "selector"],
    ),
    form(
        Mnemonic::MPrev,
        Opcode::MPrev.mnemonic(),
        &["label", "selector"],
    ),
    form(Mnemonic::Back, "BACK", &[]),
    form(Mnemonic::Down, "DOWN", &["target", "selector", "label"]),
    form(Mnemonic::Up, "UP", &["selector", "label"]),
    form(Mnemonic::Next, "NEXT", &["selector", "label"]),
    form(Mnemonic::Previous, "PREVIOUS", &["selector", "label"]),
];

/// Instructions of early versions, and the settings that took their place.
const RETIRED: [(&str, &str); 2] = [("MSEP", "separator"), ("MSIZE", "max_size")];

const fn form(mnemonic: Mnemonic, name: &'static str, operands: &'static [&'static str]) -> Form {
    Form {
        mnemonic,
        name,
        operands,
    }
}

impl Form {
    pub(crate) fn named(word: &str) -> Option<&'static Self> {
        FORMS
            .iter()
            .find(|form| form.name.eq_ignore_ascii_case(word))
    }

    /// The form that `word` is, or is most likely a misspelling of.
    pub(crate) fn closest(word: &str) -> Option<&'static Self> {
        closest(word, FORMS.iter().map(|form| form.name)).and_then(Self::named)
    }

    pub(crate) fn is_batch(&self) -> bool {
        use Mnemonic::{Down, Next, Previous, Up};
        matches!(self.mnemonic, Down | Up | Next | Previous)
    }

    /// How many operands must be there: a mode may be left out.
    pub(crate) fn required(&self) -> usize {
        self.operands.len() - usize::from(self.operands.ends_with(&["mode"]))
    }

    pub(crate) fn position(&self, operand: &str) -> Option<usize> {
        self.operands.iter().position(|name| *name == operand)
    }

    /// A line of this form with these operands.
    pub(crate) fn spell(&self, operands: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        let append = |line: String, operand: &str| line + " " + operand;
        operands
            .into_iter()
            .fold(self.name.to_owned(), |line, it| append(line, it.as_ref()))
    }
}

/// The error for a first word that is no mnemonic.
pub(crate) fn unknown(word: &Token<'_>) -> Diagnostic {
    if let Some((name, setting)) = RETIRED
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word.raw))
    {
        return Diagnostic::error(word.span(), format!("`{name}` is no longer an instruction"))
            .with_help(format!("set `{setting}` under `[menu]` in vise.toml"));
    }
    let help =
        foreign_comment(word)
            .map(str::to_owned)
            .unwrap_or_else(|| match Form::closest(word.raw) {
                Some(form) => format!("did you mean `{}`?", form.name),
                None => {
                    let names: Vec<_> = FORMS.iter().map(|form| form.name).collect();
                    format!("a line starts with one of {}", names.join(", "))
                }
            });
    Diagnostic::error(
        word.span(),
        format!("unknown instruction `{}`", word.shown()),
    )
    .with_help(help)
}

/// Help for a word that would start a comment in another language.
pub(crate) fn foreign_comment(word: &Token<'_>) -> Option<&'static str> {
    let is_comment = [";", "//", "/*", "--"]
        .iter()
        .any(|start| word.raw.starts_with(start));
    is_comment.then_some("a comment starts with `#`")
}
