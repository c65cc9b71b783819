use std::fmt;

/// Why the scripts could not be loaded. It displays as `file:line: message`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ScriptError {
    file: String,
    line: Option<u32>,
    message: String,
}

impl ScriptError {
    /// The file's path in the application's folder.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1, if the fault has one.
    pub fn line(&self) -> Option<u32> {
        self.line
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Converts an error that arose while `file` was being loaded.
    pub(crate) fn in_file(file: &str) -> impl Fn(mlua::Error) -> Self {
        move |error| Self::new(file, &message_of(&error))
    }

    /// Takes the place from the start of Lua's text. If the text has none, the place is `file`.
    pub(crate) fn new(file: &str, text: &str) -> Self {
        let (file, line, message) = match split_place(text) {
            // Lua shortens a long path.
            Some((short, line, message))
                if file.ends_with(short.trim_start_matches("...")) && short.starts_with("...") =>
            {
                (file, Some(line), message)
            }
            Some((file, line, message)) => (file, Some(line), message),
            None => (file, None, text),
        };
        Self {
            file: file.to_owned(),
            line,
            message: escape_controls(message),
        }
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = escape_controls(&self.file);
        match self.line {
            Some(line) => write!(f, "{file}:{line}: {}", self.message),
            None => write!(f, "{file}: {}", self.message),
        }
    }
}

/// Splits `name.lua:12: message`.
pub(crate) fn split_place(text: &str) -> Option<(&str, u32, &str)> {
    let (place, message) = text.split_once(": ")?;
    let (file, line) = place.rsplit_once(':')?;
    file.ends_with(".lua")
        .then_some((file, line.parse().ok()?, message))
}

/// What went wrong, without mlua's wrapping and traceback.
pub(crate) fn message_of(error: &mlua::Error) -> String {
    match error {
        mlua::Error::CallbackError { cause, .. } => message_of(cause),
        mlua::Error::RuntimeError(message)
        | mlua::Error::MemoryError(message)
        | mlua::Error::SyntaxError { message, .. } => message
            .split("\nstack traceback:")
            .next()
            .unwrap_or_default()
            .to_owned(),
        other => other.to_string(),
    }
}

pub(crate) fn escape_controls(text: &str) -> String {
    text.chars().fold(String::new(), |mut safe, character| {
        if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
        safe
    })
}
