//! The text of a gettext template.

use std::collections::BTreeMap;

use super::texts::Notes;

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

pub(super) fn write(texts: &BTreeMap<String, Notes>) -> String {
    let mut lines = vec![HEADER.to_owned()];
    for (text, notes) in texts {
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
        let pieces: Vec<String> = text.split_inclusive('\n').map(quote).collect();
        lines.push(format!(
            "msgid {}{}",
            if pieces.len() > 1 { "\"\"\n" } else { "" },
            pieces.join("\n")
        ));
        lines.push("msgstr \"\"\n".to_owned());
    }
    lines.join("\n")
}

fn quote(text: &str) -> String {
    let spell = |character: char| match character {
        '"' | '\\' | '\n' | '\t' | '\r' => character.escape_default().to_string(),
        _ if character.is_control() => String::from(character)
            .bytes()
            .map(|byte| format!("\\{byte:03o}"))
            .collect(),
        _ => String::from(character),
    };
    format!("\"{}\"", text.chars().map(spell).collect::<String>())
}
