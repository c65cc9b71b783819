//! Templates: Handlebars text, lowered once to a list of parts.

pub(crate) mod condition;
mod lower;
mod scan;
mod tag;

use std::slice;

use crate::Value;
use condition::Expression;

/// A compiled template.
///
/// It has placeholders (`{{name}}`, or go-vise's `{{.name}}`), comments, `~`, and `#if` and `#unless`
/// blocks whose conditions may use `eq`, `ne`, `gt`, `gte`, `lt`, `lte`, `and`, `or`, `not` and `len`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Template {
    pub(crate) parts: Vec<Part>,
    placeholders: Vec<Placeholder>,
}

/// A symbol that a template names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placeholder {
    /// The symbol.
    pub name: String,
    /// The line where it first stands, from 1.
    pub line: u32,
}

/// Why a text is no template.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
#[non_exhaustive]
pub struct TemplateError {
    /// The line, from 1.
    pub line: u32,
    /// What is wrong, and what to do.
    pub message: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Part {
    Text(String),
    /// The index of a placeholder.
    Value(usize),
    Choice(Box<Choice>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice {
    pub(crate) condition: Expression,
    pub(crate) then: Vec<Part>,
    pub(crate) otherwise: Vec<Part>,
}

/// A stretch of a template's output.
pub(crate) enum Piece<'a> {
    Text(&'a str),
    /// A placeholder's index, and its value.
    Value(usize, Value<'a>),
}

impl Template {
    /// The most bytes in a template.
    pub const MAX_BYTES: usize = 64 * 1024;
    /// How deep blocks may nest, each `else if` counting as a level, and likewise parentheses.
    pub const MAX_NESTING: usize = 32;

    /// The most tags in a template, which bounds how often it can repeat a value.
    pub const MAX_TAGS: usize = 500;

    /// The template of a node that has none.
    pub const fn empty() -> Self {
        Self {
            parts: Vec::new(),
            placeholders: Vec::new(),
        }
    }

    /// Compiles a template.
    pub fn parse(source: &str) -> Result<Self, TemplateError> {
        if source.len() > Self::MAX_BYTES {
            let message = format!(
                "a template may take {} bytes; load long text as a symbol, so that it is paged",
                Self::MAX_BYTES
            );
            return Err(TemplateError { line: 1, message });
        }
        if !source.contains("{{") {
            let parts = (!source.is_empty()).then(|| Part::Text(source.to_owned()));
            return Ok(Self {
                parts: parts.into_iter().collect(),
                placeholders: Vec::new(),
            });
        }
        let (plain, operands) = scan::simplify(source)?;
        let parts = lower::lower(&plain, &operands)?;
        Ok(Self {
            parts,
            placeholders: operands.placeholders,
        })
    }

    /// Every symbol that the template names, once each, those in conditions too.
    pub fn placeholders(&self) -> &[Placeholder] {
        &self.placeholders
    }

    /// Whether these values take the template through a branch that shows the placeholder.
    pub fn shows(&self, placeholder: usize, values: &[Value<'_>]) -> bool {
        fn search(parts: &[Part], wanted: usize, values: &[Value<'_>]) -> bool {
            parts.iter().any(|part| match part {
                Part::Text(_) => false,
                Part::Value(slot) => *slot == wanted,
                Part::Choice(choice) => search(choice.branch(values), wanted, values),
            })
        }
        search(&self.parts, placeholder, values)
    }

    /// The output, piece by piece.
    pub(crate) fn pieces<'a>(&'a self, values: &'a [Value<'a>]) -> Pieces<'a> {
        Pieces {
            parts: self.parts.iter(),
            outer: Vec::new(),
            values,
        }
    }
}

pub(crate) struct Pieces<'a> {
    parts: slice::Iter<'a, Part>,
    /// What is left of the blocks around `parts`.
    outer: Vec<slice::Iter<'a, Part>>,
    values: &'a [Value<'a>],
}

impl<'a> Iterator for Pieces<'a> {
    type Item = Piece<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Piece<'a>> {
        loop {
            match self.parts.next() {
                Some(Part::Text(text)) => return Some(Piece::Text(text)),
                Some(Part::Value(slot)) => {
                    return Some(Piece::Value(*slot, *self.values.get(*slot)?));
                }
                Some(Part::Choice(choice)) => {
                    self.outer.push(std::mem::replace(
                        &mut self.parts,
                        choice.branch(self.values).iter(),
                    ));
                }
                None => self.parts = self.outer.pop()?,
            }
        }
    }
}

impl Choice {
    fn branch(&self, values: &[Value<'_>]) -> &[Part] {
        if self.condition.holds(values) {
            &self.then
        } else {
            &self.otherwise
        }
    }
}
