//! Names a flow's screens. A name comes from the screen's own statement, so edits elsewhere leave it alone.

use foldhash::{HashMap, HashSet};

use crate::syntax::{Action, Flow, all_statements};

/// How many of a text's first words name its screen.
const WORDS: usize = 3;

/// The most characters that those words may take.
const MAX_CHARACTERS: usize = 32;

pub(super) struct ScreenNames<'a> {
    flow: &'a str,
    /// The names of the flow's questions and picks, which no text takes from them.
    reserved: HashSet<&'a str>,
    uses: HashMap<String, u32>,
}

impl<'a> ScreenNames<'a> {
    pub(super) fn new(flow: &'a Flow) -> Self {
        let reserved = all_statements(&flow.block)
            .into_iter()
            .filter_map(|statement| match &statement.action {
                Action::Ask(ask) => Some(ask.name.text.as_str()),
                Action::Pick(pick) => Some(pick.name.text.as_str()),
                _ => None,
            });
        Self {
            flow: &flow.name.text,
            reserved: reserved.collect(),
            uses: HashMap::default(),
        }
    }

    /// `FLOW.NAME`. A name that the flow has used already gets a number, as in `pay.amount.2`.
    pub(super) fn of_name(&mut self, name: &str) -> String {
        let uses = self.uses.entry(name.to_owned()).or_default();
        *uses += 1;
        match *uses {
            1 => format!("{}.{name}", self.flow),
            uses => format!("{}.{name}.{uses}", self.flow),
        }
    }

    /// The name of a screen that binds nothing: its first words, or else those of its placeholders.
    pub(super) fn of_text(&mut self, text: &str, statement: &str) -> String {
        let fixed: Vec<&str> = text
            .split("{{")
            .map(|part| part.split_once("}}").map_or(part, |(_, after)| after))
            .collect();
        let words = [first_words(&fixed.join(" ")), first_words(text)]
            .into_iter()
            .find(|words| !words.is_empty());
        match words {
            Some(words) if !self.reserved.contains(words.as_str()) => self.of_name(&words),
            Some(words) => self.of_name(&format!("{words}.{statement}")),
            None => self.of_name(&format!("empty.{statement}")),
        }
    }
}

fn first_words(text: &str) -> String {
    let words = text.split_whitespace().map(|word| {
        word.chars()
            .filter(|character| character.is_alphanumeric() || *character == '_')
            .collect::<String>()
    });
    let words: Vec<String> = words.filter(|word| !word.is_empty()).take(WORDS).collect();
    words
        .join("_")
        .to_lowercase()
        .chars()
        .take(MAX_CHARACTERS)
        .collect()
}
