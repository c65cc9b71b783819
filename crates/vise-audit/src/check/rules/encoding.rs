//! Screens that fit as they are counted, and that one character outside the GSM alphabet would break.

use vise_engine::{Language, Layout, Unit};
use vise_render::{Bound, Outline, RenderError, gsm};
use vise_state::SymbolId;

use super::candidate::Candidate;
use super::characters::shown_characters;
use super::context::Context;
use super::screen::Screen;
use crate::check::code::Code;
use crate::check::walk::{Need, Observation};

/// A letter that the GSM alphabet lacks, and that has no plain equivalent. It takes two bytes.
const FOREIGN_LETTER: char = 'ж';

/// Looks at a screen whose worst case fits.
pub(super) fn find(
    context: &mut Context<'_>,
    screen: &Screen<'_>,
    outline: &Outline<'_>,
    needs: &[Need],
) {
    let settings = context.model.application.settings();
    let candidate = match settings.layout.unit {
        _ if settings.layout.size == 0 => None,
        Unit::Bytes => wrong_unit(context, screen, outline),
        _ if settings.fit_values => None,
        _ => foreign_value(context, screen, outline),
    };
    if let Some(candidate) = candidate {
        context.report(candidate.needing(needs.iter().copied()));
    }
}

/// Tries a foreign character in each handler's value in turn.
fn foreign_value(
    context: &Context<'_>,
    screen: &Screen<'_>,
    outline: &Outline<'_>,
) -> Option<Candidate> {
    let layout = &context.model.application.settings().layout;
    // A backtick is the worst case, as it takes one byte, but it has a plain equivalent.
    let foreign = if layout.transliterate {
        FOREIGN_LETTER
    } else {
        '`'
    };
    let slots = outline
        .values
        .iter()
        .enumerate()
        .map(|(slot, value)| (Some(slot), value.0));
    let closing = outline
        .closing
        .filter(|_| outline.closing_placeholder.is_none());
    for (slot, bound) in slots.chain(closing.map(|bound| (None, bound))) {
        let Bound::UpTo(bytes) = bound else { continue };
        // Three screens' worth reaches a middle page, which has both browse entries.
        let length = bytes.min(3 * layout.size as usize);
        let is_paged = slot.is_none_or(|slot| outline.values[slot].1);
        let text = match length.checked_sub(foreign.len_utf8()) {
            None => continue,
            Some(_) if is_paged => foreign.to_string().repeat(length / foreign.len_utf8()),
            Some(rest) => format!("{foreign}{}", "x".repeat(rest)),
        };
        let mut outline = outline.clone();
        if let Some(slot) = slot {
            outline.values[slot].0 = Bound::Exactly(&text);
        }
        if slot == outline.closing_placeholder && outline.closing.is_some() {
            outline.closing = Some(Bound::Exactly(&text));
        }
        if let Some(RenderError::Overflow(usage) | RenderError::MenuOverflow(usage)) =
            layout.worst_case(&outline)?.error
        {
            let name = match slot {
                Some(slot) => screen.template.placeholders()[slot].name.as_str(),
                None => context.model.program.symbol_name(screen.closing?),
            };
            let message = format!(
                "one character outside the GSM alphabet in `{name}` makes the screen of `{}` UCS-2, where it may take {usage}, \
                 and the call ends in a fault; set `fit_values = true` in vise.toml, or shorten the screen",
                context.name(screen.node)
            );
            // The screen is reported once, in the first language that it breaks in.
            return Some(
                screen
                    .candidate(Code::NonGsmValue, message)
                    .once_for_all_languages(),
            );
        }
    }
    None
}

/// The same for the text with which a handler ends the dialog.
pub(super) fn foreign_last_words(
    context: &mut Context<'_>,
    seen: &Observation,
    symbol: SymbolId,
    outline: &Outline<'_>,
    language: Option<Language>,
) {
    let settings = context.model.application.settings();
    let layout = &settings.layout;
    let Some(Bound::UpTo(bytes)) = outline
        .closing
        .filter(|_| layout.unit == Unit::Gsm && layout.size > 0 && !settings.fit_values)
    else {
        return;
    };
    let text = FOREIGN_LETTER
        .to_string()
        .repeat(bytes.min(3 * layout.size as usize) / FOREIGN_LETTER.len_utf8());
    let mut outline = outline.clone();
    outline.closing = Some(Bound::Exactly(&text));
    if let Some(RenderError::Overflow(usage) | RenderError::MenuOverflow(usage)) =
        layout.worst_case(&outline).and_then(|worst| worst.error)
    {
        let message = format!(
            "if `{}` ends the dialog with `TERMINATE` and text outside the GSM alphabet, a page may take {usage}; \
             set `fit_values = true` in vise.toml, or shorten `_next` and `_previous`",
            context.model.program.symbol_name(symbol)
        );
        let candidate = Candidate::new(Code::NonGsmValue, message)
            .seen(seen)
            .language(language);
        context.report(candidate.once_for_each_language().unstable());
    }
}

/// Measures the screen as a network would send it. Each language is told once, since one setting fixes all.
fn wrong_unit(
    context: &Context<'_>,
    screen: &Screen<'_>,
    outline: &Outline<'_>,
) -> Option<Candidate> {
    let application = context.model.application;
    let template = application
        .template(screen.node, screen.language)
        .map_or("", |(_, source)| &source.text);
    let bounds = outline
        .values
        .iter()
        .map(|value| value.0)
        .chain(outline.closing);
    let contents = bounds.filter_map(|bound| match bound {
        Bound::Exactly(text) => Some(text),
        Bound::UpTo(_) => None,
    });
    let foreign_in = |text: &str, is_template| {
        let text = gsm::compose(text);
        let mut characters = shown_characters(&text, is_template).map(|(_, character)| character);
        characters.find(|character| gsm::septets(*character).is_none())
    };
    let mut others = contents.chain(outline.content.menu.iter().copied());
    let foreign =
        foreign_in(template, true).or_else(|| others.find_map(|text| foreign_in(text, false)));

    let layout = as_sent(&application.settings().layout);
    let browse = [outline.content.next, outline.content.previous];
    let in_browse = browse.into_iter().find_map(|text| foreign_in(text, false));
    let character = foreign.or(in_browse)?;
    let sent = layout.worst_case(outline)?;
    // Pages that are filled in bytes hold more than a UCS-2 screen does.
    if !sent.may_page && (sent.error.is_none() || foreign.is_none()) {
        return None;
    }
    let message = wrong_unit_message(&layout, character, context.name(screen.node));
    Some(
        screen
            .candidate(Code::WrongUnit, message)
            .once_for_each_language(),
    )
}

/// The same size, counted as a network counts it.
pub(super) fn as_sent(layout: &Layout) -> Layout {
    let mut sent = layout.clone();
    (sent.unit, sent.transliterate, sent.menu_size) = (Unit::Gsm, false, 0);
    sent
}

pub(super) fn wrong_unit_message(sent: &Layout, character: char, screen: &str) -> String {
    format!(
        "`{character}` (U+{:04X}) makes the network send the screen of `{screen}` as UCS-2, which holds {} units, and it may take more; \
         set `unit = \"gsm\"` in vise.toml, so that screens are measured as they are sent",
        u32::from(character),
        sent.measure(&FOREIGN_LETTER.to_string()).limit.unwrap_or(0)
    )
}
