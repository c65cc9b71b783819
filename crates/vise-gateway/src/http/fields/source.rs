use serde::Deserialize;

use super::values::Fields;
use super::{form, json, xml};
use crate::http::charset::Charset;

/// Where a request has its fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Syntax {
    /// Whatever the body looks like, or the query if it is empty. Content types are too often wrong to go by.
    #[default]
    Any,
    Query,
    /// The query, and then a form in the body.
    Form,
    Json,
    Xml,
}

/// The parts of a request that may hold its fields.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    query: &'a str,
    body: &'a [u8],
}

impl<'a> Source<'a> {
    pub(crate) fn new(query: &'a str, body: &'a [u8]) -> Self {
        Self {
            query,
            body: body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body),
        }
    }

    pub(crate) fn is_xml(self) -> bool {
        self.first_byte() == Some(b'<')
    }

    fn first_byte(self) -> Option<u8> {
        // XML may come in UTF-16, which has a byte-order mark and a zero beside each ASCII character.
        match self.body {
            [0xff, 0xfe, b'<', 0, ..] | [0xfe, 0xff, 0, b'<', ..] => Some(b'<'),
            body => body.trim_ascii_start().first().copied(),
        }
    }

    pub(crate) fn read(
        self,
        syntax: Syntax,
        charset: Option<Charset>,
        fields: &mut Fields<'_>,
    ) -> Result<(), String> {
        let (query, or_utf_8) = (self.query.as_bytes(), charset.unwrap_or(Charset::UTF_8));
        match (syntax, self.first_byte()) {
            (Syntax::Query, _) | (Syntax::Any, None) => form::read(query, or_utf_8, fields),
            (Syntax::Form, _) => {
                form::read(query, or_utf_8, fields);
                form::read(self.body, or_utf_8, fields);
            }
            // The path may say all that there is to say.
            (Syntax::Json | Syntax::Xml, None) => {}
            (Syntax::Json, _) | (Syntax::Any, Some(b'{')) => {
                json::read(self.body, or_utf_8, fields)?
            }
            (Syntax::Xml, _) | (Syntax::Any, Some(b'<')) => xml::read(self.body, charset, fields)?,
            (Syntax::Any, _) => form::read(self.body, or_utf_8, fields),
        }
        Ok(())
    }
}
