//! Whether what a screen offers can be chosen.

use vise_engine::{Language, Position};
use vise_vm::{Destination, Entry, Op, SelectorId};

use super::candidate::Candidate;
use super::context::Context;
use super::lines;
use crate::check::code::Code;
use crate::check::walk::{Event, Observed};

/// What the turn after a screen does with its input.
#[derive(Default)]
struct Routes {
    comparisons: Vec<(Option<Position>, Destination, Option<SelectorId>)>,
    runs_handler: bool,
    tests_flag: bool,
}

/// `paged_in` is a language in which the screen can have a second page.
pub(super) fn find(context: &mut Context<'_>, screen: usize, paged_in: Option<Option<Language>>) {
    let (program, control) = (context.model.program, &context.walk.states[screen].control);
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
    let routes = Routes::after(context, screen);

    // Code that compares nothing takes any input, which serves a lone entry, or entries that a handler reads.
    let takes_any =
        !is_last && routes.comparisons.is_empty() && (routes.runs_handler || entries.len() == 1);
    let is_decided = !takes_any && context.walk.queue.is_empty();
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
            context.report(
                Candidate::new(Code::UnroutedChoice, message)
                    .at(entry.position)
                    .via(screen, &[]),
            );
        }
    }

    if context.walk.queue.is_empty() {
        wildcards(context, screen, &entries, &routes);
        let is_read_by_handler = routes.runs_handler && routes.tests_flag;
        if is_last || !(routes.comparisons.is_empty() || is_read_by_handler) {
            let taken = routes
                .comparisons
                .iter()
                .map(|(.., taken)| taken.map(|id| program.selector(id)));
            // A wildcard takes every line.
            if let Some(mut keys) = taken.collect::<Option<Vec<_>>>() {
                keys.extend(entries.iter().map(|entry| program.selector(entry.selector)));
                let browse_keys = [&program.options().next, &program.options().previous];
                keys.extend(
                    browse_keys
                        .map(String::as_str)
                        .into_iter()
                        .filter(|_| paged_in.is_some()),
                );
                lines::find(context, screen, &keys);
            }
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
            context.report(
                Candidate::new(Code::SelectorClash, message)
                    .at(at)
                    .via(screen, &[])
                    .language(language),
            );
        }
    }
}

/// `INCMP *` takes any input: not just a star, and also what later `INCMP`s wait for.
fn wildcards(context: &mut Context<'_>, screen: usize, entries: &[&Entry], routes: &Routes) {
    let program = context.model.program;
    let wildcards = routes
        .comparisons
        .iter()
        .filter(|(.., selector)| selector.is_none());
    for at in wildcards.filter_map(|(at, ..)| *at) {
        let later = program
            .ops(at.node)
            .unwrap_or_default()
            .iter()
            .skip(at.index as usize + 1);
        let hidden = later
            .take_while(|op| matches!(op, Op::InCmp(..)))
            .find_map(|op| match op {
                Op::InCmp(_, selector) => *selector,
                _ => None,
            });
        let star = entries
            .iter()
            .find(|entry| program.selector(entry.selector) == "*");
        let (place, message) = match (hidden, star) {
            (Some(selector), _) => (
                at,
                format!(
                    "`*` matches any input, so the `INCMP` for `{}` after it never does; move this line to the end",
                    program.selector(selector)
                ),
            ),
            (None, Some(entry)) => (
                entry.position,
                format!(
                    "the menu offers `*`, but in an `INCMP` that matches any input, so every typo chooses `{}`; give the entry another selector",
                    entry.label
                ),
            ),
            (None, None) => continue,
        };
        context.report(
            Candidate::new(Code::WildcardChoice, message)
                .at(place)
                .via(screen, &[]),
        );
    }
}

impl Routes {
    fn after(context: &Context<'_>, screen: usize) -> Self {
        let is_undecided = |event: &Event| {
            !matches!(
                event,
                Event::Match(_) | Event::Invalid | Event::Failure { .. }
            )
        };
        let mut routes = Self::default();
        let states = context.ahead(screen, is_undecided);
        let mut edges = states
            .iter()
            .flat_map(|state| context.walk.edges_from(*state));
        routes.tests_flag = edges.any(|edge| {
            edge.events
                .iter()
                .any(|event| matches!(event, Event::Test(..)))
        });
        for seen in states
            .iter()
            .flat_map(|state| context.walk.observations_from(*state))
        {
            match seen.what {
                Observed::Compare(to, selector) => {
                    routes.comparisons.push((seen.position, to, selector))
                }
                Observed::Invocation { .. } => routes.runs_handler |= seen.position.is_some(),
                _ => {}
            }
        }
        routes
    }
}
