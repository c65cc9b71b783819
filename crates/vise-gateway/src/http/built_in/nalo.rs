//! Nalo, which marks a call's first request, and may not name the call.

use http::Response;
use serde::Serialize;

use crate::http::fields::{Fields, Name};
use crate::http::format::{Format, json_response};
use crate::reply::Reply;
use crate::request::{Kind, Request};

pub(crate) struct Nalo([Name; 6]);

impl Nalo {
    pub(crate) fn new() -> Self {
        Self([
            Name::strict("USERID"),
            Name::strict("MSISDN"),
            Name::strict("SESSIONID"),
            Name::strict("MSGTYPE"),
            Name::strict("USERDATA"),
            Name::lenient("NETWORK"),
        ])
    }
}

impl Format for Nalo {
    fn names(&self) -> &[Name] {
        &self.0
    }

    fn read<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String> {
        let [_, number, call_id, is_first, text, network] = fields.each();
        let (number, call_id) = (number.id()?, call_id.optional_id()?);
        let kind = if is_first.boolean()? {
            Kind::Opening
        } else {
            Kind::Input
        };
        Ok(Request {
            call_id,
            network: network.text(),
            ..Request::new(number, kind, text.text())
        })
    }

    fn write(&self, fields: &Fields<'_>, _: Kind, reply: &Reply) -> Response<Vec<u8>> {
        let [userid, msisdn] = fields.each().map(|field| field.text());
        json_response(&Written {
            userid,
            msisdn,
            msg: &reply.text,
            msgtype: !reply.end,
        })
    }
}

#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
struct Written<'a> {
    userid: &'a str,
    msisdn: &'a str,
    msg: &'a str,
    msgtype: bool,
}
