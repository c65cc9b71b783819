use vise_state::Language;
use vise_state::flow::Row;

/// Rows that are part of the application, as a CSV file gives them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct List {
    /// The file to name in messages.
    pub file: String,
    /// The rows. Every column but the id and the labels is a field.
    pub rows: Vec<ListRow>,
}

/// One row of a [`List`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListRow {
    /// The id, the plain label and the fields.
    pub row: Row,
    /// The label in each language that has one.
    pub translations: Vec<(Language, String)>,
    /// The line of the file, from 1.
    pub line: u32,
}

impl List {
    /// The rows of a file.
    pub fn new(file: impl Into<String>, rows: Vec<ListRow>) -> Self {
        Self {
            file: file.into(),
            rows,
        }
    }
}

impl ListRow {
    /// A row with no translations.
    pub fn new(row: Row, line: u32) -> Self {
        Self {
            row,
            translations: Vec::new(),
            line,
        }
    }

    /// What is shown: the label in the language, else the plain label, else the id.
    pub fn label(&self, language: Option<Language>) -> &str {
        let mut translations = self.translations.iter();
        translations
            .find(|(known, label)| Some(*known) == language && !label.is_empty())
            .map_or_else(|| self.row.shown_text(), |(_, label)| label)
    }
}
