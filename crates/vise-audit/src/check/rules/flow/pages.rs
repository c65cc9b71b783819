//! The pages of one screen of a flow, with the longest values that its names can have.

use vise_engine::{Language, Layout, Unit};
use vise_render::{
    Bound, Content, Outline, Phrase, Prompt, PromptKind, RenderError, Share, Template, Value,
    WorstCase, gsm,
};
use vise_vm::flow::{CALLER, CALLER_SIZE, Instruction, TextId};

use super::offers::{Label, Offer};
use crate::check::flows::Width;
use crate::check::model::Model;
use crate::check::report::Part;
use crate::check::rules::characters::shown_characters;
use crate::check::walk::Facts;

static NO_TEMPLATE: Template = Template::empty();

/// One screen in one language, with one offer.
#[derive(Clone, Copy)]
pub(super) struct FlowScreen<'s, 'a> {
    pub(super) model: &'s Model<'a>,
    pub(super) layout: &'s Layout,
    pub(super) facts: &'s Facts,
    pub(super) instruction: &'a Instruction,
    pub(super) text: TextId,
    pub(super) kind: PromptKind,
    pub(super) language: Option<Language>,
    pub(super) offer: &'s Offer<'a>,
    /// The Back entry; empty if there is none.
    pub(super) back: &'s str,
    /// Whether values are counted in Latin letters, to which the renderer falls back.
    pub(super) is_latin: bool,
}

/// What one page takes.
pub(super) struct Page {
    pub(super) worst: WorstCase,
    pub(super) parts: Vec<(Part, usize)>,
}

impl Page {
    pub(super) fn fits(&self) -> bool {
        self.worst.error.is_none()
    }
}

/// A line below the text, with what it is.
type Line = (Part, String);

/// The widest binding that a name can have, and its slot.
pub(super) fn width_of(model: &Model<'_>, facts: &Facts, name: &str) -> (Width, Option<usize>) {
    let possible = || {
        model
            .flows
            .widths(name)
            .iter()
            .filter(|(_, slot)| facts.may_be(*slot, true))
    };
    let unbound = if name == CALLER {
        Width::of_size(CALLER_SIZE)
    } else {
        Width::default()
    };
    (
        possible().fold(unbound, |widest, (width, _)| widest.widest(*width)),
        possible().max().map(|(_, slot)| *slot),
    )
}

impl<'a> FlowScreen<'_, 'a> {
    /// The screen on one page. `None` stands for a template with too many conditions to try.
    pub(super) fn whole(&self) -> Option<Page> {
        self.page(Some(self.text), [self.items()?, self.back_line()].concat())
    }

    /// A page between two others, with one character of what is paged.
    pub(super) fn tightest(&self) -> Option<Page> {
        let is_list = self.kind == PromptKind::List;
        let entries = self
            .offer
            .items
            .iter()
            .filter_map(|(_, label)| match label {
                Label::Entry(text) => Some(*text),
                _ => None,
            });
        let paged: Vec<_> = if is_list {
            entries.collect()
        } else {
            vec![self.text]
        };
        let keys = self
            .offer
            .items
            .iter()
            .flat_map(|(key, _)| key.chars())
            .chain(self.separator().chars());
        let is_foreign = paged
            .iter()
            .any(|text| !self.foreign_characters(*text).is_empty())
            || keys.into_iter().any(|part| self.is_foreign(part));
        let widest = match self.layout.unit {
            _ if is_foreign => "😀",
            Unit::Bytes => "x",
            _ => "€",
        };
        let repeated = if is_list { Vec::new() } else { self.items()? };
        let lines = [
            vec![(Part::Paged, widest.to_owned())],
            repeated,
            self.back_line(),
            self.browse_lines(),
        ];
        self.page(Some(self.text).filter(|_| is_list), lines.concat())
    }

    /// The first entry or row that does not fit whole on a page between two others.
    pub(super) fn split_item(&self) -> Option<Part> {
        let mut items = self.items()?;
        items.sort_by_cached_key(|(_, line)| {
            let usage = self.layout.measure(line);
            usage.limit.unwrap_or(0) as i64 - usage.used as i64
        });
        let item = items.into_iter().next()?;
        let page = self.page(
            Some(self.text),
            [vec![item.clone()], self.back_line(), self.browse_lines()].concat(),
        )?;
        (!page.fits()).then_some(item.0)
    }

    /// Every page as the renderer draws it, if the screen is the same every time.
    pub(super) fn drawn(&self) -> Option<Result<Vec<String>, RenderError>> {
        let application = self.model.application;
        let (template, _) = application
            .flow_text(self.text, self.language)
            .filter(|(template, _)| template.placeholders().is_empty())?;
        let labels = self
            .offer
            .items
            .iter()
            .map(|(_, label)| label.fixed_text(self.model, self.language));
        let labels: Vec<String> = labels.collect::<Option<_>>()?;
        let entries = self
            .offer
            .items
            .iter()
            .zip(&labels)
            .map(|((key, label), text)| {
                let phrase = match label {
                    Label::Entry(text) => {
                        Phrase::Template(application.flow_text(*text, self.language)?.0, &[])
                    }
                    _ => Phrase::Value(Value::sized(text, self.row_size())),
                };
                Some((key.as_str(), phrase))
            });
        let entries: Vec<_> = entries.collect::<Option<_>>()?;
        let mut prompt = Prompt::new(self.kind, Phrase::Template(template, &[]));
        (prompt.entries, prompt.separator, prompt.back) = (&entries, self.separator(), self.back);
        [prompt.next, prompt.previous] = application.default_browse_entries(self.language);
        prompt.is_last = self.instruction.is_end() || entries.is_empty() && self.back.is_empty();
        let mut pages = Vec::new();
        loop {
            match self.layout.render_prompt(&prompt, pages.len() as u32) {
                Ok(page) if page.has_next => pages.push(page.text),
                Ok(page) => return Some(Ok([pages, vec![page.text]].concat())),
                Err(error) => return Some(Err(error)),
            }
        }
    }

    /// A text's own characters that cost more than a plain one, or that make its page UCS-2.
    pub(super) fn foreign_characters(&self, text: TextId) -> String {
        let source = self
            .model
            .application
            .flow_text(text, self.language)
            .map_or("", |(_, source)| &source.text);
        let composed = gsm::compose(source);
        let characters = shown_characters(&composed, true).map(|(_, character)| character);
        characters
            .filter(|character| *character != '¤' && self.is_foreign(*character))
            .collect()
    }

    fn is_foreign(&self, character: char) -> bool {
        match self.layout.unit {
            Unit::Bytes => !character.is_ascii(),
            _ => {
                gsm::septets(character).is_none()
                    && !(self.layout.transliterate && gsm::plain_equivalent(character).is_some())
            }
        }
    }

    /// Each entry or row as a line, with letters in place of what is not known.
    pub(super) fn items(&self) -> Option<Vec<Line>> {
        let line = |(key, label): &(String, Label<'a>)| {
            let unit = self.layout.unit;
            let text = match (label.fixed_text(self.model, self.language), *label) {
                (Some(text), Label::Entry(_)) => text,
                (None, Label::Entry(text)) => self.longest_label(text)?,
                (Some(text), _) if self.is_latin => unit.cut_in_latin(&text, self.row_size()),
                (Some(text), _) => unit.cut(&text, self.row_size()).into_owned(),
                (None, _) => "x".repeat(self.row_size().min(self.layout.size + 1) as usize),
            };
            Some((
                Part::Entry(key.clone()),
                [key, self.separator(), &text].concat(),
            ))
        };
        self.offer.items.iter().map(line).collect()
    }

    fn longest_label(&self, text: TextId) -> Option<String> {
        let mut unlimited = self.layout.clone();
        (unlimited.size, unlimited.menu_size) = (0, 0);
        let used = FlowScreen {
            layout: &unlimited,
            ..*self
        }
        .page(Some(text), Vec::new())?
        .worst
        .usage
        .used;
        let used = used.min(self.layout.size as usize + 1);
        let foreign = self
            .foreign_characters(text)
            .chars()
            .next()
            .filter(|_| self.layout.unit != Unit::Bytes);
        Some(
            foreign
                .into_iter()
                .chain(std::iter::repeat('x'))
                .take(used)
                .collect(),
        )
    }

    fn page(&self, text: Option<TextId>, lines: Vec<Line>) -> Option<Page> {
        let found = text.and_then(|text| self.model.application.flow_text(text, self.language));
        let template = found.map_or(&NO_TEMPLATE, |(template, _)| template);
        let menu: Vec<&str> = lines.iter().map(|(_, line)| line.as_str()).collect();
        let mut content = Content::new(template);
        content.menu = &menu;
        let mut outline = Outline::new(content);
        outline.shows_other_forms = true;
        for placeholder in template.placeholders() {
            let (width, _) = width_of(self.model, self.facts, &placeholder.name);
            let bound = match if self.is_latin {
                width.latin
            } else {
                width.as_given
            } {
                0 => Bound::Exactly(""),
                most => Bound::UpTo(most as usize),
            };
            outline.values.push((bound, false));
        }
        let worst = self.layout.worst_case(&outline)?;
        let name = |share| match share {
            Share::Template => Part::Text,
            Share::Value(slot) => Part::Value(template.placeholders()[slot].name.clone()),
            Share::Entry(index) => lines[index].0.clone(),
            _ => Part::Newlines,
        };
        let parts = worst
            .shares
            .iter()
            .map(|&(share, used)| (name(share), used))
            .collect();
        Some(Page { worst, parts })
    }

    fn back_line(&self) -> Vec<Line> {
        Vec::from_iter(
            (!self.back.is_empty()).then(|| (Part::Entry("_back".into()), self.back.to_owned())),
        )
    }

    fn browse_lines(&self) -> Vec<Line> {
        let texts = self.model.application.default_browse_entries(self.language);
        ["_next", "_previous"]
            .into_iter()
            .zip(texts)
            .map(|(label, text)| (Part::Entry(label.into()), text.to_owned()))
            .collect()
    }

    fn separator(&self) -> &'a str {
        &self.model.application.settings().separator
    }

    fn row_size(&self) -> u32 {
        if let Instruction::Pick(pick) = self.instruction {
            pick.size
        } else {
            0
        }
    }
}
