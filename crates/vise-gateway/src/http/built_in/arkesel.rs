//! Arkesel, which marks a call's first request and no other.

use http::Response;
use serde::Serialize;

use crate::http::fields::{Fields, Name};
use crate::http::format::{Format, json_response};
use crate::reply::Reply;
use crate::request::{Kind, Request};

pub(crate) struct Arkesel([Name; 6]);

impl Arkesel {
    pub(crate) fn new() -> Self {
        Self([
            Name::strict("sessionID"),
            Name::strict("userID"),
            Name::strict("msisdn"),
            Name::strict("newSession"),
            Name::strict("userData"),
            Name::lenient("network"),
        ])
    }
}

impl Format for Arkesel {
    fn names(&self) -> &[Name] {
        &self.0
    }

    fn read<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String> {
        let [call_id, _, number, is_new, text, network] = fields.each();
        let (number, call_id) = (number.id()?, Some(call_id.id()?));
        let kind = if is_new.boolean()? {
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
        let [call_id, merchant, msisdn] = fields.each().map(|field| field.text());
        json_response(&Written {
            call_id,
            merchant,
            msisdn,
            message: &reply.text,
            goes_on: !reply.end,
        })
    }
}

#[derive(Serialize)]
struct Written<'a> {
    #[serde(rename = "sessionID")]
    call_id: &'a str,
    #[serde(rename = "userID")]
    merchant: &'a str,
    msisdn: &'a str,
    message: &'a str,
    #[serde(rename = "continueSession")]
    goes_on: bool,
}
