//! Finds the texts that a translator has to see.

use std::collections::{BTreeMap, BTreeSet};

use vise_engine::{Application, BUILT_IN_LABELS, FLOW_LABELS, Language, Source};
use vise_render::Template;
use vise_vm::Op;
use vise_vm::flow::TextId;

use super::flows::{self, Place};
use super::literals;
use super::room::ScreenRoom;
use crate::catalogue::{Catalogue, Key};

/// What a translator is told about one text, over all its uses.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) uses: BTreeSet<String>,
    pub(super) places: BTreeSet<String>,
    /// The least room, and what it is counted in.
    pub(super) room: Option<(i64, String)>,
    /// The `msgid_plural`, if the text has plural forms.
    pub(super) plural: Option<String>,
}

pub(super) struct Collector<'a> {
    application: &'a Application,
    language: Option<Language>,
    screens: Vec<&'a ScreenRoom>,
    /// The entries that the catalogues have, each with its plural.
    known: BTreeMap<Key, Option<String>>,
    texts: BTreeMap<Key, Notes>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(application: &'a Application, screens: &'a [ScreenRoom]) -> Self {
        let language = application.settings().language;
        let has_own_screens = screens.iter().any(|screen| screen.language == language);
        let screens = screens
            .iter()
            .filter(|screen| screen.language == language.filter(|_| has_own_screens))
            .collect();
        Self {
            application,
            language,
            screens,
            known: BTreeMap::new(),
            texts: BTreeMap::new(),
        }
    }

    pub(super) fn add_catalogue(&mut self, catalogue: Catalogue) {
        for (key, plural) in catalogue.keys {
            let known = self.known.entry(key).or_default();
            *known = known.take().or(plural);
        }
    }

    pub(super) fn collect(mut self, scripts: &[Source]) -> BTreeMap<Key, Notes> {
        self.templates();
        self.flow_texts();
        self.labels();
        self.contents();
        scripts.iter().for_each(|script| self.script(script));
        // An empty `msgid` is the catalogue's header.
        self.texts.remove(&Key::plain(""));
        for (key, plural) in self.known {
            let notes = self.texts.entry(key).or_default();
            // `msgmerge` makes a translation fuzzy if its entry gains or loses a plural.
            notes.plural = plural;
            if notes.uses.is_empty() {
                let usage = "Kept from a catalogue, since a handler may use it";
                notes.uses.insert(usage.to_owned());
            }
        }
        self.texts
    }

    fn add(
        &mut self,
        text: &str,
        source: Option<&Source>,
        usage: String,
        rooms: impl IntoIterator<Item = (i64, String)>,
    ) -> &mut Notes {
        let notes = self.texts.entry(Key::plain(text)).or_default();
        notes.uses.insert(usage);
        notes.places.extend(
            source.and_then(|source| Some(format!("{}:{}", source.file.as_ref()?, source.line))),
        );
        notes.room = notes.room.take().into_iter().chain(rooms).min();
        notes
    }

    fn is_known(&self, text: &str) -> bool {
        self.known.contains_key(&Key::plain(text))
    }

    /// The text of a file, without its last newlines if that is how the catalogues have it.
    fn as_catalogued<'t>(&self, text: &'t str) -> &'t str {
        let trimmed = text.trim_end_matches('\n');
        if self.is_known(trimmed) && !self.is_known(text) {
            trimmed
        } else {
            text
        }
    }

    /// The room of a text on each screen that shows it. `share` gives what the text takes there now.
    fn rooms(&self, share: impl Fn(&ScreenRoom) -> Option<usize>) -> Vec<(i64, String)> {
        let room = |screen: &&ScreenRoom| {
            Some((share(screen)? as i64 + screen.spare, screen.unit.clone()))
        };
        self.screens.iter().filter_map(room).collect()
    }

    fn templates(&mut self) {
        let program = self.application.program();
        for node in program.nodes() {
            let Some((template, source)) = self.application.template(node, self.language) else {
                continue;
            };
            let name = program.node_name(node);
            let rooms = self.rooms(|screen| (screen.node == name).then_some(screen.template));
            let advice = advice(template);
            self.add(
                self.as_catalogued(&source.text),
                Some(source),
                format!("The screen `{name}`{advice}"),
                rooms,
            );
        }
    }

    fn flow_texts(&mut self) {
        let mut described = BTreeSet::new();
        for (text, screen, place) in flows::uses(self.application.program()) {
            described.insert(text);
            self.flow_text(text, place.describe(screen), Some((screen, &place)));
        }
        for text in self.application.flow_texts() {
            if !described.contains(&text) {
                self.flow_text(text, "A flow's text".to_owned(), None);
            }
        }
    }

    fn flow_text(&mut self, text: TextId, usage: String, shown: Option<(&str, &Place<'_>)>) {
        // The text as the flow has it is the `msgid`, whatever the default language.
        let Some((template, source)) = self.application.flow_text(text, None) else {
            return;
        };
        // A text that is only a value, such as the built-in `{{reason}}`, has no words to translate.
        if let [value] = template.placeholders()
            && source.text == ["{{", &value.name, "}}"].concat()
        {
            return;
        }
        let rooms = self.rooms(|screen| {
            let (name, place) = shown?;
            let is_shown = screen.name.as_deref() == Some(name);
            (is_shown && *place == Place::Text).then_some(screen.template)
        });
        self.add(&source.text, Some(source), usage + advice(template), rooms);
    }

    fn labels(&mut self) {
        let application = self.application;
        let used = application
            .program()
            .entries()
            .iter()
            .map(|entry| entry.label.as_str());
        let of_flows = FLOW_LABELS.iter().filter(|_| application.has_flows());
        let built_in = BUILT_IN_LABELS.iter().chain(of_flows);
        for label in used
            .chain(built_in.map(|(label, _)| *label))
            .collect::<BTreeSet<_>>()
        {
            let text = application.label_text(label, self.language);
            let advice = if text.contains("{{") {
                "; keep each {{…}} as it is"
            } else {
                ""
            };
            let length = application.settings().layout.measure(text).used;
            let rooms = self.rooms(|screen| {
                screen
                    .labels
                    .iter()
                    .any(|shown| shown == label)
                    .then_some(length)
            });
            self.add(
                self.as_catalogued(text),
                application.label(label, self.language),
                format!("The label `{label}`{advice}"),
                rooms,
            );
        }
    }

    fn contents(&mut self) {
        let program = self.application.program();
        let ops = program
            .nodes()
            .flat_map(|node| program.ops(node).unwrap_or_default());
        let loads = ops.filter_map(|op| match *op {
            Op::Load(symbol, size) => Some((program.symbol_name(symbol), size)),
            _ => None,
        });
        for (name, size) in loads.chain(flows::loads(program)) {
            if let Some(source) = self.application.content(name, self.language) {
                let room = (size > 0).then(|| (i64::from(size), "bytes".to_owned()));
                self.add(
                    self.as_catalogued(&source.text),
                    Some(source),
                    format!("The content of `{name}`"),
                    room,
                );
            }
        }
    }

    /// A string counts if it is handed straight to `translate`, or if a catalogue has it already.
    fn script(&mut self, script: &Source) {
        for literal in literals::find(&script.text) {
            if literal.is_translated || self.is_known(&literal.text) {
                let mut place = Source::new("").line(literal.line);
                place.file.clone_from(&script.file);
                let usage = "A handler's text".to_owned();
                let notes = self.add(&literal.text, Some(&place), usage, None);
                if literal.is_translated && literal.has_next_argument {
                    notes.plural = Some(literal.text);
                }
            }
        }
    }
}

fn advice(template: &Template) -> &'static str {
    if template.placeholders().is_empty() {
        ""
    } else {
        "; keep each {{…}} as it is, which takes none of the room"
    }
}
