//! The text of a gettext template.

use std::collections::BTreeMap;

use super::texts::Notes;
use crate::catalogue::{Key, quote};

const HEADER: &str = r#"msgid ""
msgstr ""
"Project-Id-Version: PACKAGE VERSION\n"
"PO-Revision-Date: YEAR-MO-DA HO:MI+ZONE\n"
"Last-Translator: \n"
"Language-Team: \n"
"Language: \n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Content-Transfer-Encoding: 8bit\n"
"#;

pub(super) fn write(texts: &BTreeMap<Key, Notes>) -> String {
    let mut lines = vec![HEADER.to_owned()];
    for (key, notes) in texts {
        let comment =
            |mark: &str, text: &str| format!("{mark} {}", text.replace(char::is_control, " "));
        lines.extend(notes.uses.iter().map(|usage| comment("#.", usage)));
        lines.extend(
            notes
                .room
                .iter()
                .map(|(room, unit)| format!("#. Room: {} {unit}", room.max(&0))),
        );
        lines.extend(notes.places.iter().map(|place| comment("#:", place)));
        lines.extend(key.context.iter().map(|text| field("msgctxt", text)));
        lines.push(field("msgid", &key.text));
        if let Some(plural) = &notes.plural {
            lines.push(field("msgid_plural", plural));
            lines.push("msgstr[0] \"\"\nmsgstr[1] \"\"\n".to_owned());
        } else {
            lines.push("msgstr \"\"\n".to_owned());
        }
    }
    lines.join("\n")
}

/// A text of several lines starts with an empty string, as gettext's own tools write it.
fn field(keyword: &str, text: &str) -> String {
    let mut strings: Vec<String> = text.split_inclusive('\n').map(quote).collect();
    if strings.len() != 1 {
        strings.insert(0, quote(""));
    }
    format!("{keyword} {}", strings.join("\n"))
}
