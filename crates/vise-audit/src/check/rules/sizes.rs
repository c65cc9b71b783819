//! Each screen's worst case, and its sum in words.

use std::collections::BTreeMap;

use vise_engine::{Language, Position};
use vise_render::{RenderError, Share, WorstCase};
use vise_state::{EntryId, NodeId};

use super::screen::Screen;
use crate::check::model::Model;
use crate::check::report::{Part, ScreenSize};

/// A node, the instruction that shows it, its menu, and the language.
type Key = (NodeId, Option<Position>, Vec<EntryId>, Option<Language>);

#[derive(Default)]
pub(in crate::check) struct Sizes(BTreeMap<Key, ScreenSize>);

impl Sizes {
    pub(super) fn add(&mut self, model: &Model<'_>, screen: &Screen<'_>, worst: &WorstCase) {
        let view = &screen.state.control.view;
        let browse = [Share::Next, Share::Previous]
            .into_iter()
            .filter(|_| worst.may_page);
        let entries = (0..view.menu().len()).map(Share::Entry).chain(browse);
        let size = ScreenSize {
            node: model.program.node_name(screen.node).to_owned(),
            name: None,
            line: screen.at.and_then(|at| model.application.line(at)),
            language: screen.language,
            usage: worst.usage,
            parts: parts(model, screen, worst),
            labels: entries
                .map(|share| label(model, screen, share).to_owned())
                .collect(),
            is_paged: worst.may_page,
        };
        let key = (
            screen.node,
            screen.at,
            view.menu().to_vec(),
            screen.language,
        );
        self.insert(key, size);
    }

    pub(super) fn add_flow_screen(&mut self, at: Position, size: ScreenSize) {
        self.insert((at.node, Some(at), Vec::new(), size.language), size);
    }

    fn insert(&mut self, key: Key, size: ScreenSize) {
        let entries = key.2.len();
        let worst = self.0.entry(key).or_insert_with(|| size.clone());
        if excess(worst) < excess(&size) {
            (worst.usage, worst.parts) = (size.usage, size.parts);
        }
        // The values that make pages need not be those that make the tightest one.
        worst.is_paged |= size.is_paged;
        for label in size.labels.into_iter().skip(entries) {
            if !worst.labels[entries..].contains(&label) {
                worst.labels.push(label);
            }
        }
    }

    /// Both are upper bounds, so the lesser holds.
    pub(in crate::check) fn narrow(&mut self, mut finer: Self) {
        self.0.retain(|key, size| {
            let Some(other) = finer.0.remove(key) else {
                return false;
            };
            if excess(&other) < excess(size) {
                *size = other;
            }
            true
        });
    }

    /// The default language first. The plain texts are left out where they are the default language's.
    pub(in crate::check) fn into_sizes(self, model: &Model<'_>) -> Vec<ScreenSize> {
        let default = model.languages[0];
        let is_repeat = |(node, at, menu, language): &Key, size: &ScreenSize| {
            let usual = || self.0.get(&(*node, *at, menu.clone(), default));
            language.is_none()
                && default.is_some()
                && usual().is_some_and(|usual| usual.parts == size.parts)
        };
        let mut sizes: Vec<_> = self
            .0
            .iter()
            .filter(|(key, size)| !is_repeat(key, size))
            .collect();
        sizes.sort_by_key(|((node, at, menu, language), _)| (node, at, menu, *language != default));
        sizes.into_iter().map(|(_, size)| size.clone()).collect()
    }
}

fn excess(size: &ScreenSize) -> i64 {
    size.room().map_or(size.usage.used as i64, |room| -room)
}

pub(super) fn parts(
    model: &Model<'_>,
    screen: &Screen<'_>,
    worst: &WorstCase,
) -> Vec<(Part, usize)> {
    let name = |share| match share {
        Share::Template => Part::Template,
        Share::Value(slot) => Part::Value(screen.template.placeholders()[slot].name.clone()),
        Share::Closing => Part::Value(
            screen
                .closing
                .map_or("", |symbol| model.program.symbol_name(symbol))
                .to_owned(),
        ),
        Share::Paged => Part::Paged,
        Share::Entry(_) | Share::Next | Share::Previous => {
            Part::Entry(label(model, screen, share).to_owned())
        }
        Share::Newlines => Part::Newlines,
    };
    worst
        .shares
        .iter()
        .map(|&(share, used)| (name(share), used))
        .collect()
}

pub(super) fn terminate_parts(worst: &WorstCase) -> Vec<(Part, usize)> {
    let name = |share| match share {
        Share::Next => Part::Entry("_next".into()),
        Share::Previous => Part::Entry("_previous".into()),
        Share::Newlines => Part::Newlines,
        _ => Part::Paged,
    };
    worst
        .shares
        .iter()
        .map(|&(share, used)| (name(share), used))
        .collect()
}

fn label<'a>(model: &Model<'a>, screen: &Screen<'_>, share: Share) -> &'a str {
    let view = &screen.state.control.view;
    let (entry, default) = match share {
        Share::Entry(index) => (view.menu().get(index).copied(), ""),
        Share::Next => (view.next.filter(|_| !screen.is_last), "_next"),
        _ => (view.previous.filter(|_| !screen.is_last), "_previous"),
    };
    entry.map_or(default, |entry| {
        &model.program.entries()[entry.0 as usize].label
    })
}

/// The message for a screen or a menu of assembly that is over its size.
pub(super) fn overflow(
    what: &str,
    is_certain: bool,
    error: &RenderError,
    parts: &[(Part, usize)],
) -> String {
    let remedy = match (
        parts.iter().any(|(part, _)| *part == Part::Paged),
        is_certain,
    ) {
        (true, _) => "shorten what stands on every page",
        (false, true) => "shorten a text, or page the menu with `MSINK`",
        (false, false) => "shorten a text, lower a `LOAD` size, or page a value with size 0",
    };
    overflow_sum(what, is_certain, error, parts) + "; " + remedy
}

/// Says by how much a screen or a menu is over its size, and adds up its parts.
pub(super) fn overflow_sum(
    what: &str,
    is_certain: bool,
    error: &RenderError,
    parts: &[(Part, usize)],
) -> String {
    let is_paged = parts.iter().any(|(part, _)| *part == Part::Paged);
    let mut parts = parts.to_vec();
    let (subject, usage) = match error {
        RenderError::MenuOverflow(usage) => {
            parts.retain(|(part, _)| matches!(part, Part::Entry(_)));
            let entries: usize = parts.iter().map(|(_, used)| used).sum();
            let rest = if is_paged && usage.used >= entries + parts.len() {
                Part::Paged
            } else {
                Part::Newlines
            };
            parts.extend((usage.used > entries).then(|| (rest, usage.used - entries)));
            ("under `max_size`, the menu", usage)
        }
        RenderError::Overflow(usage) => (if is_paged { "a page" } else { "the screen" }, usage),
        other => return other.to_string(),
    };
    let sum: Vec<String> = parts
        .iter()
        .map(|(part, used)| format!("{part} {used}"))
        .collect();
    let verb = if is_certain { "takes" } else { "may take" };
    let excess = usage.used.saturating_sub(usage.limit.unwrap_or(0));
    format!(
        "{subject} of {what} {verb} {usage}, {excess} too many: {}",
        sum.join(" + ")
    )
}
