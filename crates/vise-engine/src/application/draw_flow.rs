//! From the open screen of a flow to what the renderer takes.

use std::borrow::Cow;

use vise_render::{Layout, Page, Phrase, Prompt, PromptKind, RenderError, Value};
use vise_state::{Dialog, Language, Notice};
use vise_vm::Label;
use vise_vm::flow::{Instruction, MenuKind, Screen};

use super::Application;
use super::flow_texts::Filled;

/// A label that is ready to be drawn.
enum Prepared<'a> {
    /// An entry's label is never cut.
    Entry(Filled<'a>),
    /// A row's label is cut to its pick's size.
    Row(Cow<'a, str>, u32),
}

impl Application {
    pub(super) fn draw_flow(
        &self,
        layout: &Layout,
        instruction: &Instruction,
        screen: &Screen,
        dialog: &Dialog,
        language: Option<Language>,
    ) -> Result<Page, RenderError> {
        let choices = self.program.choices(dialog, language);
        let labels = choices
            .iter()
            .map(|choice| match (choice.label, instruction) {
                (Label::Value(label), Instruction::Pick(pick)) => {
                    Prepared::Row(label.into(), pick.size)
                }
                (Label::Text(text), Instruction::Pick(pick)) => Prepared::Row(
                    layout
                        .fill(self.with_values(text, dialog, language).phrase())
                        .into(),
                    pick.size,
                ),
                (Label::Text(text), _) => Prepared::Entry(self.with_values(text, dialog, language)),
                _ => Prepared::Row(choice.value.into(), 0),
            });
        let labels: Vec<_> = labels.collect();
        let entries = choices
            .iter()
            .zip(&labels)
            .map(|(choice, label)| match label {
                Prepared::Entry(filled) => (&*choice.key, filled.phrase()),
                Prepared::Row(label, size) => {
                    (&*choice.key, Phrase::Value(Value::sized(label, *size)))
                }
            });
        let entries: Vec<_> = entries.collect();
        let back = self
            .program
            .back_key(dialog)
            .map(|key| self.back_entry(&key, language));

        let mut text = self.with_values(screen.text, dialog, language);
        let reason = dialog.flow.binding(vise_vm::flow::REASON);
        let whole_reason = reason.filter(
            |_| matches!(instruction, Instruction::Menu(menu) if menu.kind == MenuKind::Reason),
        );
        if let Some(reason) = whole_reason {
            text.replace_values(Value::whole(&reason.value));
        }
        let mut prompt = Prompt::new(Self::prompt_kind(instruction), text.phrase());
        prompt.entries = &entries;
        prompt.separator = &self.settings.separator;
        prompt.back = back.as_deref().unwrap_or_default();
        [prompt.next, prompt.previous] = self.default_browse_entries(language);
        prompt.reason = match (dialog.notice, &dialog.flow.screen) {
            (Some(Notice::RefusedInput), _) => self.label_text("_invalid_input", language),
            (_, screen) => screen
                .as_ref()
                .and_then(|screen| screen.reason.as_deref())
                .unwrap_or_default(),
        };
        prompt.is_last = dialog.pending.first().is_none();
        layout.render_prompt(&prompt, dialog.page)
    }

    /// The Back entry as it is shown under a key.
    pub fn back_entry(&self, key: &str, language: Option<Language>) -> String {
        [
            key,
            &self.settings.separator,
            self.label_text("_back", language),
        ]
        .concat()
    }

    /// How the screen of a flow's instruction is laid out.
    pub fn prompt_kind(instruction: &Instruction) -> PromptKind {
        match instruction {
            Instruction::Ask(ask) if ask.reader.is_secret() => PromptKind::Secret,
            Instruction::Ask(_) => PromptKind::Question,
            Instruction::Menu(menu) if menu.kind != MenuKind::Menu => PromptKind::Text,
            _ => PromptKind::List,
        }
    }
}
