//! Gives an application the texts and translations of its catalogues.

use std::collections::BTreeMap;

use foldhash::HashMap;
use vise_engine::{ApplicationBuilder, BUILT_IN_LABELS, Language, PluralRule, Problem, Source};
use vise_render::Template;

use crate::catalogue::{Catalogue, Message};
use crate::files::Files;
use crate::locale_files::{self, Domain};
use crate::role::{Kind, Slot, Vocabulary};

/// The catalogues that an application uses.
#[derive(Default)]
pub(crate) struct Locale {
    /// The `default.po` of each language.
    translations: BTreeMap<Language, Lookup>,
    /// The language that is translated from.
    origin: Option<Language>,
    /// That language's `x-vise.po`.
    templates: Lookup,
    /// That language's `x-vise_menu.po`.
    labels: Lookup,
}

/// One catalogue, with its messages indexed by their text.
#[derive(Default)]
struct Lookup {
    file: String,
    catalogue: Catalogue,
    index: HashMap<String, usize>,
}

impl Lookup {
    fn new(file: String, catalogue: Catalogue) -> Self {
        let texts = catalogue.messages.iter().map(|it| it.text.clone());
        Self {
            file,
            index: texts.zip(0..).collect(),
            catalogue,
        }
    }

    fn get(&self, text: &str) -> Option<Source> {
        let message = self.catalogue.messages.get(*self.index.get(text)?)?;
        let source = Source::new(&message.translation).file(&self.file);
        Some(source.line(message.line))
    }

    /// The header's rule, if an entry needs one and the header has one.
    fn plural_rule(&self) -> Option<Result<PluralRule, Problem>> {
        let is_plural = |message: &Message| message.plural.is_some();
        let (header, line) = self.catalogue.plural_forms.as_ref()?;
        let warn = |error| {
            let message = format!("plurals follow the rule of English here, because {error}");
            Problem::warning(message).file(&self.file).line(*line)
        };
        let is_needed = self.catalogue.messages.iter().any(is_plural);
        is_needed.then(|| PluralRule::parse(header).map_err(warn))
    }
}

impl Locale {
    pub(crate) fn read(
        files: &Files<'_>,
        default: Option<Language>,
        problems: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        let mut locale = Self {
            origin: default,
            ..Self::default()
        };
        let mut originals = BTreeMap::<Language, (Lookup, Lookup)>::new();
        let found = locale_files::list(files, problems)?;
        for file in locale_files::choose(found, problems) {
            let lookup = match file.domain {
                Domain::Translations => locale.translations.entry(file.language).or_default(),
                Domain::Templates => &mut originals.entry(file.language).or_default().0,
                Domain::Labels => &mut originals.entry(file.language).or_default().1,
            };
            match file.read(files) {
                Ok(mut catalogue) => {
                    let warnings = catalogue.warnings.drain(..);
                    problems.extend(warnings.map(|warning| warning.file(&file.path)));
                    *lookup = Lookup::new(file.path, catalogue);
                }
                Err(problem) => problems.push(problem),
            }
        }
        // Unless the settings name a language that has the originals, English or else any that has them is the origin.
        let named = [default, "eng".parse().ok()]
            .into_iter()
            .flatten()
            .find_map(|known| originals.remove_entry(&known));
        if let Some((origin, (templates, labels))) = named.or_else(|| originals.pop_first()) {
            (locale.origin, locale.templates, locale.labels) = (Some(origin), templates, labels);
        }
        Ok(locale)
    }

    /// Supplies the texts for which there is no file.
    pub(crate) fn fill_gaps(
        &self,
        words: &Vocabulary,
        texts: &mut BTreeMap<Slot, Source>,
        problems: &mut Vec<Problem>,
    ) {
        let has_originals = !self.templates.index.is_empty() || !self.labels.index.is_empty();
        if self.translations.is_empty() && !has_originals {
            return;
        }
        let mut broken = BTreeMap::new();
        for (kind, names, originals) in [
            (Kind::Template, &words.nodes, Some(&self.templates)),
            (Kind::Label, &words.labels, Some(&self.labels)),
            (Kind::Content, &words.symbols, None),
        ] {
            for name in names.keys() {
                let plain = Slot {
                    kind,
                    name: name.clone(),
                    language: None,
                };
                let original = originals.and_then(|originals| originals.get(name));
                for (slot, source) in self.translations_of(&plain, original.as_ref(), texts) {
                    if let Some(warning) = template_warning(&slot, &source) {
                        broken.insert((source.file, source.line), warning);
                    } else {
                        texts.insert(slot, source);
                    }
                }
                if let Some(original) = original {
                    texts.entry(plain).or_insert(original);
                }
            }
        }
        problems.extend(broken.into_values());
    }

    /// What the catalogues give for one text, in each language for which it has no file.
    fn translations_of(
        &self,
        plain: &Slot,
        original: Option<&Source>,
        texts: &BTreeMap<Slot, Source>,
    ) -> Vec<(Slot, Source)> {
        let slot = |language| Slot {
            language,
            ..plain.clone()
        };
        let known = [texts.get(&slot(self.origin)), texts.get(plain), original];
        let mut keys: Vec<&str> = known.into_iter().flatten().map(|it| &*it.text).collect();
        if keys.is_empty() && plain.kind == Kind::Label {
            let built_in = BUILT_IN_LABELS
                .iter()
                .find(|(label, _)| *label == plain.name);
            keys.push(built_in.map_or(plain.name.as_str(), |(_, text)| text));
        }
        let translate = |(language, lookup): (&Language, &Lookup)| {
            // A bare template file often ends in a newline that its catalogue entry lacks.
            let find = |key: &&str| {
                lookup
                    .get(key)
                    .or_else(|| lookup.get(key.trim_end_matches('\n')))
            };
            let translated = keys.iter().find_map(find)?.language(*language);
            Some((slot(Some(*language)), translated))
        };
        let translated = self.translations.iter().filter_map(translate);
        translated
            .filter(|(slot, _)| !texts.contains_key(slot))
            .collect()
    }

    /// Lets handlers translate through the same catalogues.
    pub(crate) fn add_catalogues(
        self,
        mut builder: ApplicationBuilder,
        problems: &mut Vec<Problem>,
    ) -> ApplicationBuilder {
        for (language, lookup) in self.translations {
            match lookup.plural_rule() {
                Some(Ok(rule)) => builder = builder.plural_rule(language, rule),
                Some(Err(warning)) => problems.push(warning),
                None => {}
            }
            // An entry that is not translated still says what the plural of its text is.
            for (key, plural) in lookup.catalogue.keys {
                if let (Some(plural), None) = (plural, key.context) {
                    builder = builder.plural_translation(language, key.text, plural, Vec::new());
                }
            }
            for message in lookup.catalogue.messages {
                builder = match message.plural {
                    Some(plural) => {
                        builder.plural_translation(language, message.text, plural, message.forms)
                    }
                    None => builder.translation(language, message.text, message.translation),
                };
            }
        }
        builder
    }
}

/// A translator's mistake in a placeholder costs that one translation, as any other typo does.
fn template_warning(slot: &Slot, source: &Source) -> Option<Problem> {
    if slot.kind != Kind::Template {
        return None;
    }
    let error = Template::parse(&source.text).err()?;
    let message = format!(
        "this entry is left out, because it is not a valid template: {}",
        error.message
    );
    let warning = Problem::warning(message).file(source.file.as_ref()?);
    Some(warning.line(source.line).note("msgstr", &source.text))
}
