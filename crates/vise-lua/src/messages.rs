//! Gives messages the file and line of the script, never those of the sandbox.

use mlua::debug::Debug;
use mlua::{Lua, Value};

use crate::error::{message_of, split_place};

/// The chunk name of the sandbox's own Lua files.
pub(crate) const SANDBOX_CHUNK: &str = "=[vise]";
/// How a message starts that Lua places in one of those files.
const SANDBOX_PLACE: &[u8] = b"[vise]:";
/// How far up the stack to look for a script's frame.
const MAX_FRAMES: usize = 32;
/// A longer log message or error is cut.
const MAX_MESSAGE_BYTES: usize = 4096;

/// Starts a message with the file and line that the script has reached, unless it has a place.
pub(crate) fn placed(lua: &Lua, message: &str) -> String {
    if split_place(message).is_some() {
        return message.to_owned();
    }
    let place = (0..MAX_FRAMES)
        .map_while(|level| lua.inspect_stack(level, script_place))
        .find_map(|place| place);
    place.unwrap_or_default() + message
}

/// For a message handler: the place of the script that called the function at fault. As in stock
/// Lua, it is empty if the library made that call.
pub(crate) fn caller_place(lua: &Lua) -> String {
    let outside_sandbox = |frame: &Debug<'_>| {
        (frame.source().source.as_deref() != Some(SANDBOX_CHUNK)).then(|| script_place(frame))
    };
    // Level 0 is the message handler, and level 1 raised the error.
    (2..MAX_FRAMES)
        .map_while(|level| lua.inspect_stack(level, outside_sandbox))
        .find_map(|place| place)
        .flatten()
        .unwrap_or_default()
}

/// The bare text of an error that Rust or the sandbox raised, or `None` for any other error.
pub(crate) fn own_message(error: &Value) -> Option<Vec<u8>> {
    match error {
        Value::Error(error) => Some(message_of(error).into_bytes()),
        Value::String(message) => {
            let bytes = message.as_bytes();
            let line_and_text = bytes.strip_prefix(SANDBOX_PLACE)?;
            Some(
                line_and_text
                    .splitn(2, |byte| *byte == b' ')
                    .nth(1)?
                    .to_vec(),
            )
        }
        _ => None,
    }
}

/// As much of a script's message as goes in a log line.
pub(crate) fn shortened(message: &[u8]) -> String {
    if message.len() > MAX_MESSAGE_BYTES {
        format!(
            "{}...",
            String::from_utf8_lossy(&message[..MAX_MESSAGE_BYTES])
        )
    } else {
        String::from_utf8_lossy(message).into_owned()
    }
}

fn script_place(frame: &Debug<'_>) -> Option<String> {
    let source = frame.source().source?;
    let (file, line) = (source.strip_prefix('@')?, frame.current_line()?);
    Some(format!("{file}:{line}: "))
}
