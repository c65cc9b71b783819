//! Reads the lines below a statement: its options, entries and rows.

use super::cursor::{Cursor, Read};
use super::statement::Parser;
use super::token::Kind;
use super::tree::{Ask, Entry, Menu, Outcomes, Pick, Written};
use crate::answers::Pattern;
use crate::report::{Mistake, Place, one_of, quoted, suggest};

impl Parser<'_> {
    pub(super) fn menu_option(&mut self, cursor: &mut Cursor<'_>, menu: &mut Menu) -> Read<()> {
        if error_option(cursor, &mut menu.error)? {
            return Ok(());
        }
        cursor.form = "an entry as `KEY \"LABEL\"`, and indent its statements deeper than it";
        let (key, label) = (cursor.key("a key")?, cursor.quoted("a label")?);
        let condition = if cursor.take("if") {
            Some(cursor.condition()?)
        } else {
            None
        };
        let block = self.optional_block(cursor)?;
        menu.entries.push(Entry {
            key,
            label,
            condition,
            block,
        });
        Ok(())
    }

    pub(super) fn ask_option(&mut self, cursor: &mut Cursor<'_>, ask: &mut Ask) -> Read<()> {
        let place = cursor.rest();
        if cursor.take("match") {
            cursor.form = "`match \"PATTERN\"`";
            let written = cursor.pattern()?;
            let pattern = Pattern::new(&written.text)
                .map_err(|(message, help)| written.place.mistake(message, help))?;
            set_once(&mut ask.pattern, pattern, &place)?;
            cursor.finish()
        } else if cursor.take("check") {
            cursor.form = "`check HANDLER`";
            set_once(&mut ask.check, cursor.name("the handler's name")?, &place)?;
            cursor.finish()
        } else if cursor.take("tries") {
            cursor.form = "`tries NUMBER`, with a block below or one statement after a colon";
            set_once(
                &mut ask.tries,
                (cursor.size("a number of tries")?, self.block(cursor)?),
                &place,
            )
        } else if error_option(cursor, &mut ask.error)? {
            Ok(())
        } else {
            Err(unknown_option(
                cursor,
                "`ask`",
                &["match", "error", "check", "tries"],
            ))
        }
    }

    pub(super) fn pick_option(&mut self, cursor: &mut Cursor<'_>, pick: &mut Pick) -> Read<()> {
        let place = cursor.rest();
        if error_option(cursor, &mut pick.error)? {
            return Ok(());
        }
        if cursor
            .tokens
            .get(1)
            .is_some_and(|label| label.kind == Kind::Quoted)
        {
            cursor.form =
                "a row as `ID \"LABEL\"`; for a choice with a block of its own, use `menu`";
            pick.rows
                .push((cursor.key("an id")?, cursor.quoted("a label")?));
            return match pick.source {
                Some(_) => Err(place.mistake(
                    "this pick has rows from a source already",
                    "remove the row, or remove `from` and its source",
                )),
                None => cursor.finish(),
            };
        }
        if cursor.take("size") {
            cursor.form = "`size NUMBER`";
            set_once(&mut pick.size, cursor.size("a size")?, &place)?;
            return cursor.finish();
        }
        if pick.source.is_none() {
            let help = "a row is written `ID \"LABEL\"`; `where`, `field`, `refused` and `failed` need `from SOURCE`";
            return Err(place.mistake("expected a row, `size` or `error`", help));
        }
        if cursor.take("where") {
            cursor.form = "`where NAME`, which keeps the rows whose column of that name equals the name's value";
            pick.filters.push(cursor.name("a name")?);
            cursor.finish()
        } else if self.outcome_option(cursor, &mut pick.outcomes)? {
            Ok(())
        } else {
            Err(unknown_option(
                cursor,
                "`pick`",
                &["size", "where", "field", "error", "refused", "failed"],
            ))
        }
    }

    pub(super) fn invoke_option(
        &mut self,
        cursor: &mut Cursor<'_>,
        outcomes: &mut Outcomes,
    ) -> Read<()> {
        match self.outcome_option(cursor, outcomes)? {
            true => Ok(()),
            false => Err(unknown_option(
                cursor,
                "`get` or `run`",
                &["field", "refused", "failed"],
            )),
        }
    }

    /// Reads `field`, `refused` or `failed`, and says whether the line was one of them.
    fn outcome_option(&mut self, cursor: &mut Cursor<'_>, outcomes: &mut Outcomes) -> Read<bool> {
        let place = cursor.rest();
        cursor.form = "the option with a block below it, or one statement after a colon";
        if cursor.take("refused") {
            set_once(&mut outcomes.refused, self.block(cursor)?, &place)?;
        } else if cursor.take("failed") {
            set_once(&mut outcomes.failed, self.block(cursor)?, &place)?;
        } else if cursor.take("field") {
            cursor.form = "`field NAME SIZE`";
            outcomes
                .fields
                .push((cursor.name("the field's name")?, cursor.size("a size")?));
            cursor.finish()?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

/// Reads `error`, and says whether the line was that.
fn error_option(cursor: &mut Cursor<'_>, error: &mut Option<Written>) -> Read<bool> {
    let place = cursor.rest();
    if !cursor.take("error") {
        return Ok(false);
    }
    cursor.form = "`error \"TEXT\"`";
    set_once(error, cursor.text()?, &place)?;
    cursor.finish().map(|()| true)
}

fn set_once<T>(slot: &mut Option<T>, value: T, place: &Place) -> Read<()> {
    match slot.replace(value) {
        Some(_) => Err(place.mistake(
            "the statement has this option already",
            "keep one of the two",
        )),
        None => Ok(()),
    }
}

fn unknown_option(cursor: &Cursor<'_>, statement: &str, options: &[&'static str]) -> Mistake {
    let Some(word) = cursor.peek().filter(|token| token.kind == Kind::Word) else {
        return cursor.rest().mistake(
            format!("expected an option of {statement}"),
            "the further lines of a text come straight after the statement, before its options",
        );
    };
    let advice = format!(
        "use {}; a statement that comes next is lined up with this one",
        one_of(options)
    );
    let help = suggest(&word.text, options.iter().copied(), advice);
    word.place.mistake(
        format!("{statement} has no option {}", quoted(&word.text)),
        help,
    )
}
