//! The inside of one tag.

use super::condition::Expression;
use super::{Placeholder, Template};

/// The operands of a template's tags. Operand `n` is written `on` for handlebars.
#[derive(Default)]
pub(super) struct Operands {
    pub(super) placeholders: Vec<Placeholder>,
    table: Vec<Expression>,
}

/// What a tag does to the nesting.
pub(super) enum Role {
    Open,
    /// `else if`, which nests without a closing tag of its own.
    Chain,
    Close,
    Other,
}

impl Operands {
    /// The operand behind a numbered name.
    pub(super) fn find(&self, name: &str) -> Option<&Expression> {
        self.table
            .get(name.strip_prefix('o')?.parse::<usize>().ok()?)
    }

    /// The tag with numbered names for its operands.
    pub(super) fn rewrite(
        &mut self,
        tag: &str,
        line: u32,
        in_block: bool,
    ) -> Result<(String, Role), String> {
        let (word, rest) = first_word(tag);
        match word {
            "#if" | "#unless" => Ok((format!("{word}{}", self.condition(rest, line)?), Role::Open)),
            "/if" | "/unless" if rest.is_empty() => Ok((word.to_owned(), Role::Close)),
            "else" | "^" if in_block && rest.is_empty() => Ok(("else".to_owned(), Role::Other)),
            "else" if matches!(first_word(rest).0, "if" | "unless") => {
                let (block, rest) = first_word(rest);
                Ok((
                    format!("else {block}{}", self.condition(rest, line)?),
                    Role::Chain,
                ))
            }
            _ if tag.starts_with('>') || tag.starts_with("#>") => {
                Err("partials are not supported; load shared text as a symbol".into())
            }
            _ if tag.starts_with(['#', '/']) => Err(format!(
                "{word:?} is not supported: values are text, so the blocks are `#if` and `#unless`"
            )),
            "if" | "range" | "with" if !rest.is_empty() => Err(format!(
                "Go's `{word}` is not supported; write `{{{{#if name}}}}`, then `{{{{/if}}}}`"
            )),
            _ => Ok((
                self.symbol(tag.trim_start_matches('&').trim_start(), line)?,
                Role::Other,
            )),
        }
    }

    fn condition(&mut self, mut rest: &str, line: u32) -> Result<String, String> {
        let mut plain = String::new();
        let mut depth = 0;
        while let Some(first) = rest.chars().next() {
            let (token, after) = match first {
                '(' if depth == Template::MAX_NESTING => {
                    return Err(format!(
                        "parentheses nest more than {depth} deep; let a handler decide"
                    ));
                }
                '(' => {
                    depth += 1;
                    let (helper, after) = first_word(&rest[1..]);
                    if helper.is_empty() || !helper.bytes().all(|byte| byte.is_ascii_lowercase()) {
                        return Err(
                            "a helper's name must follow `(`, as in `(eq name \"x\")`".into()
                        );
                    }
                    (format!("({helper}"), after)
                }
                ')' => {
                    depth = depth
                        .checked_sub(1)
                        .ok_or("this `)` closes nothing; remove it")?;
                    (")".to_owned(), &rest[1..])
                }
                '"' | '\'' => {
                    let (text, after) = rest[1..]
                        .split_once(first)
                        .ok_or("a quote is never closed; close it")?;
                    (self.number(Expression::Text(text.to_owned())), after)
                }
                _ => {
                    let (word, after) = first_word(rest);
                    (self.literal_or_symbol(word, line)?, after)
                }
            };
            plain = plain + " " + &token;
            rest = after.trim_start();
        }
        if depth > 0 {
            Err("a `(` is never closed; add `)`".into())
        } else {
            Ok(plain)
        }
    }

    fn literal_or_symbol(&mut self, word: &str, line: u32) -> Result<String, String> {
        let is_numeric = word
            .trim_start_matches('-')
            .starts_with(|first: char| first.is_ascii_digit());
        match (word, word.parse()) {
            ("true", _) => Ok(self.number(Expression::Number(1.0))),
            ("false", _) => Ok(self.number(Expression::Number(0.0))),
            (_, Ok(number)) if is_numeric => Ok(self.number(Expression::Number(number))),
            _ => self.symbol(word, line),
        }
    }

    fn symbol(&mut self, written: &str, line: u32) -> Result<String, String> {
        let name = ["this.", "./", "."]
            .iter()
            .find_map(|prefix| written.strip_prefix(prefix))
            .unwrap_or(written);
        let name = name
            .strip_prefix('[')
            .and_then(|inner| inner.strip_suffix(']'))
            .unwrap_or(name);
        if name.is_empty()
            || !name
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            return Err(format!(
                "{written:?} is not a symbol; a placeholder is one name of ASCII letters, digits and `_`, as in `{{{{name}}}}`"
            ));
        }
        let slot = self
            .placeholders
            .iter()
            .position(|known| known.name == name)
            .unwrap_or_else(|| {
                self.placeholders.push(Placeholder {
                    name: name.to_owned(),
                    line,
                });
                self.placeholders.len() - 1
            });
        Ok(self.number(Expression::Symbol(slot)))
    }

    fn number(&mut self, operand: Expression) -> String {
        self.table.push(operand);
        format!("o{}", self.table.len() - 1)
    }
}

/// Splits at the first white space or parenthesis.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let end =
        text.find(|character: char| character.is_whitespace() || matches!(character, '(' | ')'));
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word, rest.trim_start())
}
