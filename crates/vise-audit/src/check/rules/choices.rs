//! Whether what a screen offers can be chosen.

use vise_engine::{Language, Position};
use vise_vm::{Destination, Entry, SelectorId};

use super::{Audit, Suspect};
use crate::check::Code;
use crate::check::walk::{Event, Sight};

/// What the turn after a screen does with its input.
#[derive(Default)]
struct Routes {
    comparisons: Vec<(Option<Position>, Destination, Option<SelectorId>)>,
    calls_handler: bool,
}

/// `paged_in` is a language in which the screen can have a second page.
pub(super) fn find(audit: &mut Audit<'_>, screen: usize, paged_in: Option<Option<Language>>) {
    let (program, control) = (audit.model.program, &audit.walk.states[screen].control);
    let is_last = control.pending.first().is_none();
    let browse = control
        .view
        .next
        .iter()
        .chain(&control.view.previous)
        .filter(|_| !is_last);
    let entries: Vec<&Entry> = control
        .view
        .menu()
        .iter()
        .chain(browse)
        .map(|id| &program.entries()[id.0 as usize])
        .collect();
    let routes = Routes::after(audit, screen);

    // Code that compares nothing takes any input, which serves a lone entry, or entries that a handler reads.
    let takes_any =
        !is_last && routes.comparisons.is_empty() && (routes.calls_handler || entries.len() == 1);
    let is_decided = !takes_any && audit.walk.queue.is_empty();
    for entry in entries.iter().filter(|_| is_decided) {
        if routes
            .comparisons
            .iter()
            .all(|(.., taken)| taken.is_some_and(|taken| taken != entry.selector))
        {
            let selector = program.selector(entry.selector);
            let message = format!(
                "the menu offers `{selector}`, and no `INCMP` takes it; add one after the `HALT`, or remove the entry"
            );
            audit.report(
                Suspect::new(Code::UnroutedChoice, message)
                    .at(entry.position)
                    .via(screen, &[]),
            );
        }
    }

    let Some(language) = paged_in.filter(|_| !is_last) else {
        return;
    };
    let defaults = [
        (
            control.view.next,
            &program.options().next,
            Destination::Next,
            "next",
            "MNEXT",
        ),
        (
            control.view.previous,
            &program.options().previous,
            Destination::Previous,
            "previous",
            "MPREV",
        ),
    ];
    for (_, selector, turns_page, name, instruction) in
        defaults.into_iter().filter(|default| default.0.is_none())
    {
        let is_hidden = |id| program.selector(id) == selector;
        let offered = entries
            .iter()
            .find(|entry| is_hidden(entry.selector))
            .map(|entry| entry.position);
        let compared = routes
            .comparisons
            .iter()
            .find(|(_, to, taken)| *to != turns_page && taken.is_some_and(is_hidden));
        if let Some(at) = offered.or(compared.and_then(|comparison| comparison.0)) {
            let message = format!(
                "this screen can have pages, and then the default {name} entry takes `{selector}` before any code runs; \
                 choose another selector, or add an `{instruction}`"
            );
            audit.report(
                Suspect::new(Code::SelectorClash, message)
                    .at(at)
                    .via(screen, &[])
                    .language(language),
            );
        }
    }
}

impl Routes {
    fn after(audit: &Audit<'_>, screen: usize) -> Self {
        let is_undecided = |event: &Event| {
            !matches!(
                event,
                Event::Match(_) | Event::Invalid | Event::Failure { .. }
            )
        };
        let mut routes = Self::default();
        for seen in audit
            .ahead(screen, is_undecided)
            .into_iter()
            .flat_map(|state| audit.walk.sightings_from(state))
        {
            match seen.sight {
                Sight::Compare(to, selector) => {
                    routes.comparisons.push((seen.position, to, selector))
                }
                Sight::Call { .. } => routes.calls_handler |= seen.position.is_some(),
                _ => {}
            }
        }
        routes
    }
}
