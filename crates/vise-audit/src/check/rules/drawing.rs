//! Whether each screen can be drawn, in each language and with any values.

use std::collections::BTreeSet;

use foldhash::HashSet;
use vise_engine::{Language, Position};
use vise_render::{Bound, Content, Outline, RenderError, Template, WorstCase};
use vise_state::SymbolId;

use super::candidate::Candidate;
use super::context::Context;
use super::screen::{NOT_LOADED, Screen, up_to};
use super::sizes::{self, Sizes};
use super::{choices, encoding};
use crate::check::code::Code;
use crate::check::model::{Model, Source};
use crate::check::walk::{Need, Observed};

static NO_TEMPLATE: Template = Template::empty();

/// The most combinations of values that are tried on one screen.
const MAX_COMBINATIONS: usize = 4096;

/// What the screens make use of.
#[derive(Default)]
pub(super) struct Uses {
    /// The `LOAD`s whose value a screen shows.
    pub(super) loads: HashSet<Position>,
    /// The `MAP`s that last until a screen.
    pub(super) maps: HashSet<Position>,
    /// The screens that can have a second page, each with a language in which it can, the cheapest first.
    pub(super) paged: Vec<(usize, Option<Language>)>,
}

pub(super) fn find(context: &mut Context<'_>, sizes: &mut Sizes) -> Uses {
    let (model, mut uses) = (context.model, Uses::default());
    for (id, at) in context.screens() {
        let (state, node) = (&context.walk.states[id], context.walk.node(id));
        let is_last = state.control.pending.first().is_none();
        uses.loads.extend(&state.control.closing);
        uses.maps.extend(&state.control.maps);
        let mut paged_in = None;
        for &language in &model.languages {
            let template = model
                .application
                .template(node, language)
                .map_or(&NO_TEMPLATE, |found| found.0);
            let mut screen = Screen {
                id,
                state,
                node,
                at,
                language,
                template,
                is_last,
                closing: None,
            };
            if let Some(symbols) = exposed_symbols(context, &screen, &mut uses)
                && measure(context, &mut screen, &symbols, sizes)
            {
                paged_in = paged_in.or(Some(language));
                uses.paged.push((id, language));
            }
        }
        choices::find(context, id, paged_in);
    }
    terminated_dialogs(context);
    uses
}

/// The symbol of each placeholder, unless one is not exposed.
fn exposed_symbols(
    context: &mut Context<'_>,
    screen: &Screen<'_>,
    uses: &mut Uses,
) -> Option<Vec<SymbolId>> {
    let model = context.model;
    let mut symbols = Vec::new();
    for placeholder in screen.template.placeholders() {
        let symbol = model.program.symbol(&placeholder.name);
        uses.loads.extend(
            symbol
                .into_iter()
                .flat_map(|symbol| screen.state.facts.loads(model, symbol))
                .map(|load| load.0),
        );
        if let Some(symbol) =
            symbol.filter(|symbol| screen.state.control.view.exposed().contains(symbol))
        {
            symbols.push(symbol);
        } else if let Some((_, source)) = model.application.template(screen.node, screen.language) {
            let message = RenderError::Unexposed(placeholder.name.clone()).to_string();
            let candidate = screen
                .candidate(Code::UnmappedPlaceholder, message)
                .in_text(source, placeholder.line);
            context.report(candidate.about(&format!("{} {}", screen.node.0, placeholder.name)));
        }
    }
    (symbols.len() == screen.template.placeholders().len()).then_some(symbols)
}

/// Tries every combination of values, and says whether the screen can have a second page.
fn measure<'a>(
    context: &mut Context<'a>,
    screen: &mut Screen<'a>,
    symbols: &[SymbolId],
    sizes: &mut Sizes,
) -> bool {
    let (model, control) = (context.model, &screen.state.control);
    let application = model.application;
    let menu: Vec<&str> = control
        .view
        .menu()
        .iter()
        .map(|entry| application.entry_text(*entry, screen.language))
        .collect();
    let mut content = Content::new(screen.template);
    [content.next, content.previous] = application.default_browse_entries(screen.language);
    let own = |entry: Option<_>| {
        entry
            .filter(|_| !screen.is_last)
            .map(|entry| application.entry_text(entry, screen.language))
    };
    content.next = own(control.view.next).unwrap_or(content.next);
    content.previous = own(control.view.previous).unwrap_or(content.previous);
    (content.menu, content.menu_is_sink, content.is_last) =
        (&menu, control.view.menu_is_sink, screen.is_last);

    let values: Vec<_> = symbols
        .iter()
        .map(|symbol| screen.possible_values(model, *symbol, None))
        .collect();
    let closings = screen.closings(model, symbols);
    let count = values
        .iter()
        .map(Vec::len)
        .fold(closings.len(), usize::saturating_mul);
    let mut is_paged = false;
    for mut combination in 0..count.min(MAX_COMBINATIONS) {
        let mut pick = |count: usize| {
            let index = combination % count;
            combination /= count;
            index
        };
        let (mut outline, mut needs) = (Outline::new(content), Vec::new());
        for (symbol, possible_values) in symbols.iter().zip(&values) {
            let (bound, size) = possible_values[pick(possible_values.len())];
            outline.values.push((bound, size == 0));
            needs.extend(
                (bound != NOT_LOADED.0 || size != NOT_LOADED.1)
                    .then_some(Need::Sized(*symbol, size)),
            );
        }
        let is_loaded = needs.len() == symbols.len();
        let closing = closings[pick(closings.len())];
        let bounds = symbols
            .iter()
            .copied()
            .zip(outline.values.iter().map(|value| value.0));
        let bounds = bounds.chain(closing.map(|(symbol, (bound, _))| (symbol, bound)));
        needs.extend(
            bounds.filter_map(|(symbol, bound)| screen.language_change(model, symbol, bound)),
        );
        screen.closing = closing.map(|(symbol, _)| symbol);
        if let Some((symbol, (bound, size))) = closing {
            outline.closing_placeholder = symbols.iter().position(|named| *named == symbol);
            outline.closing = Some(
                outline
                    .closing_placeholder
                    .map_or(bound, |slot| outline.values[slot].0),
            );
            needs.extend([Need::Closing(symbol), Need::Sized(symbol, size)]);
        }
        let Some(mut worst) = application
            .settings()
            .layout
            .worst_case(&outline)
            .filter(|_| count <= MAX_COMBINATIONS)
        else {
            let message = format!(
                "{} has too many combinations of conditions and values, so it is not proved to fit; split the node, or join conditions with `else if`",
                context.template_name(screen.node, screen.language)
            );
            // A finer walk must not drop this, since it stands for findings that were never made.
            context.report(screen.candidate(Code::Unproved, message).unstable());
            break;
        };
        worst.may_be_empty &= is_loaded;
        is_paged |= worst.may_page;
        sizes.add(model, screen, &worst);
        report_faults(context, screen, &outline, &worst, &needs);
        if worst.error.is_none() {
            encoding::find(context, screen, &outline, &needs);
        }
    }
    is_paged
}

fn report_faults(
    context: &mut Context<'_>,
    screen: &Screen<'_>,
    outline: &Outline<'_>,
    worst: &WorstCase,
    needs: &[Need],
) {
    let (model, name) = (context.model, context.name(screen.node));
    let template = model
        .application
        .template(screen.node, screen.language)
        .map(|_| context.template_name(screen.node, screen.language));
    let own_next = screen.state.control.view.next.filter(|_| !screen.is_last);
    let next = own_next.map_or(model.program.options().next.as_str(), |entry| {
        model
            .program
            .selector(model.program.entries()[entry.0 as usize].selector)
    });
    let mut report = |code, message| {
        let pages = if code == Code::Overflow {
            worst.failing_page as usize
        } else {
            0
        };
        let candidate = screen
            .candidate(code, message)
            .needing(needs.iter().copied());
        context.report(candidate.then_typing(vec![next.to_owned(); pages]));
    };
    match &worst.error {
        Some(RenderError::TwoSinks) => {
            let placeholders = screen.template.placeholders().iter().zip(&outline.values);
            let sinks = placeholders
                .filter(|(_, value)| value.1)
                .map(|(placeholder, _)| format!("`{}`", placeholder.name));
            let sinks: Vec<_> = sinks
                .chain(outline.content.menu_is_sink.then(|| "the menu".into()))
                .collect();
            let sinks = sinks.join(" and ");
            report(
                Code::TwoSinks,
                format!(
                    "{sinks} are sinks, and only one can be paged; give a `LOAD` a size, or remove `MSINK`"
                ),
            );
        }
        Some(error) => {
            let bounds = outline
                .values
                .iter()
                .map(|value| value.0)
                .chain(outline.closing);
            let is_certain = bounds
                .into_iter()
                .all(|bound| matches!(bound, Bound::Exactly(_)));
            let what = template.map_or_else(
                || format!("`{name}`"),
                |template| format!("`{name}`, with {template},"),
            );
            report(
                Code::Overflow,
                sizes::overflow(
                    &what,
                    is_certain,
                    error,
                    &sizes::parts(model, screen, worst),
                ),
            );
        }
        None => {}
    }
    if worst.may_be_empty
        && !(screen.state.control.has_notice && error_line_shows(model, screen.language))
    {
        let how = if outline.values.is_empty() {
            "is empty"
        } else {
            "is empty when its values are"
        };
        report(
            Code::EmptyScreen,
            format!(
                "the screen of `{name}` {how}, and the dialog goes on; give it some text or a menu"
            ),
        );
    }
}

fn error_line_shows(model: &Model<'_>, language: Option<Language>) -> bool {
    ["_error", "_invalid_input"].iter().all(|label| {
        let text = model.application.label_text(label, language);
        !text.is_empty() && model.application.settings().layout.measure(text).fits()
    })
}

/// Any handler may end the dialog with content that is paged under the default browse entries.
fn terminated_dialogs(context: &mut Context<'_>) {
    let (model, observations) = (context.model, context.observations());
    for &language in &model.languages {
        let mut content = Content::new(&NO_TEMPLATE);
        [content.next, content.previous] = model.application.default_browse_entries(language);
        content.is_last = true;
        let mut tried = BTreeSet::new();
        for seen in &observations {
            let (symbol, size) = match seen.what {
                Observed::Invocation { symbol, size, .. } => (symbol, size),
                Observed::FlowHandler(symbol) => (symbol, 0),
                _ => continue,
            };
            let is_flow = model.program.is_flow(context.walk.node(seen.state));
            if model.symbol(symbol).source != Source::Handler || !tried.insert((size, is_flow)) {
                continue;
            }
            let mut outline = Outline::new(content);
            outline.closing = Some(up_to(model, size));
            let Some(worst) = model.application.settings().layout.worst_case(&outline) else {
                continue;
            };
            let Some(error) = &worst.error else {
                // In a flow, that text is always fitted.
                if !is_flow {
                    encoding::foreign_last_words(context, seen, symbol, &outline, language);
                }
                continue;
            };
            let what = format!(
                "a dialog that `{}` ends with `TERMINATE`",
                model.program.symbol_name(symbol)
            );
            let message = sizes::overflow(&what, false, error, &sizes::terminate_parts(&worst));
            context.report(
                Candidate::new(Code::Overflow, message)
                    .seen(seen)
                    .language(language)
                    .about("TERMINATE")
                    .unstable(),
            );
            break;
        }
    }
}
