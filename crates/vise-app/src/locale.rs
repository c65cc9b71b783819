//! The `locale/` folder, laid out as go-vise has it.

use std::collections::BTreeMap;

use foldhash::HashMap;
use vise_engine::{ApplicationBuilder, BUILT_IN_LABELS, Language, Problem, Source};

use crate::catalogue;
use crate::files::Files;
use crate::role::{Kind, Slot, Vocabulary};

/// A catalogue's translations, by the text or name that they translate.
type Catalogue = HashMap<String, Source>;

#[derive(Default)]
pub(crate) struct Locale {
    /// `default.po` of each language.
    translations: BTreeMap<Language, Catalogue>,
    /// The language that is translated from.
    origin: Option<Language>,
    /// Its `x-vise.po`.
    templates: Catalogue,
    /// Its `x-vise_menu.po`.
    labels: Catalogue,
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
        let mut originals = BTreeMap::<Language, [Catalogue; 2]>::new();
        for (language, file) in list(files, problems)? {
            let name = file.rsplit('/').next().unwrap_or_default();
            let catalogue = match name.to_lowercase().as_str() {
                lower @ ("default.po" | "x-vise.po" | "x-vise_menu.po") if lower != name => {
                    let message = format!(
                        "this file is not read, because letter case counts; rename it to `{lower}`"
                    );
                    problems.push(Problem::warning(message).file(&file));
                    continue;
                }
                "default.po" => locale.translations.entry(language).or_default(),
                "x-vise.po" => &mut originals.entry(language).or_default()[0],
                "x-vise_menu.po" => &mut originals.entry(language).or_default()[1],
                _ => continue,
            };
            match read_catalogue(files, &file) {
                Ok(entries) => catalogue.extend(entries),
                Err(problem) => problems.push(problem),
            }
        }
        // Without a setting that names one of them, the folder that has the originals is the default language's.
        let named = [default, "eng".parse().ok()]
            .into_iter()
            .flatten()
            .find_map(|known| originals.remove_entry(&known));
        if let Some((origin, [templates, labels])) = named.or_else(|| originals.pop_first()) {
            (locale.origin, locale.templates, locale.labels) = (Some(origin), templates, labels);
        }
        Ok(locale)
    }

    /// Supplies the texts for which there is no file.
    pub(crate) fn fill_gaps(&self, words: &Vocabulary, texts: &mut BTreeMap<Slot, Source>) {
        if self.translations.is_empty() && self.templates.is_empty() && self.labels.is_empty() {
            return;
        }
        let none = Catalogue::default();
        for (kind, names, originals) in [
            (Kind::Template, &words.nodes, &self.templates),
            (Kind::Label, &words.labels, &self.labels),
            (Kind::Content, &words.symbols, &none),
        ] {
            for name in names.keys() {
                self.fill(
                    |language| Slot {
                        kind,
                        name: name.clone(),
                        language,
                    },
                    originals.get(name),
                    texts,
                );
            }
        }
    }

    fn fill(
        &self,
        slot: impl Fn(Option<Language>) -> Slot,
        original: Option<&Source>,
        texts: &mut BTreeMap<Slot, Source>,
    ) {
        let plain = slot(None);
        let known = [texts.get(&slot(self.origin)), texts.get(&plain), original];
        let mut keys: Vec<String> = known
            .into_iter()
            .flatten()
            .map(|source| source.text.clone())
            .collect();
        if keys.is_empty() && plain.kind == Kind::Label {
            let built_in = BUILT_IN_LABELS
                .iter()
                .find(|(label, _)| *label == plain.name);
            keys.push(
                built_in
                    .map_or(plain.name.as_str(), |(_, text)| text)
                    .to_owned(),
            );
        }
        for (language, catalogue) in &self.translations {
            // A bare template file often ends in a newline that its catalogue entry lacks.
            let find = |key: &String| {
                catalogue
                    .get(key)
                    .or_else(|| catalogue.get(key.trim_end_matches('\n')))
            };
            if let Some(translated) = keys.iter().find_map(find) {
                texts
                    .entry(slot(Some(*language)))
                    .or_insert_with(|| translated.clone().language(*language));
            }
        }
        if let Some(original) = original {
            texts.entry(plain).or_insert_with(|| original.clone());
        }
    }

    /// Lets handlers translate through the same catalogues.
    pub(crate) fn add_catalogues(self, mut builder: ApplicationBuilder) -> ApplicationBuilder {
        for (language, catalogue) in self.translations {
            for (text, translated) in catalogue {
                builder = builder.translation(language, text, translated.text);
            }
        }
        builder
    }
}

/// Whether some language's folder has `x-vise.po`.
pub(crate) fn has_originals(files: &Files<'_>) -> bool {
    let found = list(files, &mut Vec::new()).unwrap_or_default();
    found.iter().any(|(_, file)| file.ends_with("/x-vise.po"))
}

/// Every file in a language's folder, or in its `LC_MESSAGES`.
fn list(
    files: &Files<'_>,
    problems: &mut Vec<Problem>,
) -> Result<Vec<(Language, String)>, Problem> {
    let mut found = Vec::new();
    if !files.top.folders.contains("locale") {
        return Ok(found);
    }
    for name in files.list("locale")?.folders {
        let folder = format!("locale/{name}");
        // `sw_KE` and `pt-BR` count as their language.
        let language = match name
            .split(['_', '-'])
            .next()
            .unwrap_or_default()
            .parse::<Language>()
        {
            Ok(language) => language,
            Err(error) => {
                problems.push(
                    Problem::warning(format!(
                        "this folder is not read, because its name is {error}"
                    ))
                    .file(folder),
                );
                continue;
            }
        };
        let listing = files.list(&folder)?;
        if listing.folders.contains("LC_MESSAGES") {
            let inner = format!("{folder}/LC_MESSAGES");
            found.extend(
                files
                    .list(&inner)?
                    .files
                    .iter()
                    .map(|file| (language, format!("{inner}/{file}"))),
            );
        }
        found.extend(
            listing
                .files
                .iter()
                .map(|file| (language, format!("{folder}/{file}"))),
        );
    }
    Ok(found)
}

fn read_catalogue(files: &Files<'_>, file: &str) -> Result<Catalogue, Problem> {
    let messages = catalogue::parse(&files.bytes(file)?).map_err(|error| error.in_file(file))?;
    let entry = |message: catalogue::Message| {
        (
            message.text,
            Source::new(message.translation)
                .file(file)
                .line(message.line),
        )
    };
    Ok(messages.into_iter().map(entry).collect())
}
