//! The texts that subscribers can see: their translations and their characters.

use std::collections::BTreeSet;

use foldhash::HashSet;
use vise_engine::{BUILT_IN_LABELS, FLOW_LABELS, Language, Position, Source, Unit};
use vise_render::gsm;
use vise_state::NodeId;
use vise_vm::flow::TextId;

use super::candidate::Candidate;
use super::characters::{is_visible, shown_characters};
use super::context::Context;
use crate::check::code::Code;
use crate::check::model;
use crate::check::walk::{Event, Observed};
use crate::flow_code::texts_of;

/// The most characters of a flow's text that a message quotes.
const MAX_QUOTED: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Text<'a> {
    Template(NodeId),
    Label(&'a str),
    Content(&'a str),
    /// A text of a flow, and whether it is a label.
    Flow(TextId, bool),
}

impl Text<'_> {
    fn is_template(self) -> bool {
        matches!(self, Self::Template(_) | Self::Flow(..))
    }
}

/// A text, and the cheapest way to it.
struct Use<'a> {
    text: Text<'a>,
    at: Option<Position>,
    route: Option<(usize, &'a [Event])>,
}

pub(super) fn find(context: &mut Context<'_>) {
    let model = context.model;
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
    let default_has_templates = default_has_templates(model);
    let uses = uses(context);
    let in_gsm = |language: &&Option<Language>| !is_in_another_script(context, &uses, **language);
    let in_gsm: Vec<_> = model.languages.iter().filter(in_gsm).copied().collect();
    for used in uses {
        empty_texts(context, &used, default_has_templates);
        for &language in model
            .languages
            .iter()
            .filter(|language| model.has_texts_in(**language))
        {
            let source = used.source(context, language);
            dropped_placeholders(context, &used, language);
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
                missing_translation(context, &used, source, language);
            }
            if model.application.settings().layout.unit == Unit::Gsm
                && in_gsm.contains(&language)
                && (is_own || language == model.languages[0])
            {
                foreign_characters(context, &used, source, language, &mut scripts);
            }
        }
    }
}

fn uses<'a>(context: &Context<'a>) -> Vec<Use<'a>> {
    let (model, mut uses) = (context.model, Vec::new());
    for (screen, at) in context.screens() {
        let (view, route) = (
            &context.walk.states[screen].control.view,
            Some((screen, &[][..])),
        );
        uses.push(Use {
            text: Text::Template(context.walk.node(screen)),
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
    for (state, at, instruction, _) in context.flow_screens() {
        let texts = texts_of(instruction).map(|(text, is_label)| Text::Flow(text, is_label));
        uses.extend(texts.map(|text| Use {
            text,
            at: Some(at),
            route: Some((state, &[][..])),
        }));
    }
    for seen in context.observations() {
        if let Observed::Invocation { symbol, .. } | Observed::FlowHandler(symbol) = seen.what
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
    let replaced = BUILT_IN_LABELS
        .iter()
        .chain(FLOW_LABELS.iter().filter(|_| model.application.has_flows()))
        .filter(|(label, _)| {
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
    fn source(&self, context: &Context<'a>, language: Option<Language>) -> Option<&'a Source> {
        let application = context.model.application;
        match self.text {
            Text::Template(node) => application.template(node, language).map(|found| found.1),
            Text::Label(label) => application.label(label, language),
            Text::Flow(text, _) => application.flow_text(text, language).map(|found| found.1),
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

    fn name(&self, context: &Context<'a>) -> String {
        match self.text {
            Text::Template(node) => format!("the template of `{}`", context.name(node)),
            Text::Label(label) => format!("the label `{label}`"),
            Text::Flow(_, is_label) => {
                let text = self.written(self.source(context, None));
                let start: String = text
                    .chars()
                    .take_while(|character| *character != '\n')
                    .take(MAX_QUOTED)
                    .collect();
                let (noun, rest) = (
                    if is_label { "label" } else { "text" },
                    if start == text { "" } else { ".." },
                );
                format!("the {noun} \"{start}{rest}\"")
            }
            Text::Content(symbol) => format!("the content of `{symbol}`"),
        }
    }

    fn report(
        &self,
        context: &mut Context<'_>,
        candidate: Candidate,
        place: Option<(&Source, u32)>,
    ) {
        let subject = candidate.finding.message.clone();
        let mut candidate = candidate.at(self.at).about(&subject).unstable();
        if let Some((source, line)) = place {
            // A flow's text can have line breaks within one line of its file.
            let line = if matches!(self.text, Text::Flow(..)) {
                1
            } else {
                line
            };
            candidate = candidate.in_text(source, line);
        }
        if let Some((state, events)) = self.route {
            candidate = candidate.via(state, events);
        }
        context.report(candidate);
    }
}

fn missing_translation<'a>(
    context: &mut Context<'a>,
    used: &Use<'a>,
    plain: Option<&'a Source>,
    language: Language,
) {
    let original = plain.or_else(|| {
        context
            .model
            .languages
            .iter()
            .find_map(|other| used.source(context, *other))
    });
    let is_template = used.text.is_template();
    if shown_characters(used.written(original), is_template)
        .any(|(_, character)| character.is_alphabetic())
    {
        let message = format!(
            "{} has no translation into {language}; add one",
            used.name(context)
        );
        let candidate = Candidate::new(Code::MissingTranslation, message).language(Some(language));
        used.report(context, candidate, original.map(|source| (source, 1)));
    }
}

/// Whether a character is a letter that no GSM text can stand in for.
fn is_script(character: char) -> bool {
    character.is_alphabetic()
        && gsm::septets(character).is_none()
        && gsm::plain_equivalent(character).is_none()
}

/// Whether most of a language's own texts have letters of another script, so that its screens are meant to be UCS-2.
fn is_in_another_script<'a>(
    context: &Context<'a>,
    uses: &[Use<'a>],
    language: Option<Language>,
) -> bool {
    let (mut worded, mut foreign) = (0, 0);
    for used in uses {
        let source = used.source(context, language);
        if source.is_some_and(|source| source.language == language)
            || language == context.model.languages[0]
        {
            let characters = || {
                shown_characters(used.written(source), used.text.is_template())
                    .map(|(_, character)| character)
            };
            worded += usize::from(characters().any(char::is_alphabetic));
            foreign += usize::from(characters().any(is_script));
        }
    }
    2 * foreign > worded
}

/// Words in another script are reported once for a language, not for each text.
fn foreign_characters<'a>(
    context: &mut Context<'a>,
    used: &Use<'a>,
    source: Option<&'a Source>,
    language: Option<Language>,
    scripts: &mut BTreeSet<Option<Language>>,
) {
    let text = gsm::compose(used.written(source));
    let characters = shown_characters(&text, used.text.is_template());
    let mut foreign: Vec<_> = characters
        .filter(|(_, character)| gsm::septets(*character).is_none())
        .collect();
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
            used.name(context)
        );
        used.report(
            context,
            Candidate::new(Code::NonGsmCharacter, message).language(language),
            source.map(|source| (source, line)),
        );
    }
}

/// An empty label leaves a bare selector. Any other text is only reported if another language has something to show.
fn empty_texts<'a>(context: &mut Context<'a>, used: &Use<'a>, default_has_templates: bool) {
    let model = context.model;
    let is_template = used.text.is_template();
    let is_blank = |source: &Source| {
        shown_characters(&source.text, is_template).all(|(_, character)| !is_visible(character))
    };
    let sources: Vec<_> = model
        .languages
        .iter()
        .map(|language| (*language, used.source(context, *language)))
        .collect();
    let has_text = sources
        .iter()
        .filter_map(|(_, source)| *source)
        .any(|source| !is_blank(source));
    let effect = match used.text {
        // An application empties these two to have no error line.
        Text::Label("_error" | "_invalid_input") => return,
        Text::Label("_fault" | "_resume") => "so its screen says nothing",
        Text::Label(label)
            if label.starts_with("_bad") || ["_not_offered", "_empty"].contains(&label) =>
        {
            "so the subscriber is told nothing"
        }
        Text::Label(_) | Text::Flow(_, true) => "so its entry shows only a selector",
        _ if has_text => "though it has text in another language",
        _ => return,
    };
    for (language, source) in sources {
        let (state, language) = match source {
            Some(source) if is_blank(source) => ("is empty", source.language),
            None if is_template && default_has_templates && language == model.languages[0] => {
                ("is missing in the default language", language)
            }
            _ => continue,
        };
        let message = format!("{} {state}, {effect}; write its text", used.name(context));
        let candidate = Candidate::new(Code::EmptyText, message).language(language);
        used.report(context, candidate, source.map(|source| (source, 1)));
    }
}

/// Whether most nodes with a template have one in the default language. If not, a handler always chooses another.
fn default_has_templates(model: &model::Model<'_>) -> bool {
    let count = |languages: &[Option<Language>]| {
        let has = |node: &NodeId| {
            languages
                .iter()
                .any(|language| model.application.template(*node, *language).is_some())
        };
        model.program.nodes().filter(has).count()
    };
    2 * count(&model.languages[..1]) >= count(&model.languages)
}

fn dropped_placeholders<'a>(context: &mut Context<'a>, used: &Use<'a>, language: Option<Language>) {
    let Text::Flow(text, _) = used.text else {
        return;
    };
    let [plain, own] =
        [None, language].map(|language| context.model.application.flow_text(text, language));
    let (Some((plain, _)), Some((own, source))) = (plain, own) else {
        return;
    };
    let mut names = plain
        .placeholders()
        .iter()
        .map(|placeholder| &placeholder.name);
    if let Some(name) = names.find(|name| own.placeholders().iter().all(|kept| kept.name != **name))
    {
        let message = format!(
            "the translation of {} leaves out `{{{{{name}}}}}`; add it to the catalogue's text",
            used.name(context)
        );
        used.report(
            context,
            Candidate::new(Code::DroppedPlaceholder, message).language(language),
            Some((source, 1)),
        );
    }
}
