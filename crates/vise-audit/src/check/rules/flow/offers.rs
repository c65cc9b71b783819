//! The sets of entries or rows that one screen can offer.

use std::collections::BTreeMap;

use vise_engine::{Language, Position};
use vise_vm::flow::{Instruction, List, ListRow, Pick, Source, TextId};

use crate::check::flows::{Next, list_of};
use crate::check::model::Model;
use crate::check::walk::{Facts, Need};

/// The most ways through the conditions of one menu's entries. Past it, all are taken to be offered at once.
const MAX_WAYS: usize = 256;

/// What a screen offers at one time.
#[derive(Default)]
pub(super) struct Offer<'a> {
    pub(super) items: Vec<(String, Label<'a>)>,
    /// For a menu, the indexes of its entries.
    pub(super) entries: Vec<u32>,
    /// Whether a handler gives the rows, so that one item stands for any number of them.
    pub(super) is_open: bool,
    pub(super) needs: Vec<Need>,
}

#[derive(Clone, Copy)]
pub(super) enum Label<'a> {
    /// An entry's label, which is never cut.
    Entry(TextId),
    /// The label of a row that the statement lists.
    Written(TextId),
    Listed(&'a List, &'a ListRow),
    /// A handler gives it.
    Unknown,
}

impl<'a> Label<'a> {
    /// The label before it is cut, if it is the same every time.
    pub(super) fn fixed_text(
        self,
        model: &Model<'a>,
        language: Option<Language>,
    ) -> Option<String> {
        match self {
            Self::Entry(text) | Self::Written(text) => {
                let (template, _) = model.application.flow_text(text, language)?;
                let layout = &model.application.settings().layout;
                template
                    .placeholders()
                    .is_empty()
                    .then(|| layout.fill(vise_render::Phrase::Template(template, &[])))
            }
            Self::Listed(_, row) => Some(row.label(language).to_owned()),
            Self::Unknown => None,
        }
    }
}

pub(super) fn offers<'a>(
    model: &Model<'a>,
    at: Position,
    instruction: &'a Instruction,
    facts: &Facts,
) -> Vec<Offer<'a>> {
    match instruction {
        Instruction::Menu(menu) => {
            let count = menu.entries.len() as u32;
            let ways = ways_through_entries(model, at, count, facts)
                .unwrap_or_else(|| vec![((0..count).collect(), Vec::new())]);
            let offer = |(entries, needs): (Vec<u32>, _)| {
                let offered = entries.iter().map(|index| &menu.entries[*index as usize]);
                let items = offered
                    .map(|entry| (entry.key.clone(), Label::Entry(entry.label)))
                    .collect();
                Offer {
                    items,
                    entries,
                    is_open: false,
                    needs,
                }
            };
            ways.into_iter().map(offer).collect()
        }
        Instruction::Pick(pick) => rows(model, pick),
        _ => vec![Offer::default()],
    }
}

/// Each set of entries whose conditions can hold together, with the results of tests that give it.
fn ways_through_entries(
    model: &Model<'_>,
    at: Position,
    count: u32,
    facts: &Facts,
) -> Option<Vec<(Vec<u32>, Vec<Need>)>> {
    let first = |entry| model.flows.condition(at, Some(entry));
    let mut ways = BTreeMap::new();
    let mut work = vec![(0, first(0), facts.clone(), Vec::new(), Vec::new())];
    let mut forks = 0;
    while let Some((entry, next, facts, mut offered, needs)) = work.pop() {
        match next {
            _ if entry == count => drop(ways.entry(offered).or_insert(needs)),
            Next::Done(holds) => {
                offered.extend(holds.then_some(entry));
                work.push((entry + 1, first(entry + 1), facts, offered, needs));
            }
            Next::Test(index) => {
                let (branch, before) = (model.flows.branches[index as usize], work.len());
                for value in [false, true] {
                    let mut facts = facts.clone();
                    if branch
                        .slot
                        .is_none_or(|slot| facts.assume_test(model, slot, value))
                    {
                        let needs = needs
                            .iter()
                            .copied()
                            .chain(branch.slot.map(|slot| Need::Slot(slot, value)));
                        work.push((
                            entry,
                            branch.next[usize::from(value)],
                            facts,
                            offered.clone(),
                            needs.collect(),
                        ));
                    }
                }
                forks += usize::from(work.len() == before + 2);
            }
        }
        if forks >= MAX_WAYS {
            return None;
        }
    }
    Some(ways.into_iter().collect())
}

/// A list has one offer for each value of the columns that filter it.
fn rows<'a>(model: &Model<'a>, pick: &'a Pick) -> Vec<Offer<'a>> {
    let numbered = |labels: Vec<Label<'a>>| Offer {
        items: model.program.row_keys().zip(labels).collect(),
        ..Offer::default()
    };
    match (&pick.source, list_of(model.engine, pick)) {
        (_, Some(list)) => {
            let mut groups = BTreeMap::<Vec<_>, Vec<_>>::new();
            for found in &list.rows {
                let columns = pick.filters.iter().map(|name| found.row.get(name));
                groups
                    .entry(columns.collect())
                    .or_default()
                    .push(Label::Listed(list, found));
            }
            groups.into_values().map(numbered).collect()
        }
        (Source::Written(rows), _) => vec![numbered(
            rows.iter()
                .map(|(_, label)| Label::Written(*label))
                .collect(),
        )],
        // Few lists from a handler reach a key of three digits.
        _ => vec![Offer {
            items: vec![("99".into(), Label::Unknown)],
            is_open: true,
            ..Offer::default()
        }],
    }
}
