use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::value::RawValue;
use vise_engine::Application;
use vise_state::{Flags, Language, Record};

use crate::error::AdminError;

/// A change to a session from outside a turn. Its JSON is the body of a `PATCH`.
///
/// `Display` and `Debug` name what it changes, and leave out the values.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Change {
    /// The flags to set, by name or number.
    #[serde(deserialize_with = "flags")]
    pub set: Vec<String>,
    /// The flags to clear.
    #[serde(deserialize_with = "flags")]
    pub reset: Vec<String>,
    /// The data to write. `None` deletes a key.
    #[serde(deserialize_with = "data")]
    pub data: BTreeMap<String, Option<String>>,
    /// The new language, if it changes. `Some(None)` goes back to the application's default.
    #[serde(deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    pub language: Option<Option<Language>>,
    /// Whether to drop the open dialog. A call in progress starts again at the root with its next
    /// request, whose input is not applied.
    pub end_dialog: bool,
}

impl Change {
    /// Reads a change from a JSON object.
    pub fn from_json(json: &[u8]) -> Result<Self, AdminError> {
        let invalid = |why: &dyn fmt::Display| {
            AdminError::Invalid(format!(
                "{why}; send a JSON object with any of `set`, `reset`, `data`, `language` and `end_dialog`"
            ))
        };
        if !json.trim_ascii_start().starts_with(b"{") {
            return Err(invalid(&"the change is no object"));
        }
        serde_json::from_slice(json).map_err(|error| {
            // serde's message for a wrong type quotes the value.
            if error.to_string().starts_with("invalid type") {
                let (line, column) = (error.line(), error.column());
                return invalid(&format_args!(
                    "a value has the wrong type at line {line} column {column}"
                ));
            }
            invalid(&error)
        })
    }

    /// Changes the record. After an error it is only partly changed, and must be dropped.
    pub(crate) fn apply(
        &self,
        record: &mut Record<'_>,
        application: Option<&Application>,
    ) -> Result<(), AdminError> {
        let reset = self.reset.iter().map(|flag| flag_number(flag, application));
        let reset = reset.collect::<Result<Vec<_>, _>>()?;
        for flag in &self.set {
            let number = flag_number(flag, application)?;
            if reset.contains(&number) {
                return Err(AdminError::Invalid(format!(
                    "the flag {flag:?} is both set and reset; choose one"
                )));
            }
            record.set_flag(number, true);
        }
        for number in reset {
            record.set_flag(number, false);
        }
        // The old values go first, so that the order of the keys cannot decide whether there is room.
        for key in self.data.keys() {
            record.data_mut().remove(key);
        }
        for (key, value) in &self.data {
            if let Some(value) = value {
                let written = record.data_mut().set(key, value);
                written.map_err(|full| AdminError::Invalid(full.to_string()))?;
            }
        }
        if let Some(language) = self.language {
            record.set_language(language);
        }
        if self.end_dialog {
            record.end_dialog();
        }
        Ok(())
    }
}

fn flag_number(flag: &str, application: Option<&Application>) -> Result<u32, AdminError> {
    let number = match application {
        Some(application) => application
            .user_flag(flag)
            .map_err(|error| error.to_string()),
        None => {
            let number = flag.parse().ok();
            let number = number.filter(|number| (Flags::FIRST_USER..Flags::COUNT).contains(number));
            number.ok_or_else(|| format!("{flag:?} is no flag's number; give one from 8 to 1023, or name the application with --dir"))
        }
    };
    number.map_err(AdminError::Invalid)
}

/// A JSON string, or a number exactly as it was written, so that `10.50` keeps its zero.
struct Text(String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        if raw
            .get()
            .starts_with(|first: char| first == '-' || first.is_ascii_digit())
        {
            return Ok(Self(raw.get().to_owned()));
        }
        let text = serde_json::from_str(raw.get());
        text.map(Self)
            .map_err(|_| de::Error::custom("a flag or a value of `data` is no text or number"))
    }
}

fn flags<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let flags = Vec::<Text>::deserialize(deserializer)?;
    Ok(flags.into_iter().map(|Text(flag)| flag).collect())
}

fn data<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Option<String>>, D::Error> {
    let data = BTreeMap::<String, Option<Text>>::deserialize(deserializer)?.into_iter();
    Ok(data
        .map(|(key, value)| (key, value.map(|Text(text)| text)))
        .collect())
}

/// Tells `null` from a missing field.
fn present<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Option<Language>>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<String> = self.data.keys().cloned().collect();
        let lists = [("set", &self.set), ("reset", &self.reset), ("data", &keys)].into_iter();
        let lists = lists.filter(|(_, names)| !names.is_empty());
        let mut parts: Vec<String> = lists
            .map(|(field, names)| format!("{field} {names:?}"))
            .collect();
        parts.extend(self.language.map(|_| "language".to_owned()));
        parts.extend(self.end_dialog.then(|| "end_dialog".to_owned()));
        f.write_str(&parts.join(", "))
    }
}

impl fmt::Debug for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Change({self})")
    }
}
