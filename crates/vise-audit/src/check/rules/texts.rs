//! The texts that subscribers can see: their translations and their characters.

use std::collections::BTreeSet;

use foldhash::HashSet;
use vise_engine::{BUILT_IN_LABELS, Language, Position, Source, Unit};
use vise_render::gsm;
use vise_state::NodeId;

use super::{Audit, Suspect};
use crate::check::walk::{Event, Sight};
use crate::check::{Code, model};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Text<'a> {
    Template(NodeId),
    Label(&'a str),
    Content(&'a str),
}

/// A text, and the cheapest way to it.
struct Use<'a> {
    text: Text<'a>,
    at: Option<Position>,
    route: Option<(usize, &'a [Event])>,
}

pub(super) fn find(audit: &mut Audit<'_>) {
    let model = audit.model;
    let mut scripts = BTreeSet::new();
    let translates_labels = |language: &Language| {
        let texts = model
            .program
            .entries()
            .iter()
            .filter_map(|entry| model.application.label(&entry.label, Some(*language)));
        texts.into_iter().any(|source| source.language.is_some())
    };
    let with_labels: Vec<_> = model
        .application
        .languages()
        .iter()
        .copied()
        .filter(translates_labels)
        .collect();
    for used in uses(audit) {
        for &language in &model.languages {
            let source = used.source(audit, language);
            let is_own = source.is_some_and(|source| source.language == language);
            // Labels that are shown as written are meant so in a language that translates no label.
            let is_literal = |language| {
                source.is_none()
                    && matches!(used.text, Text::Label(_))
                    && !with_labels.contains(&language)
            };
            if let Some(language) = language
                .filter(|own| !is_own && language != model.languages[0] && !is_literal(*own))
            {
                missing_translation(audit, &used, source, language);
            }
            if model.application.settings().layout.unit == Unit::Gsm
                && (is_own || language == model.languages[0])
            {
                foreign_characters(audit, &used, source, language, &mut scripts);
            }
        }
    }
}

fn uses<'a>(audit: &Audit<'a>) -> Vec<Use<'a>> {
    let (model, mut uses) = (audit.model, Vec::new());
    for (screen, at) in audit.screens() {
        let (view, route) = (
            &audit.walk.states[screen].control.view,
            Some((screen, &[][..])),
        );
        uses.push(Use {
            text: Text::Template(audit.walk.node(screen)),
            at,
            route,
        });
        for id in view.menu().iter().chain(&view.next).chain(&view.previous) {
            let entry = &model.program.entries()[id.0 as usize];
            uses.push(Use {
                text: Text::Label(&entry.label),
                at: Some(entry.position),
                route,
            });
        }
    }
    for seen in audit.sightings() {
        if let Sight::Call { symbol, .. } = seen.sight
            && model.symbol(symbol).source == model::Source::Fixed
        {
            let text = Text::Content(model.program.symbol_name(symbol));
            uses.push(Use {
                text,
                at: seen.position,
                route: Some((seen.state, &seen.events)),
            });
        }
    }
    let replaced = BUILT_IN_LABELS.iter().filter(|(label, _)| {
        let has_text =
            |language: &Option<Language>| model.application.label(label, *language).is_some();
        model.languages.iter().any(has_text)
    });
    uses.extend(replaced.map(|(label, _)| Use {
        text: Text::Label(label),
        at: None,
        route: None,
    }));
    let mut seen = HashSet::default();
    uses.retain(|used| seen.insert(used.text));
    uses
}

impl<'a> Use<'a> {
    fn source(&self, audit: &Audit<'a>, language: Option<Language>) -> Option<&'a Source> {
        let application = audit.model.application;
        match self.text {
            Text::Template(node) => application.template(node, language).map(|found| found.1),
            Text::Label(label) => application.label(label, language),
            Text::Content(symbol) => application.content(symbol, language),
        }
    }

    /// What is shown; a label with no text of its own is shown as written.
    fn written(&self, source: Option<&'a Source>) -> &'a str {
        match (source, self.text) {
            (Some(source), _) => &source.text,
            (None, Text::Label(label)) => label,
            (None, _) => "",
        }
    }

    fn name(&self, audit: &Audit<'_>) -> String {
        match self.text {
            Text::Template(node) => format!("the template of `{}`", audit.name(node)),
            Text::Label(label) => format!("the label `{label}`"),
            Text::Content(symbol) => format!("the content of `{symbol}`"),
        }
    }

    fn report(&self, audit: &mut Audit<'_>, suspect: Suspect, place: Option<(&Source, u32)>) {
        let subject = suspect.finding.message.clone();
        let mut suspect = suspect.at(self.at).about(&subject).unstable();
        if let Some((source, line)) = place {
            suspect = suspect.in_text(source, line);
        }
        if let Some((state, events)) = self.route {
            suspect = suspect.via(state, events);
        }
        audit.report(suspect);
    }
}

fn missing_translation<'a>(
    audit: &mut Audit<'a>,
    used: &Use<'a>,
    plain: Option<&'a Source>,
    language: Language,
) {
    let original = plain.or_else(|| {
        audit
            .model
            .languages
            .iter()
            .find_map(|other| used.source(audit, *other))
    });
    let is_template = matches!(used.text, Text::Template(_));
    if shown_characters(used.written(original), is_template)
        .any(|(_, character)| character.is_alphabetic())
    {
        let message = format!(
            "{} has no translation into {language}; add one",
            used.name(audit)
        );
        let suspect = Suspect::new(Code::MissingTranslation, message).language(Some(language));
        used.report(audit, suspect, original.map(|source| (source, 1)));
    }
}

/// A language written in another script is told so once, not for each of its texts.
fn foreign_characters<'a>(
    audit: &mut Audit<'a>,
    used: &Use<'a>,
    source: Option<&'a Source>,
    language: Option<Language>,
    scripts: &mut BTreeSet<Option<Language>>,
) {
    let text = gsm::compose(used.written(source));
    let characters = shown_characters(&text, matches!(used.text, Text::Template(_)));
    let mut foreign: Vec<_> = characters
        .filter(|(_, character)| gsm::septets(*character).is_none())
        .collect();
    let is_script =
        |character: char| character.is_alphabetic() && gsm::plain_equivalent(character).is_none();
    if let Some(letter) = foreign
        .iter()
        .copied()
        .find(|(_, character)| is_script(*character))
    {
        foreign = Vec::from_iter(scripts.insert(language).then_some(letter));
    }
    let mut seen = BTreeSet::new();
    for (line, character) in foreign
        .into_iter()
        .filter(|(_, character)| seen.insert(*character))
    {
        let remedy = match gsm::plain_equivalent(character) {
            Some(plain) if plain.is_empty() => "remove it".into(),
            Some(plain) => format!("write `{plain}`"),
            None => "it has no plain equivalent".to_owned(),
        };
        let message = format!(
            "`{character}` (U+{:04X}) in {} is not in the GSM alphabet, so its screen has less than half the room; {remedy}",
            u32::from(character),
            used.name(audit)
        );
        used.report(
            audit,
            Suspect::new(Code::NonGsmCharacter, message).language(language),
            source.map(|source| (source, line)),
        );
    }
}

/// Each character with its line, leaving out a template's tags and comments.
fn shown_characters(text: &str, is_template: bool) -> impl Iterator<Item = (u32, char)> {
    let (mut line, mut hidden_until) = (1, 0);
    text.char_indices().filter_map(move |(offset, character)| {
        let rest = &text[offset..];
        if is_template && offset >= hidden_until && rest.starts_with("{{") {
            let closer = if rest.starts_with("{{!--") {
                "--}}"
            } else {
                "}}"
            };
            hidden_until = rest
                .find(closer)
                .map_or(0, |end| offset + end + closer.len());
        }
        line += u32::from(character == '\n');
        (offset >= hidden_until).then_some((line, character))
    })
}
