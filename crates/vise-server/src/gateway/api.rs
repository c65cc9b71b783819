//! The plain JSON API, which `openapi.json` describes.

use serde::Serialize;

use super::{Fields, Flaw, Reading};
use vise_gateway::{Kind, Reply};

pub(super) const FIELDS: [&str; 5] = ["session_id", "call_id", "turn", "input", "shortcuts"];

pub(super) fn read<'a>(fields: &'a Fields<'_>) -> Result<Reading<'a>, Flaw> {
    let [number, call_id, turn, input, shortcuts] = fields.each();
    let (call_id, sequence) = (call_id.optional_id()?, turn.count()?);
    if sequence.is_some() && call_id.is_none() {
        return Err(turn.flaw("counts within a call, so it needs `call_id`"));
    }
    let kind = if input.value.is_some() {
        Kind::InputOrOpening
    } else {
        Kind::Opening
    };
    Ok(Reading {
        number: number.id()?,
        call_id,
        kind,
        sequence,
        text: input.text(),
        service_code: "",
        shortcuts: Some(shortcuts.text()),
    })
}

#[derive(Serialize)]
pub(super) struct Written<'a> {
    text: &'a str,
    end: bool,
    fault: bool,
}

pub(super) fn write(reply: &Reply) -> Written<'_> {
    Written {
        text: &reply.text,
        end: reply.end,
        fault: reply.is_fault,
    }
}
