//! Arkesel, which marks a call's first request and no other.

use serde::Serialize;

use super::{Fields, Flaw, Reading};
use vise_gateway::Reply;

pub(super) const FIELDS: [&str; 5] = ["sessionID", "userID", "msisdn", "newSession", "userData"];

pub(super) fn read<'a>(fields: &'a Fields<'_>) -> Result<Reading<'a>, Flaw> {
    let [call_id, _, number, is_new, text] = fields.each();
    Ok(Reading::unnumbered(
        number.id()?,
        Some(call_id.id()?),
        is_new.boolean()?,
        text.text(),
    ))
}

#[derive(Serialize)]
pub(super) struct Written<'a> {
    #[serde(rename = "sessionID")]
    call_id: &'a str,
    #[serde(rename = "userID")]
    merchant: &'a str,
    msisdn: &'a str,
    message: &'a str,
    #[serde(rename = "continueSession")]
    goes_on: bool,
}

pub(super) fn write<'a>(fields: &'a Fields<'_>, reply: &'a Reply) -> Written<'a> {
    let [call_id, merchant, msisdn] = fields.each().map(|field| field.text());
    Written {
        call_id,
        merchant,
        msisdn,
        message: &reply.text,
        goes_on: !reply.end,
    }
}
