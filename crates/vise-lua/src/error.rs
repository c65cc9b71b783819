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

    /// Takes the place from the start of Lua's text. A text with none is put down to `file`.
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

/// How far up the stack to look for a script's frame.
const MAX_FRAMES: usize = 32;

/// Starts a message with the file and line that the script has reached, unless it has a place.
pub(crate) fn placed(lua: &mlua::Lua, message: &str) -> String {
    if split_place(message).is_some() {
        return message.to_owned();
    }
    let place = |frame: &mlua::debug::Debug<'_>| {
        let source = frame.source().source?;
        let (file, line) = (source.strip_prefix('@')?, frame.current_line()?);
        Some(format!("{file}:{line}: {message}"))
    };
    (0..MAX_FRAMES)
        .map_while(|level| lua.inspect_stack(level, place))
        .flatten()
        .next()
        .unwrap_or_else(|| message.to_owned())
}
