//! Africa's Talking, and gateways of its shape: each request holds every input so far.

use super::{Fields, Flaw, Reading};
use vise_gateway::{Kind, Reply};

pub(super) fn read<'a>(fields: &'a Fields<'_>) -> Result<Reading<'a>, Flaw> {
    let [call_id, number, service_code, text] = fields.each();
    let (service_code, text) = (service_code.text(), text.text());
    Ok(Reading {
        call_id: Some(call_id.id()?),
        number: number.id()?,
        kind: Kind::Cumulative,
        sequence: None,
        text,
        service_code,
        shortcuts: None,
    })
}

pub(super) fn write(reply: &Reply) -> Vec<u8> {
    [if reply.end { "END " } else { "CON " }, &reply.text]
        .concat()
        .into_bytes()
}
