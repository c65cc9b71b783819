//! Each gateway's wire format, to and from the terms of [`vise_gateway`].

mod api;
mod arkesel;
mod cumulative;
mod fields;
mod hubtel;
mod nalo;

pub(crate) use fields::{Fields, Source};

use serde::Serialize;

use crate::routes::{JSON, TEXT};
use crate::{Config, FieldNames};
use vise_gateway::{Kind, Reply, Request, Service};

/// What is wrong with a request. It names fields, and never quotes them.
pub(crate) type Flaw = String;

/// One route that takes turns or end notices.
pub(crate) struct Gateway {
    pub(crate) name: String,
    pub(crate) path: String,
    pub(crate) gateway: vise_gateway::Gateway,
    format: Format,
    /// The fields to read, in the order in which the format takes them.
    field_names: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Cumulative,
    CumulativeEnd,
    Hubtel,
    Arkesel,
    Nalo,
    Api,
    ApiEnd,
}

const AFRICAS_TALKING: &str = "africastalking";
const API: &str = "api";

/// The name, the path, the format and the fields of each gateway that is always served, but the first.
const BUILT_IN: [(&str, &str, Format, &[&str]); 5] = [
    ("hubtel", "/gateway/hubtel", Format::Hubtel, &hubtel::FIELDS),
    (
        "arkesel",
        "/gateway/arkesel",
        Format::Arkesel,
        &arkesel::FIELDS,
    ),
    ("nalo", "/gateway/nalo", Format::Nalo, &nalo::FIELDS),
    (API, "/v1/turn", Format::Api, &api::FIELDS),
    (API, "/v1/end", Format::ApiEnd, &api::FIELDS),
];

pub(crate) fn is_built_in(name: &str) -> bool {
    name == AFRICAS_TALKING || BUILT_IN.iter().any(|(taken, ..)| *taken == name)
}

/// What a format reads from a request.
struct Reading<'a> {
    number: &'a str,
    call_id: Option<&'a str>,
    kind: Kind,
    sequence: Option<u32>,
    text: &'a str,
    service_code: &'a str,
    shortcuts: Option<&'a str>,
}

impl<'a> Reading<'a> {
    /// A request that says only whether it is the first, in which case its text is the dial string.
    fn unnumbered(
        number: &'a str,
        call_id: Option<&'a str>,
        is_first: bool,
        text: &'a str,
    ) -> Self {
        Self {
            number,
            call_id,
            kind: if is_first { Kind::Opening } else { Kind::Input },
            sequence: None,
            text,
            service_code: "",
            shortcuts: None,
        }
    }
}

impl Gateway {
    pub(crate) fn all(config: &Config, service: &Service) -> Vec<Self> {
        let new = |name: &str, path: &str, format, field_names: &[&str]| {
            let field_names = field_names.iter().map(|name| (*name).to_owned()).collect();
            Self {
                name: name.into(),
                path: path.into(),
                gateway: service.gateway(name),
                format,
                field_names,
            }
        };
        let standard = FieldNames::default();
        let configured = config
            .gateways
            .iter()
            .map(|(name, fields)| (name.as_str(), fields));
        let mut all = Vec::new();
        for (name, fields) in [(AFRICAS_TALKING, &standard)].into_iter().chain(configured) {
            all.push(new(
                name,
                &format!("/gateway/{name}"),
                Format::Cumulative,
                &fields.all(),
            ));
            all.push(new(
                name,
                &format!("/gateway/{name}/events"),
                Format::CumulativeEnd,
                &fields.all(),
            ));
        }
        all.extend(BUILT_IN.map(|(name, path, format, fields)| new(name, path, format, fields)));
        all
    }

    pub(crate) fn takes_get(&self) -> bool {
        matches!(self.format, Format::Cumulative | Format::CumulativeEnd)
            && self.name != AFRICAS_TALKING
    }

    pub(crate) fn fields<'a>(&'a self, source: Source<'a>) -> Result<Fields<'a>, Flaw> {
        match self.format {
            Format::Cumulative | Format::CumulativeEnd => {
                Fields::from_any(&self.field_names, source)
            }
            _ => Fields::from_json(&self.field_names, source.body),
        }
    }

    pub(crate) fn request<'a>(&'a self, fields: &'a Fields<'_>) -> Result<Request<'a>, Flaw> {
        let Reading {
            number,
            call_id,
            kind,
            sequence,
            text,
            service_code,
            shortcuts,
        } = match self.format {
            Format::Cumulative | Format::CumulativeEnd => cumulative::read(fields),
            Format::Hubtel => hubtel::read(fields),
            Format::Arkesel => arkesel::read(fields),
            Format::Nalo => nalo::read(fields),
            Format::Api | Format::ApiEnd => api::read(fields),
        }?;
        let is_end = matches!(self.format, Format::CumulativeEnd | Format::ApiEnd);
        let mut request = Request::new(number, if is_end { Kind::End } else { kind }, text);
        (request.call_id, request.sequence) = (call_id, sequence);
        (request.service_code, request.shortcuts) = (service_code, shortcuts);
        Ok(request)
    }

    /// The reply's content type and body.
    pub(crate) fn write(&self, fields: &Fields<'_>, reply: &Reply) -> (&'static str, Vec<u8>) {
        match self.format {
            Format::Cumulative => (TEXT, cumulative::write(reply)),
            Format::CumulativeEnd => (TEXT, Vec::new()),
            Format::Hubtel => json(&hubtel::write(fields, reply)),
            Format::Arkesel => json(&arkesel::write(fields, reply)),
            Format::Nalo => json(&nalo::write(fields, reply)),
            Format::Api | Format::ApiEnd => json(&api::write(reply)),
        }
    }
}

fn json(reply: &impl Serialize) -> (&'static str, Vec<u8>) {
    /// Room for a usual reply, so that writing allocates once.
    const USUAL_BYTES: usize = 512;

    let mut body = Vec::with_capacity(USUAL_BYTES);
    // A struct of strings and booleans always serialises.
    let _ = serde_json::to_writer(&mut body, reply);
    (JSON, body)
}
