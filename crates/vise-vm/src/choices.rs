//! What the open screen of a flow offers, and under which keys.

use std::borrow::Cow;

use vise_state::flow::{Choices, Row};
use vise_state::{Dialog, Language, Position};

use crate::Program;
use crate::flow::{Instruction, Pick, Source, TextId};

/// One entry or row of a flow's screen.
#[derive(Clone)]
#[non_exhaustive]
pub struct Choice<'a> {
    /// What the subscriber types.
    pub key: Cow<'a, str>,
    /// What stands beside it.
    pub label: Label<'a>,
    /// The value that it gives: an entry's key, or a row's id.
    pub value: &'a str,
    /// The row, if it comes from a handler or a list.
    pub row: Option<&'a Row>,
    /// For an entry, where the flow goes on.
    pub target: Option<u32>,
}

/// The label of a [`Choice`].
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Label<'a> {
    /// One of the flows' texts.
    Text(TextId),
    /// A value from a handler or a list.
    Value(&'a str),
}

impl Program {
    /// The instruction whose screen a dialog shows, if that is a flow's.
    pub fn open_instruction(&self, dialog: &Dialog) -> Option<&Instruction> {
        self.flow_instruction(Position {
            node: dialog.node()?,
            index: dialog.flow.screen.as_ref()?.index,
        })
    }

    /// What can be chosen on the open screen, over all its pages.
    pub fn choices<'a>(
        &'a self,
        dialog: &'a Dialog,
        language: Option<Language>,
    ) -> Vec<Choice<'a>> {
        let choices = dialog.flow.screen.as_ref().map(|screen| &screen.choices);
        match (self.open_instruction(dialog), choices) {
            (Some(Instruction::Menu(menu)), Some(Choices::Listed(indexes))) => {
                listed(&menu.entries, indexes)
                    .map(|entry| Choice {
                        key: entry.key.as_str().into(),
                        label: Label::Text(entry.label),
                        value: &entry.key,
                        row: None,
                        target: Some(entry.target),
                    })
                    .collect()
            }
            (Some(Instruction::Pick(pick)), Some(choices)) => rows(pick, choices, language)
                .into_iter()
                .zip(self.row_keys())
                .map(|((value, label, row), key)| Choice {
                    key: key.into(),
                    label,
                    value,
                    row,
                    target: None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The keys of a pick's rows: the numbers from 1, less the keys that browse or go back.
    pub fn row_keys(&self) -> impl Iterator<Item = String> {
        let taken = [
            &self.options.next,
            &self.options.previous,
            &self.options.back,
        ];
        (1u32..)
            .map(|number| number.to_string())
            .filter(move |key| !taken.contains(&key))
    }

    /// The key of Back on the open screen, if it has one.
    pub fn back_key(&self, dialog: &Dialog) -> Option<Cow<'_, str>> {
        let screen = dialog
            .flow
            .screen
            .as_ref()
            .filter(|_| dialog.flow.has_back())?;
        self.back_key_of(self.open_instruction(dialog)?, &screen.choices)
    }

    /// The key that Back has on a screen while the history is not empty. It is repeated, as in `00`,
    /// until the screen has no other use for it.
    pub fn back_key_of(
        &self,
        instruction: &Instruction,
        choices: &Choices,
    ) -> Option<Cow<'_, str>> {
        let back = self.options.back.as_str();
        let is_taken = |key: &str| match (instruction, choices) {
            (Instruction::Ask(ask), _) => ask.reader.asks_for(key),
            _ if key == self.options.next || key == self.options.previous => true,
            (Instruction::Menu(menu), Choices::Listed(indexes)) => {
                listed(&menu.entries, indexes).any(|entry| entry.key == key)
            }
            _ => false,
        };
        if back.is_empty() || instruction.is_end() {
            return None;
        }
        let mut key = Cow::Borrowed(back);
        while is_taken(&key) {
            key.to_mut().push_str(back);
        }
        Some(key)
    }
}

fn listed<'a, T>(items: &'a [T], indexes: &'a [u32]) -> impl Iterator<Item = &'a T> {
    indexes
        .iter()
        .filter_map(|index| items.get(*index as usize))
}

/// Each row's id and label, and the row itself if it can have fields.
fn rows<'a>(
    pick: &'a Pick,
    choices: &'a Choices,
    language: Option<Language>,
) -> Vec<(&'a str, Label<'a>, Option<&'a Row>)> {
    match (&pick.source, choices) {
        (Source::Written(rows), _) => rows
            .iter()
            .map(|(id, label)| (id.as_str(), Label::Text(*label), None))
            .collect(),
        (Source::Named(_, Some(list)), Choices::Listed(indexes)) => listed(&list.rows, indexes)
            .map(|found| {
                (
                    found.row.id.as_str(),
                    Label::Value(found.label(language)),
                    Some(&found.row),
                )
            })
            .collect(),
        (_, Choices::Rows(rows)) => rows
            .iter()
            .map(|row| (row.id.as_str(), Label::Value(row.shown_text()), Some(row)))
            .collect(),
        _ => Vec::new(),
    }
}
