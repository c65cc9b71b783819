//! The screens of flows: a text, perhaps entries, Back, and the reason for a refusal.

use crate::content::Placement;
use crate::draw::USUAL_BYTES;
use crate::fit::Script;
use crate::template::Piece;
use crate::{Content, ErrorLine, Layout, Page, RenderError, Template, Unit, Value};

/// Everything that one screen of a flow is drawn from. Its values are always fitted.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Prompt<'a> {
    /// What is paged, and what gives way to a reason.
    pub kind: PromptKind,
    /// The text above the entries.
    pub text: Phrase<'a>,
    /// The entries, each a key and a label.
    pub entries: &'a [(&'a str, Phrase<'a>)],
    /// What stands between a key and its label.
    pub separator: &'a str,
    /// The entry that every page has after the others. It may be empty.
    pub back: &'a str,
    /// The entry shown when a page follows.
    pub next: &'a str,
    /// The entry shown when a page precedes.
    pub previous: &'a str,
    /// Why the last input was refused. It may be empty.
    pub reason: &'a str,
    /// Whether this is the dialog's last screen.
    pub is_last: bool,
}

/// The kinds of [`Prompt`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PromptKind {
    /// Nothing is paged. A reason with no room takes the place of the text, and is cut if need be.
    Question,
    /// Nothing is paged. A reason with no room is cut, and the text stays.
    Secret,
    /// The entries are paged. A reason with no room takes the place of the text, or is left out.
    List,
    /// The text is paged. A reason with no room is left out.
    Text,
}

/// A text or label of a [`Prompt`].
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Phrase<'a> {
    /// A template, with a value for each of its placeholders.
    Template(&'a Template, &'a [Value<'a>]),
    /// A value alone.
    Value(Value<'a>),
}

impl<'a> Prompt<'a> {
    /// A text alone, with English browse entries.
    pub fn new(kind: PromptKind, text: Phrase<'a>) -> Self {
        Self {
            kind,
            text,
            entries: &[],
            separator: ":",
            back: "",
            next: "98:Next",
            previous: "97:Previous",
            reason: "",
            is_last: false,
        }
    }
}

impl Layout {
    /// Draws one page of a flow's screen. An index past the end gives the last page.
    ///
    /// ```
    /// use vise_render::{Layout, Phrase, Prompt, PromptKind, Template, Value};
    ///
    /// let (template, values) = (Template::parse("Pay {{payee}}?")?, [Value::sized("Bartholomew", 6)]);
    /// let mut prompt = Prompt::new(PromptKind::Secret, Phrase::Template(&template, &values));
    /// (prompt.reason, prompt.back) = ("Wrong PIN.", "0:Back");
    /// assert_eq!(Layout::default().render_prompt(&prompt, 0)?.text, "Wrong PIN.\nPay Bart..?\n0:Back");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn render_prompt(&self, prompt: &Prompt<'_>, page: u32) -> Result<Page, RenderError> {
        let mut phrases = prompt
            .entries
            .iter()
            .map(|(_, label)| label)
            .chain([&prompt.text]);
        let is_plain = phrases.all(|phrase| match phrase {
            Phrase::Template(_, values) => {
                values.iter().all(|value| self.unit.is_plain(value.text))
            }
            Phrase::Value(value) => self.unit.is_plain(value.text),
        });
        let draw = |script, page| self.draw_prompt(prompt, script, page);
        let drawn = self.in_fitting_script(is_plain, page, draw)?;
        // A wrong PIN must not go unexplained because one character of a name has halved the room.
        let lacks_reason = |drawn: &Page| !prompt.reason.is_empty() && drawn.error_detail.is_none();
        if prompt.kind == PromptKind::Secret
            && self.unit == Unit::Gsm
            && !is_plain
            && lacks_reason(&drawn)
        {
            let latin = draw(Script::Latin, page).ok();
            return Ok(latin.filter(|latin| !lacks_reason(latin)).unwrap_or(drawn));
        }
        Ok(drawn)
    }

    /// A phrase with its values in place, each cut to its size.
    pub fn fill(&self, phrase: Phrase<'_>) -> String {
        let mut text = String::new();
        self.write_phrase(&mut text, phrase, Script::AsGiven);
        text
    }

    fn draw_prompt(
        &self,
        prompt: &Prompt<'_>,
        script: Script,
        page: u32,
    ) -> Result<Page, RenderError> {
        let mut text = String::with_capacity(USUAL_BYTES);
        self.write_phrase(&mut text, prompt.text, script);
        let entries = prompt.entries.iter().map(|(key, label)| {
            let mut entry = [key, prompt.separator].concat();
            self.write_phrase(&mut entry, *label, script);
            entry
        });
        let entries: Vec<String> = entries.collect();
        let menu: Vec<&str> = entries.iter().map(String::as_str).collect();

        let placement = match prompt.kind {
            PromptKind::Question => Placement::InPlaceOrCut,
            PromptKind::Secret => Placement::Cut,
            PromptKind::List => Placement::InPlace,
            PromptKind::Text => Placement::Above,
        };
        let no_template = Template::empty();
        let mut content = Content::new(&no_template);
        content.error = Some(ErrorLine::reason(prompt.reason, placement));
        match prompt.kind {
            PromptKind::Text => content.closing = Some(&text),
            _ => content.heading = &text,
        }
        content.menu = &menu;
        content.menu_is_sink = prompt.kind == PromptKind::List;
        (content.back, content.next, content.previous) =
            (prompt.back, prompt.next, prompt.previous);
        content.is_last = prompt.is_last;
        let layout = Self {
            repeat_template: true,
            ..*self
        };
        layout.render_as_given(&content, page)
    }

    fn write_phrase(&self, text: &mut String, phrase: Phrase<'_>, script: Script) {
        let fit = |value: Value<'_>, text: &mut String| {
            text.push_str(&self.unit.fit(value.text, value.size, script))
        };
        match phrase {
            Phrase::Value(value) => fit(value, text),
            Phrase::Template(template, values) => {
                for piece in template.pieces(values) {
                    match piece {
                        Piece::Text(fixed) => text.push_str(fixed),
                        Piece::Value(_, value) => fit(value, text),
                    }
                }
            }
        }
    }
}
