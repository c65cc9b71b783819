//! Hubtel, which numbers its requests and sends end notices to the same URL.

use http::Response;
use serde::Serialize;

use crate::http::fields::{Fields, Name};
use crate::http::format::{Format, json_response};
use crate::reply::Reply;
use crate::request::{Kind, Request};

const TYPES: [(&str, Kind); 6] = [
    ("Response", Kind::Input),
    ("Initiation", Kind::Opening),
    ("Release", Kind::End),
    ("Timeout", Kind::End),
    ("Query", Kind::Status),
    ("Favorite", Kind::Status),
];

pub(crate) struct Hubtel([Name; 7]);

impl Hubtel {
    pub(crate) fn new() -> Self {
        Self([
            Name::strict("SessionId"),
            Name::strict("Mobile"),
            Name::strict("Type"),
            Name::strict("Message"),
            Name::strict("Sequence"),
            Name::strict("ServiceCode"),
            Name::lenient("Operator"),
        ])
    }
}

impl Format for Hubtel {
    fn names(&self) -> &[Name] {
        &self.0
    }

    fn read<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String> {
        let [
            call_id,
            number,
            kind,
            message,
            sequence,
            service_code,
            network,
        ] = fields.each();
        let known = TYPES.into_iter().find(|(word, _)| kind.is(word));
        let (_, kind) = known.ok_or_else(|| {
            kind.error("must be Initiation, Response, Release, Timeout, Query or Favorite")
        })?;
        let (call_id, number) = match kind {
            Kind::Status => (call_id.optional_id()?, number.optional_id()?.unwrap_or("")),
            _ => (Some(call_id.id()?), number.id()?),
        };
        Ok(Request {
            call_id,
            sequence: sequence.count()?,
            service_code: service_code.text(),
            network: network.text(),
            ..Request::new(number, kind, message.text())
        })
    }

    fn write(&self, fields: &Fields<'_>, _: Kind, reply: &Reply) -> Response<Vec<u8>> {
        let [call_id] = fields.each();
        json_response(&Written {
            session_id: call_id.text(),
            r#type: if reply.end { "release" } else { "response" },
            message: &reply.text,
            label: reply.text.lines().next().unwrap_or(""),
            data_type: if reply.end { "display" } else { "input" },
            field_type: "text",
        })
    }
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct Written<'a> {
    session_id: &'a str,
    r#type: &'a str,
    message: &'a str,
    label: &'a str,
    data_type: &'a str,
    field_type: &'a str,
}
