use crate::request::Request;

/// A field that a format wants. A dot leads into a nested object or element.
pub(crate) struct Name {
    path: String,
    /// Whether a list or an object under this name makes the request malformed.
    is_strict: bool,
}

impl Name {
    pub(crate) fn strict(path: &str) -> Self {
        Self {
            path: path.into(),
            is_strict: true,
        }
    }

    pub(crate) fn lenient(path: &str) -> Self {
        Self {
            path: path.into(),
            is_strict: false,
        }
    }

    pub(crate) fn is(&self, path: &str) -> bool {
        !path.is_empty() && self.path.eq_ignore_ascii_case(path)
    }
}

/// The fields of a request that its format wants, each as text.
///
/// Names match in any letter case, other fields are passed over, and `null` is as good as absent.
pub(crate) struct Fields<'a> {
    names: &'a [Name],
    values: Vec<Option<Value>>,
}

#[derive(Clone)]
struct Value {
    text: String,
    is_literal: bool,
}

impl<'a> Fields<'a> {
    pub(crate) fn new(names: &'a [Name]) -> Self {
        Self {
            names,
            values: vec![None; names.len()],
        }
    }

    /// The field of the name at this index.
    pub(crate) fn at(&self, index: usize) -> Field<'_> {
        let value = self.values.get(index).and_then(Option::as_ref);
        Field {
            name: self.names.get(index).map_or("", |name| &name.path),
            value: value.map(|value| value.text.as_str()),
            is_literal: value.is_some_and(|value| value.is_literal),
        }
    }

    /// The first fields, in the order of the names.
    pub(crate) fn each<const N: usize>(&self) -> [Field<'_>; N] {
        std::array::from_fn(|index| self.at(index))
    }

    pub(crate) fn set_text(&mut self, path: &str, text: impl Into<String>) {
        self.set_text_with(path, || text.into());
    }

    /// The text is made only if the field is wanted.
    pub(super) fn set_text_with(&mut self, path: &str, text: impl FnOnce() -> String) {
        self.set(path, || Value {
            text: text(),
            is_literal: false,
        });
    }

    pub(super) fn set_literal(&mut self, path: &str, literal: impl ToString) {
        self.set(path, || Value {
            text: literal.to_string(),
            is_literal: true,
        });
    }

    /// Records a list or an object, and says whether the name allows one.
    pub(super) fn set_nested(&mut self, path: &str) -> bool {
        self.set_text(path, "");
        !self
            .names
            .iter()
            .any(|name| name.is_strict && name.is(path))
    }

    /// Whether this field, or one within it, is wanted.
    pub(super) fn wants(&self, path: &str) -> bool {
        self.names.iter().any(|name| {
            name.path
                .split_at_checked(path.len())
                .is_some_and(|(start, rest)| {
                    (rest.is_empty() || rest.starts_with('.')) && start.eq_ignore_ascii_case(path)
                })
        })
    }

    fn set(&mut self, path: &str, value: impl FnOnce() -> Value) {
        let mut slots = self.names.iter().zip(&mut self.values);
        if let Some((_, slot)) = slots.find(|(name, _)| name.is(path)) {
            *slot = Some(value());
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    name: &'a str,
    pub(crate) value: Option<&'a str>,
    /// Whether it came as a number or a boolean of JSON.
    pub(crate) is_literal: bool,
}

impl<'a> Field<'a> {
    pub(crate) fn text(self) -> &'a str {
        self.value.unwrap_or("")
    }

    pub(crate) fn id(self) -> Result<&'a str, String> {
        self.optional_id()?
            .ok_or_else(|| self.error("is missing or empty"))
    }

    pub(crate) fn optional_id(self) -> Result<Option<&'a str>, String> {
        let (id, most) = (self.text().trim(), Request::MAX_ID_BYTES);
        if id.len() > most || id.contains(char::is_control) {
            return Err(self.error(&format!("has a control character, or over {most} bytes")));
        }
        Ok(Some(id).filter(|id| !id.is_empty()))
    }

    pub(crate) fn is(self, word: &str) -> bool {
        self.text().trim().eq_ignore_ascii_case(word)
    }

    pub(crate) fn boolean(self) -> Result<bool, String> {
        match (
            self.is("true") || self.is("1"),
            self.is("false") || self.is("0"),
        ) {
            (false, false) => Err(self.error("must be true or false")),
            (is_true, _) => Ok(is_true),
        }
    }

    pub(crate) fn count(self) -> Result<Option<u32>, String> {
        let written = Some(self.text().trim()).filter(|text| !text.is_empty());
        written
            .map(str::parse)
            .transpose()
            .map_err(|_| self.error("must be a whole number from 0 to 4294967295"))
    }

    pub(crate) fn error(self, what: &str) -> String {
        format!("`{}` {what}", self.name)
    }
}
