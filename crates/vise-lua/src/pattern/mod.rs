//! `string.find`, `match`, `gmatch` and `gsub`. They take the place of Lua's own, because nothing
//! can interrupt those, and a bad pattern can keep them busy for years.

mod class;
mod matcher;

use std::ops::{Range, RangeInclusive};

use mlua::{Function, IntoLua, Lua, LuaString, MultiValue, Value};

use self::matcher::{Capture, Matcher, refuse};
use crate::meter;

/// A pattern with none of these is plain text to `find`.
const SPECIAL_BYTES: &[u8] = b"^$*+?.([%-";

/// `string.find`.
pub(crate) fn find(
    lua: &Lua,
    (subject, pattern, from, plain): (Value, Value, Value, bool),
) -> mlua::Result<MultiValue> {
    let (subject, pattern, from) = Arguments(lua, "find").search(subject, pattern, from)?;
    let (subject, pattern) = (subject.as_bytes(), pattern.as_bytes());
    let (found, mut values) = if plain || !pattern.iter().any(|byte| SPECIAL_BYTES.contains(byte)) {
        (find_text(lua, &subject, &pattern, from)?, MultiValue::new())
    } else {
        let (mut matcher, anchored) = anchor(lua, &subject, &pattern);
        match matcher.search(starts(&subject, from, anchored), None)? {
            Some(found) => (Some(found), captures(lua, &matcher)?),
            None => (None, MultiValue::new()),
        }
    };
    match found {
        Some(found) => {
            values.push_front(found.end.into_lua(lua)?);
            values.push_front((found.start + 1).into_lua(lua)?);
        }
        None => values.push_front(Value::Nil),
    }
    Ok(values)
}

/// `string.match`.
pub(crate) fn first_match(
    lua: &Lua,
    (subject, pattern, from): (Value, Value, Value),
) -> mlua::Result<MultiValue> {
    let (subject, pattern, from) = Arguments(lua, "match").search(subject, pattern, from)?;
    let (subject, pattern) = (subject.as_bytes(), pattern.as_bytes());
    let (mut matcher, anchored) = anchor(lua, &subject, &pattern);
    match matcher.search(starts(&subject, from, anchored), None)? {
        Some(found) => captures_or_whole(lua, &matcher, found),
        None => Ok(MultiValue::from_iter([Value::Nil])),
    }
}

/// Checks the arguments of `string.gmatch`, and returns them as [`next_match`] takes them.
pub(crate) fn gmatch_arguments(
    lua: &Lua,
    (subject, pattern, from): (Value, Value, Value),
) -> mlua::Result<(LuaString, LuaString, usize)> {
    Arguments(lua, "gmatch").search(subject, pattern, from)
}

/// One step of `string.gmatch`: where the match ends and its captures, or nothing.
pub(crate) fn next_match(
    lua: &Lua,
    (subject, pattern, from, previous_end): (LuaString, LuaString, usize, Option<usize>),
) -> mlua::Result<MultiValue> {
    let (subject, pattern) = (subject.as_bytes(), pattern.as_bytes());
    let mut matcher = Matcher::new(lua, &subject, &pattern);
    let from = previous_end.unwrap_or(from);
    let Some(found) = matcher.search(starts(&subject, from, false), previous_end)? else {
        return Ok(MultiValue::new());
    };
    let mut values = captures_or_whole(lua, &matcher, found.clone())?;
    values.push_front(found.end.into_lua(lua)?);
    Ok(values)
}

/// `string.gsub`. A replacement function is run through `protected`, which works like `pcall`. If
/// it fails, the results are `nil` and its error, since an error's value cannot pass through Rust.
pub(crate) fn gsub(
    lua: &Lua,
    (protected, subject, pattern, replacement, most): (Function, Value, Value, Value, Value),
) -> mlua::Result<(Option<LuaString>, Value)> {
    let arguments = Arguments(lua, "gsub");
    let (subject, pattern) = (arguments.text(1, subject)?, arguments.text(2, pattern)?);
    let most = arguments.integer(4, most)?.unwrap_or(i64::MAX);
    let template = lua.coerce_string(replacement.clone())?;
    if template.is_none() && !replacement.is_function() {
        return arguments.wrong_type(3, "string/function/table", &replacement);
    }

    let (subject, pattern) = (subject.as_bytes(), pattern.as_bytes());
    let (mut matcher, anchored) = anchor(lua, &subject, &pattern);
    let (mut output, mut previous_end, mut count) = (Vec::new(), None, 0);
    while count < most && !(anchored && count > 0) {
        let from = previous_end.unwrap_or(0);
        let Some(found) = matcher.search(starts(&subject, from, anchored), previous_end)? else {
            break;
        };
        (previous_end, count) = (Some(found.end), count + 1);
        output.extend_from_slice(&subject[from..found.start]);
        if let Some(template) = &template {
            fill_template(lua, &template.as_bytes(), &matcher, found, &mut output)?;
            continue;
        }
        let captures = captures_or_whole(lua, &matcher, found.clone())?;
        match protected.call((&replacement, captures))? {
            (false, error) => return Ok((None, error)),
            (true, Value::Nil | Value::Boolean(false)) => output.extend_from_slice(&subject[found]),
            (true, value) => append(lua, value, &mut output)?,
        }
    }
    output.extend_from_slice(&subject[previous_end.unwrap_or(0)..]);
    Ok((Some(lua.create_string(output)?), Value::Integer(count)))
}

fn fill_template(
    lua: &Lua,
    mut template: &[u8],
    matcher: &Matcher<'_>,
    found: Range<usize>,
    output: &mut Vec<u8>,
) -> mlua::Result<()> {
    meter::charge(lua, template.len() as u64)?;
    while let Some(escape) = template.iter().position(|byte| *byte == b'%') {
        output.extend_from_slice(&template[..escape]);
        match (template.get(escape + 1), matcher.captures.is_empty()) {
            (Some(b'%'), _) => output.push(b'%'),
            (Some(b'0'), _) | (Some(b'1'), true) => {
                output.extend_from_slice(&matcher.subject[found.clone()]);
            }
            (Some(digit @ b'1'..=b'9'), _) => match matcher.captures.get(usize::from(digit - b'1'))
            {
                Some(capture) => append(lua, value_of(lua, matcher, *capture)?, output)?,
                None => return refuse(&format!("invalid capture index %{}", digit - b'0')),
            },
            _ => return refuse("invalid use of '%' in replacement string"),
        }
        meter::check_size(lua, output.len())?;
        template = &template[escape + 2..];
    }
    output.extend_from_slice(template);
    meter::check_size(lua, output.len())
}

fn append(lua: &Lua, value: Value, output: &mut Vec<u8>) -> mlua::Result<()> {
    let kind = type_name(&value);
    match lua.coerce_string(value)? {
        Some(text) => output.extend_from_slice(&text.as_bytes()),
        None => return refuse(&format!("invalid replacement value (a {kind})")),
    }
    meter::check_size(lua, output.len())
}

fn find_text(
    lua: &Lua,
    subject: &[u8],
    text: &[u8],
    from: usize,
) -> mlua::Result<Option<Range<usize>>> {
    let Some(rest) = subject.get(from..) else {
        return Ok(None);
    };
    let offset = memchr::memmem::find(rest, text);
    meter::charge(lua, offset.unwrap_or(rest.len()) as u64)?;
    Ok(offset.map(|offset| from + offset..from + offset + text.len()))
}

/// A matcher for the pattern without its leading `^`, and whether it had one.
fn anchor<'a>(lua: &'a Lua, subject: &'a [u8], pattern: &'a [u8]) -> (Matcher<'a>, bool) {
    let rest = pattern.strip_prefix(b"^");
    (
        Matcher::new(lua, subject, rest.unwrap_or(pattern)),
        rest.is_some(),
    )
}

/// The offsets at which a match may start. There are none if `from` is past the end.
fn starts(subject: &[u8], from: usize, anchored: bool) -> RangeInclusive<usize> {
    from..=if anchored {
        from.min(subject.len())
    } else {
        subject.len()
    }
}

fn captures(lua: &Lua, matcher: &Matcher<'_>) -> mlua::Result<MultiValue> {
    let captures = matcher.captures.iter();
    captures
        .map(|capture| value_of(lua, matcher, *capture))
        .collect()
}

fn captures_or_whole(
    lua: &Lua,
    matcher: &Matcher<'_>,
    Range { start, end }: Range<usize>,
) -> mlua::Result<MultiValue> {
    if matcher.captures.is_empty() {
        let whole = value_of(lua, matcher, Capture::Text { start, end })?;
        return Ok(MultiValue::from_iter([whole]));
    }
    captures(lua, matcher)
}

fn value_of(lua: &Lua, matcher: &Matcher<'_>, capture: Capture) -> mlua::Result<Value> {
    match capture {
        Capture::Text { start, end } => lua
            .create_string(&matcher.subject[start..end])
            .map(Value::String),
        Capture::Position(offset) => (offset + 1).into_lua(lua),
        Capture::Open { .. } => refuse("unfinished capture"),
    }
}

/// Reads the arguments of the named function as Lua's library does.
struct Arguments<'a>(&'a Lua, &'static str);

impl Arguments<'_> {
    /// The subject, the pattern, and the offset at which the search starts.
    fn search(
        &self,
        subject: Value,
        pattern: Value,
        from: Value,
    ) -> mlua::Result<(LuaString, LuaString, usize)> {
        let (subject, pattern) = (self.text(1, subject)?, self.text(2, pattern)?);
        let from = self.integer(3, from)?.unwrap_or(1);
        let distance = usize::try_from(from.unsigned_abs()).unwrap_or(usize::MAX);
        let length = subject.as_bytes().len();
        let offset = if from < 0 {
            length.saturating_sub(distance)
        } else {
            distance.saturating_sub(1).min(length + 1)
        };
        Ok((subject, pattern, offset))
    }

    fn text(&self, number: u8, value: Value) -> mlua::Result<LuaString> {
        match self.0.coerce_string(value.clone())? {
            Some(text) => Ok(text),
            None => self.wrong_type(number, "string", &value),
        }
    }

    fn integer(&self, number: u8, value: Value) -> mlua::Result<Option<i64>> {
        if value.is_nil() {
            return Ok(None);
        }
        match self.0.coerce_integer(value.clone())? {
            None if self.0.coerce_number(value.clone())?.is_some() => {
                self.bad(number, "number has no integer representation")
            }
            None => self.wrong_type(number, "number", &value),
            integer => Ok(integer),
        }
    }

    fn wrong_type<T>(&self, number: u8, wanted: &str, value: &Value) -> mlua::Result<T> {
        self.bad(
            number,
            &format!("{wanted} expected, got {}", type_name(value)),
        )
    }

    fn bad<T>(&self, number: u8, problem: &str) -> mlua::Result<T> {
        refuse(&format!(
            "bad argument #{number} to '{}' ({problem})",
            self.1
        ))
    }
}

fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Integer(_) => "number",
        Value::LightUserData(_) => "userdata",
        other => other.type_name(),
    }
}
