//! The translations that gettext catalogues hold.

use foldhash::HashMap;
use vise_state::Language;

use crate::PluralRule;

#[derive(Debug, Default)]
pub(super) struct Catalogues {
    pub(super) by_language: HashMap<Language, Catalogue>,
    /// The untranslated plural of each text that has one, for a language that lacks the text.
    pub(super) plurals: HashMap<String, String>,
}

#[derive(Debug, Default)]
pub(super) struct Catalogue {
    /// Each text's forms. A text with no plural has one.
    pub(super) texts: HashMap<String, Vec<String>>,
    pub(super) rule: PluralRule,
}

impl Catalogues {
    pub(super) fn of(&mut self, language: Language) -> &mut Catalogue {
        self.by_language.entry(language).or_default()
    }

    /// A text's translation, in its first form.
    pub(super) fn get(&self, text: &str, language: Language) -> Option<&str> {
        Some(self.by_language.get(&language)?.texts.get(text)?.first()?)
    }

    pub(super) fn for_count<'a>(
        &'a self,
        text: &'a str,
        count: u64,
        language: Option<Language>,
    ) -> &'a str {
        let translated = || {
            let catalogue = self.by_language.get(&language?)?;
            let forms = catalogue.texts.get(text)?;
            let form = forms.get(catalogue.rule.form(count)).or(forms.first());
            form.filter(|form| !form.is_empty())
        };
        translated()
            .or_else(|| self.plurals.get(text).filter(|_| count != 1))
            .map_or(text, String::as_str)
    }
}
