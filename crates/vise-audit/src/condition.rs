//! Conditions, as a flow writes them.

use vise_engine::Application;
use vise_vm::flow::{Comparison, Condition, Literal};

pub(crate) fn describe(application: &Application, condition: &Condition) -> String {
    let joined = |parts: &[Condition], word| {
        let parts: Vec<_> = parts
            .iter()
            .map(|part| as_operand(application, part))
            .collect();
        parts.join(word)
    };
    match condition {
        Condition::Name(name) => name.clone(),
        Condition::Flag(flag) => application.flag_label(*flag),
        Condition::Compare(name, comparison, literal) => {
            let operator = match comparison {
                Comparison::Equal => "=",
                Comparison::Less => "<",
                Comparison::LessOrEqual => "<=",
                Comparison::Greater => ">",
                Comparison::GreaterOrEqual => ">=",
            };
            format!("{name} {operator} {}", describe_literal(literal))
        }
        Condition::Not(inner) => describe_opposite(application, inner),
        Condition::All(parts) => joined(parts, " and "),
        Condition::Any(parts) => joined(parts, " or "),
        _ => format!("{condition:?}"),
    }
}

/// What holds where the condition does not.
pub(crate) fn describe_opposite(application: &Application, condition: &Condition) -> String {
    match condition {
        Condition::Not(inner) => describe(application, inner),
        Condition::Compare(name, Comparison::Equal, literal) => {
            format!("{name} != {}", describe_literal(literal))
        }
        _ => format!("not {}", as_operand(application, condition)),
    }
}

fn as_operand(application: &Application, condition: &Condition) -> String {
    match condition {
        Condition::All(_) | Condition::Any(_) => format!("({})", describe(application, condition)),
        _ => describe(application, condition),
    }
}

fn describe_literal(literal: &Literal) -> String {
    match literal {
        Literal::Number(number) => number.clone(),
        Literal::Text(text) => format!("{text:?}"),
        _ => format!("{literal:?}"),
    }
}
