//! Turns the tokens of one line into its instructions.

use std::ops::Range;

use vise_bytecode::{Instruction, Target, Text};

use crate::{
    Diagnostic, FlagNames,
    mnemonic::{self, Form, Mnemonic},
    operands::Operands,
    reversed,
    token::Token,
};

/// What one valid line assembles to.
pub(crate) struct Statement {
    pub(crate) instruction: Instruction,
    /// The second half of a batch line.
    pub(crate) after_halt: Option<Instruction>,
    /// Where the selector stands in the line, or else the mnemonic.
    pub(crate) selector_span: Range<usize>,
}

/// Reads a line of the form `form`, and adds its errors and warnings to `found`.
pub(crate) fn parse(
    line: &str,
    form: &Form,
    tokens: &mut [Token<'_>],
    flags: &FlagNames,
    found: &mut Vec<Diagnostic>,
) -> Option<Statement> {
    if let Some(error) = miscount(line, form, tokens) {
        found.push(error);
        return None;
    }
    let (word, operands) = tokens.split_first_mut()?;
    // Early versions wrote `INCMP * target`, and that is still taken.
    if form.mnemonic == Mnemonic::InCmp && operands.first()?.raw == "*" {
        operands.reverse();
    }

    let Some((instruction, after_halt)) = build(form, Operands::new(operands, flags, found)) else {
        if let Some(error) = misorder(form, operands, flags) {
            *found = vec![error];
        }
        return None;
    };
    found.extend(reversed::suspect(form, operands));
    let selector = form.position("selector").and_then(|at| operands.get(at));
    Some(Statement {
        instruction,
        after_halt,
        selector_span: selector.unwrap_or(word).span(),
    })
}

/// Reads every operand before it gives up on any, so that each error is reported.
fn build(form: &Form, mut read: Operands<'_>) -> Option<(Instruction, Option<Instruction>)> {
    let instruction = match form.mnemonic {
        Mnemonic::Catch => {
            let (target, flag, mode) = (read.target(), read.flag(), read.mode());
            Instruction::Catch {
                target: target?,
                flag: flag?,
                mode: mode?,
            }
        }
        Mnemonic::Croak => {
            let (flag, mode) = (read.flag(), read.mode());
            Instruction::Croak {
                flag: flag?,
                mode: mode?,
            }
        }
        Mnemonic::Load => {
            let (symbol, size) = (read.symbol(), read.size());
            Instruction::Load {
                symbol: symbol?,
                size: size?,
            }
        }
        Mnemonic::Reload => Instruction::Reload {
            symbol: read.symbol()?,
        },
        Mnemonic::Map => Instruction::Map {
            symbol: read.symbol()?,
        },
        Mnemonic::Move => Instruction::Move {
            target: read.target()?,
        },
        Mnemonic::Back => Instruction::Move { target: Target::Up },
        Mnemonic::Halt => Instruction::Halt,
        Mnemonic::MSink => Instruction::MSink,
        Mnemonic::InCmp => {
            let (target, selector) = (read.target(), read.selector());
            Instruction::InCmp {
                target: target?,
                selector: selector?,
            }
        }
        Mnemonic::MOut | Mnemonic::MNext | Mnemonic::MPrev => {
            let (label, selector) = (read.label(), read.selector());
            entry(form, label?, selector?)
        }
        Mnemonic::Down => return batch(form, read.target(), read),
        Mnemonic::Up => return batch(form, Some(Target::Up), read),
        Mnemonic::Next => return batch(form, Some(Target::Next), read),
        Mnemonic::Previous => return batch(form, Some(Target::Previous), read),
    };
    Some((instruction, None))
}

fn batch(
    form: &Form,
    target: Option<Target>,
    mut read: Operands<'_>,
) -> Option<(Instruction, Option<Instruction>)> {
    let (selector, label) = (read.selector(), read.label());
    let entry = entry(form, label?, selector.clone()?);
    Some((
        entry,
        Some(Instruction::InCmp {
            target: target?,
            selector: selector?,
        }),
    ))
}

fn entry(form: &Form, label: Text, selector: Text) -> Instruction {
    match form.mnemonic {
        Mnemonic::MNext | Mnemonic::Next => Instruction::MNext { label, selector },
        Mnemonic::MPrev | Mnemonic::Previous => Instruction::MPrev { label, selector },
        _ => Instruction::MOut { label, selector },
    }
}

/// The error for too few or too many operands.
fn miscount(line: &str, form: &Form, tokens: &[Token<'_>]) -> Option<Diagnostic> {
    let count = tokens.len().checked_sub(1)?;
    let end = tokens.last()?.span().end;
    let usage = || format!("write `{}`", form.spell(form.operands));

    if count < form.required() {
        let missing = form.operands[count..form.required()].join(" and ");
        let mut help = usage();
        let after = line[end..].trim_start();
        if form.position("selector").is_some() && after.starts_with('#') {
            help += "; `#` starts a comment unless it is in quotes: `\"#\"`";
        }
        let message = format!("`{}` is missing its {missing}", form.name);
        return Some(Diagnostic::error(end..end, message).with_help(help));
    }

    let extra = tokens.get(form.operands.len() + 1)?;
    let help = match mnemonic::foreign_comment(extra) {
        Some(help) => help.to_owned(),
        None if form.position("label").is_some() => {
            usage() + "; a label with spaces goes in double quotes"
        }
        None => usage(),
    };
    let message = format!("too many operands for `{}`", form.name);
    Some(Diagnostic::error(extra.start..end, message).with_help(help))
}

/// The error for a bad line that starts with a number or a key, and is valid with its last
/// operand first.
fn misorder(form: &Form, operands: &mut [Token<'_>], flags: &FlagNames) -> Option<Diagnostic> {
    if operands.first()?.value.contains(char::is_alphabetic) {
        return None;
    }
    operands.rotate_right(1);
    if operands.first()?.is_number() {
        return None;
    }
    build(form, Operands::new(operands, flags, &mut Vec::new()))?;
    Some(reversed::error(form, operands))
}
