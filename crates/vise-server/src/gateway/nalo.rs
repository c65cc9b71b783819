//! Nalo, which marks a call's first request, and may not name the call.

use serde::Serialize;

use super::{Fields, Flaw, Reading};
use vise_gateway::Reply;

pub(super) const FIELDS: [&str; 5] = ["USERID", "MSISDN", "SESSIONID", "MSGTYPE", "USERDATA"];

pub(super) fn read<'a>(fields: &'a Fields<'_>) -> Result<Reading<'a>, Flaw> {
    let [_, number, call_id, is_first, text] = fields.each();
    Ok(Reading::unnumbered(
        number.id()?,
        call_id.optional_id()?,
        is_first.boolean()?,
        text.text(),
    ))
}

#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) struct Written<'a> {
    userid: &'a str,
    msisdn: &'a str,
    msg: &'a str,
    msgtype: bool,
}

pub(super) fn write<'a>(fields: &'a Fields<'_>, reply: &'a Reply) -> Written<'a> {
    let [userid, msisdn] = fields.each().map(|field| field.text());
    Written {
        userid,
        msisdn,
        msg: &reply.text,
        msgtype: !reply.end,
    }
}
