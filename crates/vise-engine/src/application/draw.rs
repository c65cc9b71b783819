//! From a dialog's state to what the renderer takes.

use std::ops::Range;

use smallvec::SmallVec;
use vise_render::{Content, ErrorLine, Layout, Page, RenderError, Value};
use vise_state::{Dialog, EntryId, Language, Notice, Showing};

use super::{Application, NO_TEMPLATE};

/// What stands around the input in the invalid-input line.
const QUOTES: (&str, &str) = (": '", "'");

impl Application {
    /// Draws the page that a dialog describes. The input, if given, is quoted in an invalid-input line.
    pub fn draw(
        &self,
        dialog: &Dialog,
        language: Option<Language>,
        input: Option<&str>,
    ) -> Result<Page, RenderError> {
        self.draw_in(&self.settings.layout, dialog, language, input)
    }

    /// The whole text of a dialog's screen, as if there were no size. It shows an author what has overflowed.
    pub fn draw_unlimited(
        &self,
        dialog: &Dialog,
        language: Option<Language>,
    ) -> Result<String, RenderError> {
        let mut layout = self.settings.layout.clone();
        (layout.size, layout.menu_size) = (0, 0);
        Ok(self.draw_in(&layout, dialog, language, None)?.text)
    }

    fn draw_in(
        &self,
        layout: &Layout,
        dialog: &Dialog,
        language: Option<Language>,
        input: Option<&str>,
    ) -> Result<Page, RenderError> {
        if let Some(instruction) = self.program.open_instruction(dialog)
            && let Some(screen) = instruction.screen()
        {
            return self.draw_flow(layout, instruction, screen, dialog, language);
        }
        let error = dialog
            .notice
            .map(|notice| self.error_line(notice, language, input));
        let mut content = Content::new(&NO_TEMPLATE);
        content.error = error
            .as_ref()
            .map(|(summary, detail)| ErrorLine::new(summary, detail));
        content.is_last = dialog.pending.first().is_none();
        let is_flow = dialog
            .node()
            .is_some_and(|node| self.has_flows && self.program.is_flow(node));
        content.fits_values = self.settings.fit_values || is_flow;
        content.keeps_last_newline = self.settings.go_vise;
        [content.next, content.previous] = self.default_browse_entries(language);
        match &dialog.showing {
            Showing::Node => return self.draw_node(layout, dialog, language, content),
            Showing::NodeIfDrawable => match self.draw_node(layout, dialog, language, content) {
                Ok(page) => return Ok(page),
                Err(_) => content.error = None,
            },
            Showing::Farewell(text) => content.closing = Some(text),
            _ => {}
        }
        layout.render(&content, dialog.page)
    }

    fn draw_node(
        &self,
        layout: &Layout,
        dialog: &Dialog,
        language: Option<Language>,
        content: Content<'_>,
    ) -> Result<Page, RenderError> {
        let view = &dialog.view;
        let compiled = dialog
            .node()
            .and_then(|node| self.nodes.get(node.0 as usize)?.templates.get(language));
        let (template, symbols) = compiled.map_or((&NO_TEMPLATE, &[][..]), |found| {
            (&found.template, &found.symbols)
        });

        // The renderer names the first placeholder that is left without a value.
        let mut values = SmallVec::<[Value<'_>; 8]>::new();
        for symbol in symbols {
            let exposed = symbol.filter(|symbol| view.is_exposed(*symbol));
            let Some(value) = exposed.and_then(|symbol| dialog.value(symbol)) else {
                break;
            };
            values.push(if value.size == 0 {
                Value::sink(&value.text)
            } else {
                Value::sized(&value.text, value.size)
            });
        }
        let mut menu = SmallVec::<[&str; 8]>::new();
        for entry in view.menu() {
            menu.push(self.entry_text(*entry, language));
        }

        let closing;
        let mut content = content;
        content.template = template;
        content.values = &values;
        content.menu = &menu;
        content.menu_is_sink = view.menu_is_sink;
        if content.is_last {
            let slot = |symbol| symbols.iter().position(|named| *named == Some(symbol));
            let unshown = view
                .last_loaded
                .filter(|symbol| !slot(*symbol).is_some_and(|at| template.shows(at, &values)));
            closing = unshown
                .and_then(|symbol| dialog.value(symbol))
                .map(|value| match self.settings.fit_values {
                    true => layout.unit.cut(&value.text, value.size),
                    false => value.text.as_str().into(),
                });
            content.closing = closing.as_deref();
        } else {
            let text_of = |entry: EntryId| self.entry_text(entry, language);
            content.next = view.next.map_or(content.next, text_of);
            content.previous = view.previous.map_or(content.previous, text_of);
        }
        layout.render(&content, dialog.page)
    }

    /// The summary and the detail of an error line.
    fn error_line(
        &self,
        notice: Notice,
        language: Option<Language>,
        input: Option<&str>,
    ) -> (&str, String) {
        let text = |label| self.label_text(label, language);
        if let Notice::Failure { symbol, status } = notice {
            return (
                text("_error"),
                format!(" {}:{status}", self.program.symbol_name(symbol)),
            );
        }
        let quoted = input
            .filter(|_| notice == Notice::InvalidInput)
            .map(|input| [QUOTES.0, input, QUOTES.1].concat());
        (text("_invalid_input"), quoted.unwrap_or_default())
    }

    /// Where the input is, within the detail of an invalid-input line.
    pub(crate) fn quoted_part(detail: Range<usize>) -> Range<usize> {
        detail.start + QUOTES.0.len()..detail.end.saturating_sub(QUOTES.1.len())
    }
}
