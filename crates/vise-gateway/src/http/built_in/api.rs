//! The plain JSON API, which `openapi.json` describes.

use http::Response;
use serde::Serialize;

use crate::http::fields::{Fields, Name};
use crate::http::format::{Format, json_response};
use crate::reply::Reply;
use crate::request::{Kind, Request};

pub(crate) struct Api([Name; 7]);

impl Api {
    pub(crate) fn new() -> Self {
        Self([
            Name::strict("session_id"),
            Name::strict("call_id"),
            Name::strict("turn"),
            Name::strict("input"),
            Name::strict("shortcuts"),
            Name::lenient("service_code"),
            Name::lenient("network"),
        ])
    }
}

impl Format for Api {
    fn names(&self) -> &[Name] {
        &self.0
    }

    fn read<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String> {
        let [
            number,
            call_id,
            turn,
            input,
            shortcuts,
            service_code,
            network,
        ] = fields.each();
        let (call_id, sequence) = (call_id.optional_id()?, turn.count()?);
        if sequence.is_some() && call_id.is_none() {
            return Err(turn.error("counts within a call, so it needs `call_id`"));
        }
        let kind = if input.value.is_some() {
            Kind::InputOrOpening
        } else {
            Kind::Opening
        };
        Ok(Request {
            call_id,
            sequence,
            service_code: service_code.text(),
            network: network.text(),
            shortcuts: Some(shortcuts.text()),
            ..Request::new(number.id()?, kind, input.text())
        })
    }

    fn write(&self, _: &Fields<'_>, _: Kind, reply: &Reply) -> Response<Vec<u8>> {
        json_response(&Written {
            text: &reply.text,
            end: reply.end,
            fault: reply.is_fault,
        })
    }
}

#[derive(Serialize)]
struct Written<'a> {
    text: &'a str,
    end: bool,
    fault: bool,
}
