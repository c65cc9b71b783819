//! Hubtel, which numbers its requests and sends end notices to the same URL.

use serde::Serialize;

use super::{Fields, Flaw, Reading};
use vise_gateway::{Kind, Reply};

pub(super) const FIELDS: [&str; 6] = [
    "SessionId",
    "Mobile",
    "Type",
    "Message",
    "Sequence",
    "ServiceCode",
];

const TYPES: [(&str, Kind); 4] = [
    ("Response", Kind::Input),
    ("Initiation", Kind::Opening),
    ("Release", Kind::End),
    ("Timeout", Kind::End),
];

pub(super) fn read<'a>(fields: &'a Fields<'_>) -> Result<Reading<'a>, Flaw> {
    let [call_id, number, kind, message, sequence, service_code] = fields.each();
    let known = TYPES.into_iter().find(|(word, _)| kind.is(word));
    let (_, kind) =
        known.ok_or_else(|| kind.flaw("must be Initiation, Response, Release or Timeout"))?;
    let text = message.text();
    let service_code = service_code.text();
    Ok(Reading {
        call_id: Some(call_id.id()?),
        number: number.id()?,
        kind,
        sequence: sequence.count()?,
        text,
        service_code,
        shortcuts: None,
    })
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
pub(super) struct Written<'a> {
    session_id: &'a str,
    r#type: &'a str,
    message: &'a str,
    label: &'a str,
    data_type: &'a str,
    field_type: &'a str,
}

pub(super) fn write<'a>(fields: &'a Fields<'_>, reply: &'a Reply) -> Written<'a> {
    let [call_id] = fields.each();
    Written {
        session_id: call_id.text(),
        r#type: if reply.end { "release" } else { "response" },
        message: &reply.text,
        label: reply.text.lines().next().unwrap_or(""),
        data_type: if reply.end { "display" } else { "input" },
        field_type: "text",
    }
}
