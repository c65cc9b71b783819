//! From the tree that handlebars compiles to the parts that a turn walks.

use handlebars::template::{HelperTemplate, Parameter, Template as Tree, TemplateElement};

use super::condition::{Expression, Helper};
use super::tag::Operands;
use super::{Choice, Part, TemplateError, scan};

pub(super) fn lower(plain: &str, operands: &Operands) -> Result<Vec<Part>, TemplateError> {
    let tree = Tree::compile(plain).map_err(|error| TemplateError {
        line: error.pos().map_or(1, |(line, _)| line as u32),
        message:
            "this block is malformed; write `{{#if name}}`, at most one `{{else}}`, then `{{/if}}`"
                .into(),
    })?;
    lower_tree(&tree, operands, 1)
}

fn lower_tree(
    tree: &Tree,
    operands: &Operands,
    outer_line: u32,
) -> Result<Vec<Part>, TemplateError> {
    let mut parts = Vec::new();
    for (index, element) in tree.elements.iter().enumerate() {
        let line = tree
            .mapping
            .get(index)
            .map_or(outer_line, |place| place.0 as u32);
        match element {
            TemplateElement::RawString(text) => match parts.last_mut() {
                Some(Part::Text(before)) => before.push_str(&scan::restore(text)),
                _ if text.is_empty() => {}
                _ => parts.push(Part::Text(scan::restore(text))),
            },
            TemplateElement::Expression(tag) => {
                if let Some(Expression::Symbol(slot)) = operand(&tag.name, operands) {
                    parts.push(Part::Value(slot));
                }
            }
            TemplateElement::HelperBlock(block) => parts.push(lower_block(block, operands, line)?),
            // The scan lets nothing else through but comments.
            _ => {}
        }
    }
    Ok(parts)
}

fn lower_block(
    block: &HelperTemplate,
    operands: &Operands,
    line: u32,
) -> Result<Part, TemplateError> {
    let condition = match block.params.as_slice() {
        [only] => operand(only, operands),
        _ => None,
    };
    let condition = condition.ok_or_else(|| TemplateError {
        line,
        message: "a condition is one symbol, or `eq`, `ne`, `gt`, `gte`, `lt`, `lte`, `and` or `or` with two \
                  operands, or `not` or `len` with one, as in `(eq name \"x\")`"
            .into(),
    })?;
    let branch = |tree: &Option<Tree>| {
        tree.as_ref()
            .map_or(Ok(Vec::new()), |tree| lower_tree(tree, operands, line))
    };
    let (mut then, mut otherwise) = (branch(&block.template)?, branch(&block.inverse)?);
    if block.name.as_name() == Some("unless") {
        std::mem::swap(&mut then, &mut otherwise);
    }
    Ok(Part::Choice(Box::new(Choice {
        condition,
        then,
        otherwise,
    })))
}

fn operand(parameter: &Parameter, operands: &Operands) -> Option<Expression> {
    let Parameter::Subexpression(call) = parameter else {
        return operands.find(parameter.as_name()?).cloned();
    };
    let TemplateElement::Expression(call) = call.as_element() else {
        return None;
    };
    let helper = Helper::find(call.name.as_name()?, call.params.len())?;
    let arguments = call
        .params
        .iter()
        .map(|argument| operand(argument, operands));
    Some(Expression::Call(helper, arguments.collect::<Option<_>>()?))
}
