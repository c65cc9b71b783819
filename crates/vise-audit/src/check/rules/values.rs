//! Values that have no use, and handlers that run when they should not.

use foldhash::HashSet;
use vise_engine::Position;
use vise_render::Encoding;
use vise_state::{NodeId, SymbolId};
use vise_vm::Op;

use super::candidate::Candidate;
use super::context::Context;
use super::drawing::Uses;
use crate::check::code::Code;
use crate::check::model::Source;
use crate::check::walk::{Event, Need, Observation, Observed};

pub(super) fn find(context: &mut Context<'_>, uses: &Uses) {
    let (model, observations) = (context.model, context.observations());
    let mut tested = HashSet::default();
    let mut orphans = Vec::new();
    for seen in observations {
        let Some(at) = seen.position else { continue };
        match seen.what {
            Observed::Map(symbol) if !uses.maps.contains(&at) => {
                unused_map(context, at.node, symbol, |candidate| candidate.seen(seen));
            }
            Observed::Invocation {
                symbol,
                size,
                is_load,
                is_after_back,
            } => {
                let known = model.symbol(symbol);
                let is_handler = known.source == Source::Handler;
                if is_after_back && is_handler {
                    after_back(context, seen, symbol, is_load);
                }
                if !is_load {
                    continue;
                } else if known.source == Source::Fixed && size > 0 {
                    oversize_content(context, seen, symbol, size);
                }
                if known.is_reloaded && is_handler {
                    double_run(context, seen, at, symbol);
                }
                let has_use = known.is_reloaded
                    || known.is_effect
                    || uses.loads.contains(&at)
                    || tested.contains(&at);
                if !has_use
                    && (is_tested_below(context, at) || is_tested_next(context, seen, at, symbol))
                {
                    tested.insert(at);
                } else if !has_use && known.missing_in.is_empty() && model.outcomes(symbol, size).0
                {
                    orphans.push((seen, at, symbol));
                }
            }
            _ => {}
        }
    }
    if context.is_exhaustive() {
        for (seen, _, symbol) in orphans
            .into_iter()
            .filter(|(_, at, _)| !tested.contains(at))
        {
            let name = model.program.symbol_name(symbol);
            let message = format!(
                "the value of `{name}` is never shown; show it, remove the `LOAD`, or declare \
                 `{name} = {{ effect = true }}` under `[check.handlers]`"
            );
            context.report(
                Candidate::new(Code::OrphanLoad, message)
                    .seen(seen)
                    .needing([Need::Absent(symbol)]),
            );
        }
    }
    shown_maps(context);
}

fn shown_maps(context: &mut Context<'_>) {
    let (model, walk) = (context.model, context.walk);
    for (screen, _) in context.screens() {
        let (control, node) = (&walk.states[screen].control, walk.node(screen));
        let has_template = model
            .languages
            .iter()
            .any(|language| model.application.template(node, *language).is_some());
        for &at in &control.maps {
            let Some(Op::Map(symbol)) = model.program.op(at) else {
                continue;
            };
            let closes = |load: &Position| matches!(model.program.op(*load), Some(Op::Load(loaded, _)) if loaded == symbol);
            if has_template || !control.closing.iter().any(closes) {
                unused_map(context, node, symbol, |candidate| {
                    candidate.at(at).via(screen, &[])
                });
            }
        }
    }
}

fn unused_map(
    context: &mut Context<'_>,
    node: NodeId,
    symbol: SymbolId,
    place: impl Fn(Candidate) -> Candidate,
) {
    let model = context.model;
    let name = model.program.symbol_name(symbol);
    for (index, &language) in model.languages.iter().enumerate() {
        let message = match model.application.template(node, language) {
            Some((template, _))
                if template
                    .placeholders()
                    .iter()
                    .any(|placeholder| placeholder.name == name) =>
            {
                continue;
            }
            Some(_) => format!(
                "{} does not use `{name}`; add `{{{{{name}}}}}` to it, or remove the `MAP`",
                context.template_name(node, language)
            ),
            // The plain texts are only a fall-back here, and no language of the application.
            None if index > 0 && language.is_none() => continue,
            None => format!(
                "`{}` has no template to use `{name}`; add one, or remove the `MAP`",
                context.name(node)
            ),
        };
        context.report(
            place(Candidate::new(Code::OrphanMap, message))
                .language(language)
                .about(context.name(node)),
        );
    }
}

fn after_back(context: &mut Context<'_>, seen: &Observation, symbol: SymbolId, is_load: bool) {
    let message = format!(
        "`{}` still runs after the subscriber went back, because the code after a match runs on; load it in the node that the other choices lead to",
        context.model.program.symbol_name(symbol)
    );
    context.report(
        Candidate::new(Code::EffectAfterMatch, message)
            .seen(seen)
            .needing(is_load.then_some(Need::Absent(symbol))),
    );
}

fn oversize_content(context: &mut Context<'_>, seen: &Observation, symbol: SymbolId, size: u32) {
    let model = context.model;
    let name = model.program.symbol_name(symbol);
    let settings = model.application.settings();
    for (&language, text) in model.languages.iter().zip(model.contents(symbol)) {
        let usage = settings.layout.measure(text);
        let (length, units, result) = if settings.fit_values {
            (usage.used, usage.encoding, "is always cut")
        } else {
            (text.len(), Encoding::Utf8, "always fails")
        };
        if length <= size as usize {
            continue;
        }
        let message = format!(
            "the content of `{name}` takes {length} {units}, and the `LOAD` allows {size}, so it {result}; raise the size or shorten the content"
        );
        context.report(
            Candidate::new(Code::OversizeContent, message)
                .seen(seen)
                .language(language)
                .needing([Need::Absent(symbol)]),
        );
    }
}

fn double_run(context: &mut Context<'_>, seen: &Observation, at: Position, symbol: SymbolId) {
    let is_direct = |event: &Event| {
        !matches!(
            event,
            Event::Match(_) | Event::Invalid | Event::Failure { .. } | Event::Pop | Event::Restart
        )
    };
    let again = events_after(context, seen, Event::Load(at, symbol), is_direct)
        .into_iter()
        .find_map(|event| match event {
            Event::Reload(reload, invoked) if invoked == symbol => {
                reload.filter(|at| !context.model.program.is_flow(at.node))
            }
            _ => None,
        });
    if let Some(reload) = again {
        let message = format!(
            "`LOAD` has just run `{}`, so on a first visit this runs it a second time; make sure that it does no harm, or remove the `RELOAD`",
            context.model.program.symbol_name(symbol)
        );
        context.report(
            Candidate::new(Code::DoubleCall, message)
                .seen(seen)
                .at(reload)
                .needing([Need::Absent(symbol)]),
        );
    }
}

/// Whether the node tests a flag further down, before a later turn runs another handler.
fn is_tested_below(context: &Context<'_>, at: Position) -> bool {
    let mut has_halted = false;
    for op in context
        .model
        .program
        .ops(at.node)
        .unwrap_or_default()
        .iter()
        .skip(at.index as usize + 1)
    {
        match op {
            Op::Catch(..) | Op::Croak(..) => return true,
            Op::Load(..) | Op::Reload(_) if has_halted => return false,
            _ => has_halted |= *op == Op::Halt,
        }
    }
    false
}

/// Whether the turn goes on to a flag test in another node.
fn is_tested_next(
    context: &Context<'_>,
    seen: &Observation,
    at: Position,
    symbol: SymbolId,
) -> bool {
    let goes_well = |event: &Event| !matches!(event, Event::Invalid | Event::Failure { .. });
    events_after(context, seen, Event::Load(at, symbol), goes_well)
        .iter()
        .any(|event| matches!(event, Event::Test(..)))
}

/// What can happen in the rest of the turn after an event, for as long as the events pass.
fn events_after(
    context: &Context<'_>,
    seen: &Observation,
    start: Event,
    passes: impl Fn(&Event) -> bool,
) -> Vec<Event> {
    let mut events = Vec::new();
    for edge in context.walk.edges_from(seen.state) {
        let Some(index) = edge.events.iter().position(|event| *event == start) else {
            continue;
        };
        let rest = &edge.events[index + 1..];
        events.extend(rest.iter().take_while(|event| passes(event)));
        if rest.iter().all(&passes) && !context.is_screen(edge.to) {
            let edges = context
                .ahead(edge.to, &passes)
                .into_iter()
                .flat_map(|state| context.walk.edges_from(state));
            events.extend(
                edges.flat_map(|edge| edge.events.iter().take_while(|event| passes(event))),
            );
        }
    }
    events
}
