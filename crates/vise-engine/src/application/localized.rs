use vise_state::Language;

/// A plain thing and its translations.
#[derive(Debug)]
pub(super) struct Localized<T> {
    pub(super) plain: Option<T>,
    pub(super) translations: Vec<(Language, T)>,
}

impl<T> Localized<T> {
    pub(super) fn get(&self, language: Option<Language>) -> Option<&T> {
        let translated = language
            .and_then(|wanted| self.translations.iter().find(|(known, _)| *known == wanted));
        translated.map(|(_, found)| found).or(self.plain.as_ref())
    }

    /// Replaces what that language had.
    pub(super) fn insert(&mut self, language: Option<Language>, thing: T) {
        match language {
            None => self.plain = Some(thing),
            Some(language) => {
                self.translations.retain(|(known, _)| *known != language);
                self.translations.push((language, thing));
            }
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &T> {
        self.plain
            .iter()
            .chain(self.translations.iter().map(|(_, thing)| thing))
    }

    pub(super) fn languages(&self) -> impl Iterator<Item = Language> + '_ {
        self.translations.iter().map(|(language, _)| *language)
    }
}

impl<T> Default for Localized<T> {
    fn default() -> Self {
        Self {
            plain: None,
            translations: Vec::new(),
        }
    }
}
