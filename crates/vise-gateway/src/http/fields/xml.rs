//! Reads XML in one pass. It takes no DTD, so no entity can be defined, and nothing grows or is fetched.

use encoding_rs::Encoding;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::values::Fields;
use crate::http::charset::Charset;

/// The most elements within one another.
const MAX_DEPTH: usize = 32;

/// The most bytes in an XML declaration that names a charset.
const MAX_DECLARATION_BYTES: usize = 128;

const NOT_WELL_FORMED: &str = "is no well-formed XML";

/// A path leaves out the root element and all namespace prefixes. An attribute's name follows `@`.
pub(super) fn read(
    body: &[u8],
    charset: Option<Charset>,
    fields: &mut Fields<'_>,
) -> Result<(), String> {
    let guess = || {
        if str::from_utf8(body).is_ok() {
            Charset::UTF_8
        } else {
            Charset::LATIN_1
        }
    };
    let text = match Encoding::for_bom(body) {
        Some((marked, _)) => marked.decode_with_bom_removal(body).0,
        None => charset
            .or_else(|| declared_charset(body))
            .unwrap_or_else(guess)
            .decode(body),
    };
    let mut reader = Reader::from_str(&text);
    // The library's own messages would quote the body.
    Walk::new(fields)
        .run(&mut reader, false)
        .map_err(|what| format!("the body {what}; see byte {}", reader.buffer_position()))
}

/// Whether a reply is XML. Unlike a request, it may name a document type.
pub(crate) fn is_well_formed(text: &str) -> bool {
    Walk::new(&mut Fields::new(&[]))
        .run(&mut Reader::from_str(text), true)
        .is_ok()
}

fn declared_charset(body: &[u8]) -> Option<Charset> {
    let body = body.trim_ascii_start();
    let end = body
        .iter()
        .take(MAX_DECLARATION_BYTES)
        .position(|byte| *byte == b'>')?;
    match Reader::from_str(str::from_utf8(body.get(..=end)?).ok()?)
        .read_event()
        .ok()?
    {
        Event::Decl(declaration) => Charset::named(&declaration.encoding()?.ok()?),
        _ => None,
    }
}

struct Walk<'a, 'n> {
    fields: &'a mut Fields<'n>,
    path: String,
    /// For each open element, how long the path was before it.
    open: Vec<usize>,
    /// The text of the innermost element, or `None` once it has had a child.
    text: Option<String>,
    has_root: bool,
}

impl<'a, 'n> Walk<'a, 'n> {
    fn new(fields: &'a mut Fields<'n>) -> Self {
        Self {
            fields,
            path: String::new(),
            open: Vec::new(),
            text: None,
            has_root: false,
        }
    }

    fn run(mut self, reader: &mut Reader<&[u8]>, allows_doctype: bool) -> Result<(), &'static str> {
        loop {
            match reader.read_event().map_err(|_| NOT_WELL_FORMED)? {
                Event::Start(element) => self.enter(&element)?,
                Event::Empty(element) => {
                    self.enter(&element)?;
                    self.leave();
                }
                Event::End(_) => self.leave(),
                Event::Text(text) => self.append(&text.xml10_content())?,
                Event::CData(text) => self.append(&text.xml10_content())?,
                Event::GeneralRef(name) => {
                    match name.resolve_char_ref().map_err(|_| NOT_WELL_FORMED)? {
                        Some(character) => self.append(character.encode_utf8(&mut [0; 4]))?,
                        None => self.append(
                            resolve_xml_entity(&name)
                                .ok_or("has an entity that XML does not define")?,
                        )?,
                    }
                }
                Event::DocType(_) if !allows_doctype => {
                    return Err("has a DOCTYPE, which is not taken");
                }
                Event::DocType(_) | Event::Decl(_) | Event::Comment(_) | Event::PI(_) => {}
                Event::Eof if self.has_root && self.open.is_empty() => return Ok(()),
                Event::Eof => return Err(NOT_WELL_FORMED),
            }
        }
    }

    fn enter(&mut self, element: &BytesStart<'_>) -> Result<(), &'static str> {
        let outer = self.path.len();
        match self.open.len() {
            0 if self.has_root => return Err(NOT_WELL_FORMED),
            0 => self.has_root = true,
            MAX_DEPTH => return Err("has elements that are nested too deeply"),
            _ if !self.fields.set_nested(&self.path) => {
                return Err("has an element where a text should be");
            }
            _ => self.extend_path("", element.local_name().into_inner()),
        }
        self.open.push(outer);
        self.text = Some(String::new());
        let own = self.path.len();
        // Looking for a repeated attribute would cost more than one pass.
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| NOT_WELL_FORMED)?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|_| NOT_WELL_FORMED)?;
            self.extend_path("@", attribute.key.local_name().into_inner());
            self.fields.set_text(&self.path, value);
            self.path.truncate(own);
        }
        Ok(())
    }

    fn leave(&mut self) {
        if let Some(text) = self.text.take() {
            self.fields.set_text(&self.path, text.trim());
        }
        self.path.truncate(self.open.pop().unwrap_or(0));
    }

    fn append(&mut self, more: &str) -> Result<(), &'static str> {
        if self.open.is_empty() && !more.trim().is_empty() {
            return Err(NOT_WELL_FORMED);
        }
        if let Some(text) = &mut self.text {
            text.push_str(more);
        }
        Ok(())
    }

    fn extend_path(&mut self, prefix: &str, name: &str) {
        let dot = if self.path.is_empty() { "" } else { "." };
        self.path.extend([dot, prefix, name]);
    }
}
