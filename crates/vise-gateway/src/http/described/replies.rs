//! The `reply` table of a description.

use std::collections::BTreeMap;

use http::header::{CONNECTION, CONTENT_LENGTH, CONTENT_TYPE, TRANSFER_ENCODING};
use http::{HeaderName, HeaderValue, Response};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::escape::Markup;
use super::template::{Linked, Style, Template};
use crate::http::charset::Charset;
use crate::http::fields::{self, Fields};
use crate::reply::Reply;
use crate::request::Kind;

/// The reply that goes on with a call, and how the others differ from it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ReplyDescription {
    body: Template,
    #[serde(default)]
    headers: BTreeMap<String, Template>,
    content_type: Option<String>,
    newline: Option<String>,
    separator: Option<char>,
    end: Changes,
    notice: Option<Changes>,
    active: Option<Changes>,
    inactive: Option<Changes>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Changes {
    body: Option<Template>,
    headers: BTreeMap<String, Template>,
}

/// One kind of reply, with the changes applied. Its headers' names are in lower case.
#[derive(Clone, Default, PartialEq)]
struct Draft {
    body: Template,
    headers: BTreeMap<String, Template>,
}

/// Every kind of reply, ready to fill in.
pub(super) struct Replies {
    content_type: HeaderValue,
    style: Style,
    go_on: Prepared,
    end: Prepared,
    notice: Prepared,
    active: Prepared,
    inactive: Prepared,
}

struct Prepared {
    body: Linked,
    headers: Vec<(HeaderName, Linked)>,
}

impl Replies {
    /// With no description, the replies are those of Africa's Talking.
    pub(super) fn new(
        written: Option<&ReplyDescription>,
        charset: Charset,
        index_of: &mut dyn FnMut(&str) -> usize,
    ) -> Result<Self, String> {
        let default = ReplyDescription::con_and_end()?;
        let written = written.unwrap_or(&default);
        let first = Changes {
            body: Some(written.body.clone()),
            headers: written.headers.clone(),
        };
        let go_on = Draft::default().with(Some(&first));
        let end = go_on.with(Some(&written.end));
        if !(go_on.body.has_screen() && end.body.has_screen()) {
            return Err(
                "has a `reply` or a `reply.end` whose body lacks {{screen}}; add it".into(),
            );
        }
        if end == go_on {
            return Err("has a `reply.end` that is the same as `reply`; give it the `body` or the `headers` that end a call".into());
        }
        let markup = written.markup();
        if markup == Markup::Plain
            && written.separator.is_none()
            && (go_on.body.has_fields() || end.body.has_fields())
        {
            return Err("joins several values in plain text; name what stands between them in `reply`, as in `separator = \"|\"`".into());
        }
        let content_type = written
            .content_type
            .clone()
            .unwrap_or_else(|| match markup {
                Markup::Json if charset == Charset::UTF_8 => "application/json".into(),
                Markup::Json => format!("application/json; charset={}", charset.name()),
                Markup::Xml => format!("text/xml; charset={}", charset.name()),
                _ => format!("text/plain; charset={}", charset.name()),
            });
        let is_html = content_type.to_ascii_lowercase().contains("html");
        let mut prepare = |name: &str, draft: &Draft| {
            let prepared = draft.prepare(markup, is_html, index_of);
            prepared.map_err(|what| format!("has a `{name}` {what}"))
        };
        Ok(Self {
            go_on: prepare("reply", &go_on)?,
            end: prepare("reply.end", &end)?,
            notice: prepare("reply.notice", &end.with(written.notice.as_ref()))?,
            active: prepare("reply.active", &go_on.with(written.active.as_ref()))?,
            inactive: prepare("reply.inactive", &end.with(written.inactive.as_ref()))?,
            content_type: HeaderValue::try_from(content_type).map_err(
                |_| "has a `content_type` with a control character; write one such as \"text/xml\"",
            )?,
            style: written.style(charset),
        })
    }

    pub(super) fn write(
        &self,
        fields: &Fields<'_>,
        kind: Kind,
        reply: &Reply,
    ) -> Response<Vec<u8>> {
        let Prepared { body, headers } = match (kind, reply.end) {
            (Kind::End, _) => &self.notice,
            (Kind::Status, false) => &self.active,
            (Kind::Status, true) => &self.inactive,
            (_, false) => &self.go_on,
            (_, true) => &self.end,
        };
        let fill = |template: &Linked| template.fill(&reply.text, fields, &self.style);
        let mut response = Response::new(self.style.charset.encode(fill(body)));
        response
            .headers_mut()
            .insert(CONTENT_TYPE, self.content_type.clone());
        for (name, value) in headers {
            // The template's own text has been checked, and its values are escaped.
            if let Ok(value) = HeaderValue::try_from(fill(value)) {
                response.headers_mut().insert(name, value);
            }
        }
        response
    }
}

impl ReplyDescription {
    fn con_and_end() -> Result<Self, String> {
        let template = |text: &str| Template::try_from(text.to_owned());
        let changes = |text| {
            template(text).map(|body| Changes {
                body: Some(body),
                ..Changes::default()
            })
        };
        Ok(Self {
            body: template("CON {{screen}}")?,
            end: changes("END {{screen}}")?,
            notice: Some(changes("")?),
            ..Self::default()
        })
    }

    /// Gateways ask for content types that do not fit their bodies, so the body counts first.
    fn markup(&self) -> Markup {
        let content_type = self
            .content_type
            .as_deref()
            .unwrap_or("")
            .to_ascii_lowercase();
        match self.body.apparent_markup() {
            Markup::Plain if content_type.contains("json") => Markup::Json,
            Markup::Plain if content_type.contains("xml") => Markup::Xml,
            Markup::Plain if content_type.contains("urlencoded") => Markup::Form,
            apparent => apparent,
        }
    }

    fn style(&self, charset: Charset) -> Style {
        let newline_mark = self
            .newline
            .as_deref()
            .and_then(|newline| newline.parse::<char>().ok());
        let reserved = self.separator.into_iter().chain(newline_mark);
        Style {
            charset,
            newline: self.newline.clone(),
            // A line break that `newline` replaces cannot be misread.
            reserved: reserved
                .filter(|mark| *mark != '\n' || self.newline.is_none())
                .collect(),
        }
    }
}

impl Draft {
    fn with(&self, changes: Option<&Changes>) -> Self {
        let mut draft = self.clone();
        if let Some(Changes { body, headers }) = changes.cloned() {
            draft.body = body.unwrap_or(draft.body);
            draft.headers.extend(
                headers
                    .into_iter()
                    .map(|(name, value)| (name.to_ascii_lowercase(), value)),
            );
        }
        draft
    }

    fn prepare(
        &self,
        markup: Markup,
        is_html: bool,
        index_of: &mut dyn FnMut(&str) -> usize,
    ) -> Result<Prepared, String> {
        let style = Style {
            charset: Charset::UTF_8,
            newline: None,
            reserved: Vec::new(),
        };
        let sample = |template: &Linked| template.fill("A screen", &Fields::new(&[]), &style);
        let body = self.body.link(markup, index_of);
        match (markup, sample(&body)) {
            (_, sample) if sample.is_empty() => {}
            (Markup::Json, sample) if serde_json::from_str::<IgnoredAny>(&sample).is_err() => {
                return Err(
                    "whose body is no valid JSON; check its quotes, commas and braces".into(),
                );
            }
            (Markup::Xml, sample) if !is_html && !fields::is_well_formed(&sample) => {
                return Err("whose body is no well-formed XML; check that it has one root, and closes each element".into());
            }
            _ => {}
        }
        let mut headers = Vec::new();
        for (name, template) in &self.headers {
            let value = template.link(Markup::Header, index_of);
            let refuse = |why| Err(format!("with the header {name:?}, which {why}"));
            let Ok(name) = HeaderName::try_from(name) else {
                return refuse("is no name that HTTP allows; use letters, digits and `-`");
            };
            if [CONTENT_TYPE, CONTENT_LENGTH, TRANSFER_ENCODING, CONNECTION].contains(&name) {
                return refuse("vise sets; leave it out, and give any type as `content_type`");
            }
            if template.has_screen() || HeaderValue::try_from(sample(&value)).is_err() {
                return refuse("holds the screen or a control character; keep those to the body");
            }
            headers.push((name, value));
        }
        Ok(Prepared { body, headers })
    }
}
