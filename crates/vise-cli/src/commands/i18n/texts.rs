//! Finds the texts that a translator has to see.

use std::collections::{BTreeMap, BTreeSet};

use vise_audit::ScreenSize;
use vise_engine::{Application, BUILT_IN_LABELS, Language, Source};
use vise_vm::Op;

use super::literals;

/// What a translator is told about one text, over all its uses.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) uses: BTreeSet<String>,
    pub(super) places: BTreeSet<String>,
    /// The least room, and what it is counted in.
    pub(super) room: Option<(i64, String)>,
}

pub(super) fn collect(
    application: &Application,
    screens: &[ScreenSize],
    scripts: &[Source],
) -> BTreeMap<String, Notes> {
    let language = application.settings().language;
    let has_own_screens = screens.iter().any(|screen| screen.language == language);
    let screens = screens
        .iter()
        .filter(|screen| screen.language == language.filter(|_| has_own_screens))
        .collect();
    let mut collector = Collector {
        application,
        language,
        screens,
        texts: BTreeMap::new(),
    };
    collector.templates();
    collector.labels();
    collector.contents();
    scripts.iter().for_each(|script| collector.script(script));
    // An empty `msgid` is the catalogue's header.
    collector.texts.remove("");
    collector.texts
}

struct Collector<'a> {
    application: &'a Application,
    language: Option<Language>,
    screens: Vec<&'a ScreenSize>,
    texts: BTreeMap<String, Notes>,
}

impl Collector<'_> {
    fn add(
        &mut self,
        text: &str,
        source: Option<&Source>,
        usage: String,
        rooms: impl IntoIterator<Item = (i64, String)>,
    ) {
        let notes = self.texts.entry(text.to_owned()).or_default();
        notes.uses.insert(usage);
        notes.places.extend(
            source.and_then(|source| Some(format!("{}:{}", source.file.as_ref()?, source.line))),
        );
        notes.room = notes.room.take().into_iter().chain(rooms).min();
    }

    /// On each screen for which `share` gives what a text takes: that, and what the screen has to spare.
    fn rooms(&self, share: impl Fn(&ScreenSize) -> Option<usize>) -> Vec<(i64, String)> {
        let room = |screen: &&ScreenSize| {
            Some((
                share(screen)? as i64 + screen.room()?,
                screen.usage.encoding.to_string(),
            ))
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
            let rooms = self.rooms(|screen| (screen.node == name).then(|| screen.template_share()));
            let advice = if template.placeholders().is_empty() {
                ""
            } else {
                "; keep each {{…}} as it is, which takes none of the room"
            };
            self.add(
                &source.text,
                Some(source),
                format!("The screen `{name}`{advice}"),
                rooms,
            );
        }
    }

    fn labels(&mut self) {
        let application = self.application;
        let used = application
            .program()
            .entries()
            .iter()
            .map(|entry| entry.label.as_str());
        for label in used
            .chain(BUILT_IN_LABELS.iter().map(|(label, _)| *label))
            .collect::<BTreeSet<_>>()
        {
            let text = application.label_text(label, self.language);
            let length = application.settings().layout.measure(text).used;
            let rooms = self.rooms(|screen| {
                screen
                    .labels
                    .iter()
                    .any(|shown| shown == label)
                    .then_some(length)
            });
            self.add(
                text,
                application.label(label, self.language),
                format!("The label `{label}`"),
                rooms,
            );
        }
    }

    fn contents(&mut self) {
        let program = self.application.program();
        for op in program
            .nodes()
            .flat_map(|node| program.ops(node).unwrap_or_default())
        {
            let Op::Load(symbol, size) = *op else {
                continue;
            };
            let name = program.symbol_name(symbol);
            if let Some(source) = self.application.content(name, self.language) {
                let room = (size > 0).then(|| (i64::from(size), "bytes".to_owned()));
                self.add(
                    &source.text,
                    Some(source),
                    format!("The content of `{name}`"),
                    room,
                );
            }
        }
    }

    /// A string counts if it is handed straight to `translate`, or if a catalogue has it already.
    fn script(&mut self, script: &Source) {
        let application = self.application;
        for literal in literals::find(&script.text) {
            let is_known = |language: &Language| {
                application.translate(&literal.text, Some(*language)) != literal.text
            };
            if literal.is_translated || application.languages().iter().any(is_known) {
                let mut place = Source::new("").line(literal.line);
                place.file.clone_from(&script.file);
                self.add(
                    &literal.text,
                    Some(&place),
                    "A handler's text".to_owned(),
                    None,
                );
            }
        }
    }
}
