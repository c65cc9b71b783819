//! Writes a value so that it stays text wherever a template puts it.

use std::fmt::Write;

use crate::http::charset::Charset;

/// What a template is written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Markup {
    Plain,
    Json,
    Xml,
    Form,
    Header,
}

/// How the value at one place of a template is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Escape {
    Plain,
    JsonString,
    /// Outside quotes, a value brings its own.
    JsonValue,
    XmlText,
    XmlAttribute,
    XmlCdata,
    Form,
    Header,
}

impl Escape {
    /// The escape for a place that follows this much of the template's own text.
    pub(super) fn after(before: &str, markup: Markup) -> Self {
        let is_within = |opening, closing| before.rfind(opening) > before.rfind(closing);
        let is_quoted = || {
            before
                .replace("\\\\", "")
                .replace("\\\"", "")
                .matches('"')
                .count()
                % 2
                == 1
        };
        match markup {
            Markup::Plain => Self::Plain,
            Markup::Json if is_quoted() => Self::JsonString,
            Markup::Json => Self::JsonValue,
            Markup::Xml if is_within("<![CDATA[", "]]>") => Self::XmlCdata,
            Markup::Xml if is_within("<", ">") => Self::XmlAttribute,
            Markup::Xml => Self::XmlText,
            Markup::Form => Self::Form,
            Markup::Header => Self::Header,
        }
    }

    pub(super) fn write(self, value: &str, charset: Charset, out: &mut String) {
        let or_question_mark = |character| {
            if charset.has(character) {
                character
            } else {
                '?'
            }
        };
        match self {
            Self::Plain if charset == Charset::UTF_8 => out.push_str(value),
            Self::Plain => out.extend(value.chars().map(or_question_mark)),
            Self::JsonString => value
                .chars()
                .for_each(|character| json(character, charset, out)),
            Self::JsonValue => {
                out.push('"');
                Self::JsonString.write(value, charset, out);
                out.push('"');
            }
            Self::XmlText | Self::XmlAttribute | Self::XmlCdata => {
                value
                    .chars()
                    .for_each(|character| self.xml(character, charset, out));
            }
            Self::Form => {
                let bytes = charset.encode(value.chars().map(or_question_mark).collect());
                out.extend(form_urlencoded::byte_serialize(&bytes));
            }
            Self::Header => out.extend(
                value
                    .chars()
                    .map(|c| if matches!(c, ' '..='~') { c } else { '?' }),
            ),
        }
    }

    fn xml(self, character: char, charset: Charset, out: &mut String) {
        let is_cdata = self == Self::XmlCdata;
        let needs_reference = match character {
            '\n' | '\t' => self == Self::XmlAttribute,
            '\r' => true,
            // XML cannot hold these in any form.
            ..' ' | '\u{fffe}' | '\u{ffff}' => return out.push('?'),
            '>' if is_cdata => out.ends_with("]]"),
            _ if is_cdata => !charset.has(character),
            '&' => return out.push_str("&amp;"),
            '<' => return out.push_str("&lt;"),
            '>' => return out.push_str("&gt;"),
            '"' | '\'' => self == Self::XmlAttribute,
            _ => !charset.has(character),
        };
        // Writing to a string cannot fail.
        let _ = match (needs_reference, is_cdata) {
            (false, _) => out.write_char(character),
            (true, false) => write!(out, "&#{};", u32::from(character)),
            (true, true) => write!(out, "]]>&#{};<![CDATA[", u32::from(character)),
        };
    }
}

fn json(character: char, charset: Charset, out: &mut String) {
    match character {
        '"' | '\\' => out.extend(['\\', character]),
        '\n' => out.push_str("\\n"),
        ' '.. if charset.has(character) => out.push(character),
        _ => {
            for unit in character.encode_utf16(&mut [0; 2]) {
                let _ = write!(out, "\\u{unit:04x}");
            }
        }
    }
}
