//! Finds operands in the order of early versions, which put the selector first.

use vise_bytecode::{Target, Text};

use crate::{Diagnostic, mnemonic::Form, token::Token};

/// A warning for a valid line that most likely means its operands the other way round.
///
/// It cannot be an error, since a node name or a label may be digits.
pub(crate) fn suspect(form: &Form, operands: &[Token<'_>]) -> Option<Diagnostic> {
    let selector_at = form.position("selector")?;
    let selector = operands
        .get(selector_at)
        .filter(|it| !it.raw.starts_with(char::is_numeric))?;
    let number = |role| {
        form.position(role)
            .filter(|&at| operands.get(at).is_some_and(Token::is_number))
    };

    let (role, number_at, to_quote) = match (number("target"), number("label")) {
        (Some(at), _) if is_target(selector) => ("node", at, "selector"),
        (_, Some(at)) if selector.value.contains(char::is_alphabetic) => ("label", at, "label"),
        _ => return None,
    };
    let mut swapped = operands.to_vec();
    swapped.swap(number_at, selector_at);
    let message = format!(
        "the operands look reversed: `{}` is read as the {role}, and `{}` as the selector",
        operands[number_at].shown(),
        selector.shown(),
    );
    let help = format!(
        "{}, or put the {to_quote} in quotes if this order is meant",
        advice(form, &swapped)
    );
    Some(Diagnostic::warning(span(operands), message).with_help(help))
}

/// The error for a line that is valid only with its operands in the order `corrected`.
pub(crate) fn error(form: &Form, corrected: &[Token<'_>]) -> Diagnostic {
    Diagnostic::error(span(corrected), "the operands are in the wrong order")
        .with_help(advice(form, corrected))
}

fn is_target(token: &Token<'_>) -> bool {
    Text::new(token.raw).is_ok_and(|text| text.is_name() || !matches!(text.into(), Target::Node(_)))
}

fn advice(form: &Form, operands: &[Token<'_>]) -> String {
    format!("write `{}`", form.spell(operands.iter().map(Token::shown)))
}

fn span(operands: &[Token<'_>]) -> std::ops::Range<usize> {
    let start = operands.iter().map(|token| token.start).min();
    let end = operands.iter().map(|token| token.span().end).max();
    start.unwrap_or(0)..end.unwrap_or(0)
}
