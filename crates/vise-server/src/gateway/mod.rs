//! Each gateway's wire format, to and from the terms of [`crate::call`].

mod api;
mod arkesel;
mod cumulative;
mod dial;
mod fields;
mod hubtel;
mod nalo;
mod number;

pub(crate) use dial::is_service_code;
pub(crate) use fields::{Fields, Source};

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::histogram::Histogram;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use crate::call::{Kind, Reply, Request};
use crate::metrics::Metrics;
use crate::routes::{JSON, TEXT};
use crate::{Config, FieldNames};

/// What is wrong with a request. It names fields, and never quotes them.
pub(crate) type Flaw = String;

/// One route that takes turns or end notices.
pub(crate) struct Gateway {
    pub(crate) name: String,
    pub(crate) path: String,
    /// Keeps one gateway's call ids apart from another's.
    pub(crate) seed: u64,
    pub(crate) turns: Counter,
    pub(crate) latency: Histogram,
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
    shortcuts: &'a str,
}

impl<'a> Reading<'a> {
    /// A request that says only whether it is the first, in which case its text is the dial string.
    fn unnumbered(
        number: &'a str,
        call_id: Option<&'a str>,
        is_first: bool,
        text: &'a str,
        codes: &[String],
    ) -> Self {
        let (kind, shortcuts) = if is_first {
            (Kind::Opening, dial::shortcuts(text, codes, ""))
        } else {
            (Kind::Input, "")
        };
        Self {
            number,
            call_id,
            kind,
            sequence: None,
            text,
            shortcuts,
        }
    }
}

impl Gateway {
    pub(crate) fn all(config: &Config, metrics: &Metrics) -> Vec<Self> {
        let new = |name: &str, path: &str, format, field_names: &[&str]| {
            let (turns, latency) = metrics.of_gateway(name);
            let field_names = field_names.iter().map(|name| (*name).to_owned()).collect();
            Self {
                name: name.into(),
                path: path.into(),
                seed: xxh3_64(name.as_bytes()),
                turns,
                latency,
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

    pub(crate) fn request<'a>(
        &'a self,
        fields: &'a Fields<'_>,
        config: &Config,
    ) -> Result<Request<'a>, Flaw> {
        let codes = &config.service_codes;
        let Reading {
            number,
            call_id,
            kind,
            sequence,
            text,
            shortcuts,
        } = match self.format {
            Format::Cumulative | Format::CumulativeEnd => cumulative::read(fields, codes),
            Format::Hubtel => hubtel::read(fields, codes),
            Format::Arkesel => arkesel::read(fields, codes),
            Format::Nalo => nalo::read(fields, codes),
            Format::Api | Format::ApiEnd => api::read(fields),
        }?;
        Ok(Request {
            gateway: self,
            subscriber: number::session_id(number, config.country_code),
            call_id,
            kind: if matches!(self.format, Format::CumulativeEnd | Format::ApiEnd) {
                Kind::End
            } else {
                kind
            },
            sequence,
            text,
            shortcuts: if config.shortcuts { shortcuts } else { "" },
        })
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
