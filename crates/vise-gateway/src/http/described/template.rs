//! The text of a reply's body or header, with `{{screen}}` and `{{request.FIELD}}` in it.

use std::borrow::Cow;

use serde::Deserialize;

use super::escape::{Escape, Markup};
use crate::http::charset::Charset;
use crate::http::fields::Fields;
use crate::http::format::USUAL_REPLY_BYTES;

/// A template as it is written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Template(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Screen,
    Field(String),
}

impl TryFrom<String> for Template {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (mut parts, mut rest) = (Vec::new(), text.as_str());
        while let Some((before, opened)) = rest.split_once("{{") {
            let (name, after) = opened.split_once("}}").ok_or("a `{{` has no `}}`")?;
            let name = name.trim();
            parts.push(Part::Text(before.into()));
            parts.push(match name.strip_prefix("request.") {
                Some(field) if !field.is_empty() => Part::Field(field.into()),
                _ if name == "screen" => Part::Screen,
                _ => return Err(format!("a reply has no value named {name:?}; write {{{{screen}}}} or {{{{request.FIELD}}}}")),
            });
            rest = after;
        }
        parts.push(Part::Text(rest.into()));
        Ok(Self(parts))
    }
}

impl Template {
    pub(super) fn has_screen(&self) -> bool {
        self.0.contains(&Part::Screen)
    }

    pub(super) fn has_fields(&self) -> bool {
        self.0.iter().any(|part| matches!(part, Part::Field(_)))
    }

    /// What its first characters say that it is written in.
    pub(super) fn apparent_markup(&self) -> Markup {
        match self.0.first() {
            Some(Part::Text(text)) if text.trim_start().starts_with('<') => Markup::Xml,
            Some(Part::Text(text)) if text.trim_start().starts_with('{') => Markup::Json,
            _ => Markup::Plain,
        }
    }

    pub(super) fn link(&self, markup: Markup, index_of: &mut dyn FnMut(&str) -> usize) -> Linked {
        let mut before = String::new();
        let link = |part: &Part| match part {
            Part::Text(text) => {
                before.push_str(text);
                LinkedPart::Text(text.clone())
            }
            Part::Screen => LinkedPart::Screen(Escape::after(&before, markup)),
            Part::Field(path) => LinkedPart::Field(index_of(path), Escape::after(&before, markup)),
        };
        Linked(self.0.iter().map(link).collect())
    }
}

/// A template whose fields are indexes, and whose places know their escapes.
pub(super) struct Linked(Vec<LinkedPart>);

enum LinkedPart {
    Text(String),
    Screen(Escape),
    Field(usize, Escape),
}

/// What a gateway asks of every value in a reply, before the value is escaped.
pub(super) struct Style {
    pub(super) charset: Charset,
    /// What stands for a line break.
    pub(super) newline: Option<String>,
    /// The characters that the gateway would misread in a value. Each becomes a space.
    pub(super) reserved: Vec<char>,
}

impl Linked {
    pub(super) fn fill(&self, screen: &str, fields: &Fields<'_>, style: &Style) -> String {
        let mut out = String::with_capacity(USUAL_REPLY_BYTES);
        for part in &self.0 {
            match *part {
                LinkedPart::Text(ref text) => out.push_str(text),
                LinkedPart::Screen(escape) => {
                    escape.write(&style.apply(screen), style.charset, &mut out)
                }
                LinkedPart::Field(index, escape) => match fields.at(index) {
                    field
                        if escape == Escape::JsonValue
                            && (field.is_literal || field.value.is_none()) =>
                    {
                        out.push_str(field.value.unwrap_or("null"));
                    }
                    field => escape.write(&style.apply(field.text()), style.charset, &mut out),
                },
            }
        }
        out
    }
}

impl Style {
    fn apply<'a>(&self, value: &'a str) -> Cow<'a, str> {
        let mut value = Cow::from(value);
        if !self.reserved.is_empty() {
            value = value.replace(self.reserved.as_slice(), " ").into();
        }
        if let Some(newline) = &self.newline {
            value = value.replace('\n', newline).into();
        }
        value
    }
}
