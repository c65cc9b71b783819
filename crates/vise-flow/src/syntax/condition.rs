//! Reads conditions. `not` binds tightest, then `and`, then `or`.

use vise_vm::flow::{Comparison, Literal};

use super::cursor::{Cursor, Read};
use super::token::Kind;
use super::tree::Condition;
use crate::MAX_NESTING;
use crate::report::quoted;

impl Cursor<'_> {
    pub(super) fn condition(&mut self) -> Read<Condition> {
        let condition = self.any(0)?;
        let Some(next) = self.peek() else {
            return Ok(condition);
        };
        let help = match next.text.as_str() {
            "&&" | "AND" => "write `and`",
            "||" | "OR" => "write `or`",
            _ => return Ok(condition),
        };
        Err(next.place.mistake(
            format!("{} does not join conditions", quoted(&next.text)),
            help,
        ))
    }

    fn any(&mut self, depth: usize) -> Read<Condition> {
        self.joined("or", Condition::Any, |cursor| {
            cursor.joined("and", Condition::All, |cursor| cursor.single(depth))
        })
    }

    fn joined(
        &mut self,
        word: &str,
        join: fn(Vec<Condition>) -> Condition,
        part: impl Fn(&mut Self) -> Read<Condition>,
    ) -> Read<Condition> {
        let mut parts = vec![part(self)?];
        while self.take(word) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            join(parts)
        })
    }

    fn single(&mut self, depth: usize) -> Read<Condition> {
        if depth > MAX_NESTING {
            return Err(self.rest().mistake(
                format!("the condition nests over {MAX_NESTING} deep"),
                "split it into several `if`s",
            ));
        }
        if self.take("not") {
            return Ok(Condition::Not(Box::new(self.single(depth + 1)?)));
        }
        if self.take("(") {
            let inner = self.any(depth + 1)?;
            return if self.take(")") {
                Ok(inner)
            } else {
                Err(self.expected("`)`"))
            };
        }
        let name = self.word("a name or a flag")?;
        let Some(sign) = self.peek().filter(|token| token.kind == Kind::Sign) else {
            return Ok(Condition::Word(name));
        };
        let comparison = match sign.text.as_str() {
            "=" | "!=" => Comparison::Equal,
            "<" => Comparison::Less,
            "<=" => Comparison::LessOrEqual,
            ">" => Comparison::Greater,
            ">=" => Comparison::GreaterOrEqual,
            "==" => return Err(sign.place.mistake("`==` is no comparison", "write `=`")),
            _ => return Ok(Condition::Word(name)),
        };
        self.next();
        let compared = Condition::Compare(name, comparison, self.literal()?);
        Ok(if sign.text == "!=" {
            Condition::Not(Box::new(compared))
        } else {
            compared
        })
    }

    fn literal(&mut self) -> Read<Literal> {
        if self.peek().is_some_and(|token| token.kind == Kind::Quoted) {
            return Ok(Literal::Text(self.quoted("a text")?.text));
        }
        let word = self.word("a number or a quoted text")?;
        let number = Literal::Number(word.text.clone());
        // Only a number equals itself as a number.
        if Comparison::Equal.holds(&word.text, &number) {
            return Ok(number);
        }
        Err(word.place.mistake(
            format!("{} is neither a number nor a quoted text", quoted(&word.text)),
            "put text in double quotes, and write a number like `1500` or `-2.5`; to compare two names, use a handler",
        ))
    }
}
