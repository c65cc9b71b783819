//! Whether each screen of a flow fits, in each language and whatever is typed or returned.

use vise_engine::{Application, Position, Unit};
use vise_render::{PromptKind, RenderError, gsm};
use vise_state::flow::Choices;
use vise_vm::flow::{Condition, Instruction, Screen, TextId};

use super::offers::{Label, offers};
use super::pages::{FlowScreen, Page, width_of};
use crate::check::code::Code;
use crate::check::flows::Width;
use crate::check::report::{Part, ScreenSize};
use crate::check::rules::built_in::Shown;
use crate::check::rules::candidate::Candidate;
use crate::check::rules::context::Context;
use crate::check::rules::encoding;
use crate::check::rules::sizes::{self, Sizes};
use crate::check::walk::Need;
use crate::flow_code::is_reason;

pub(super) fn find(context: &mut Context<'_>, sizes: &mut Sizes, shown: &mut Shown) {
    let (model, walk) = (context.model, context.walk);
    for (state, at, instruction, screen) in context.flow_screens() {
        let facts = &walk.states[state].facts;
        let may_have_back = facts.may_be(model.flows.back, true);
        for offer in offers(model, at, instruction, facts) {
            let key = model
                .program
                .back_key_of(instruction, &Choices::Listed(offer.entries.clone()))
                .filter(|_| may_have_back);
            for &language in &model.languages {
                let back = key
                    .as_ref()
                    .map(|key| model.application.back_entry(key, language));
                let drawn = FlowScreen {
                    model,
                    layout: &model.application.settings().layout,
                    facts,
                    instruction,
                    text: screen.text,
                    kind: Application::prompt_kind(instruction),
                    language,
                    offer: &offer,
                    back: back.as_deref().unwrap_or_default(),
                    is_latin: true,
                };
                let mut proof = Proof {
                    context,
                    state,
                    at,
                    screen,
                    drawn,
                };
                let size = proof.measure();
                shown.note_flow_screen(
                    instruction,
                    language,
                    key.is_some(),
                    size.as_ref().is_some_and(|size| size.is_paged),
                );
                if let Some(size) = size.filter(|_| !is_reason(instruction)) {
                    sizes.add_flow_screen(at, size);
                }
            }
        }
    }
}

struct Proof<'p, 's, 'a> {
    context: &'p mut Context<'a>,
    state: usize,
    at: Position,
    screen: &'a Screen,
    drawn: FlowScreen<'s, 'a>,
}

impl Proof<'_, '_, '_> {
    /// Reports what is wrong with the screen, and gives its worst case if it has one.
    fn measure(&mut self) -> Option<ScreenSize> {
        if self.has_unsized_name() {
            return None;
        }
        let Some((mut page, is_paged)) = self.tightest_page() else {
            let message = "this text has too many conditions, so it is not proved to fit; move some of them to `if` statements";
            self.context
                .report(self.candidate(Code::Unproved, message.into()).unstable());
            return None;
        };
        let drawn = self.drawn;
        let split = (is_paged && drawn.kind == PromptKind::List)
            .then(|| drawn.split_item())
            .flatten();
        // Where all is known, the renderer decides: a short list may have no page between two others.
        let pages = (!page.fits() || split.is_some())
            .then(|| drawn.drawn())
            .flatten();
        match (&page.worst.error, &pages) {
            (Some(_), Some(Ok(pages))) => {
                let usages = pages.iter().map(|text| drawn.layout.measure(text));
                page.worst.usage = usages.max_by_key(|usage| usage.used)?;
                page.parts = vec![(Part::Text, page.worst.usage.used)];
            }
            (Some(error), _) => self.overflow(error, &page, pages.is_some()),
            (None, _) => self.emptiness(),
        }
        if let Some(Part::Entry(key)) =
            split.filter(|_| page.fits() || matches!(pages, Some(Ok(_))))
        {
            self.split_entry(&key, pages.and_then(Result::ok));
        }
        self.wrong_unit();
        Some(ScreenSize {
            node: self.context.name(self.at.node).to_owned(),
            name: Some(self.screen.name.to_string()),
            line: drawn.model.application.line(self.at),
            language: drawn.language,
            usage: page.worst.usage,
            parts: page.parts,
            labels: Vec::new(),
            is_paged,
        })
    }

    /// The page that decides whether the screen fits, and whether there can be several.
    fn tightest_page(&mut self) -> Option<(Page, bool)> {
        let latin = self.drawn;
        let as_given = FlowScreen {
            is_latin: false,
            ..latin
        };
        // On a page that is UCS-2 anyway, and in bytes, values cost no more than they do as given.
        let source = latin
            .model
            .application
            .flow_text(latin.text, latin.language)
            .map_or("", |(_, source)| &source.text);
        let is_wide = !latin.foreign_characters(latin.text).is_empty()
            && !source.contains("{{#")
            && latin.kind != PromptKind::Text;
        let spellings = if is_wide || latin.layout.unit == Unit::Bytes {
            &[as_given, latin][..]
        } else {
            &[latin]
        };
        let can_page = matches!(latin.kind, PromptKind::List | PromptKind::Text);
        let mut failed = None;
        for &spelling in spellings {
            self.drawn = spelling;
            let whole = spelling.whole()?;
            if whole.fits() && !latin.offer.is_open {
                // The renderer would rather page foreign rows than spell them in Latin letters.
                return Some((whole, can_page && !as_given.whole()?.fits()));
            }
            let page = if can_page {
                spelling.tightest()?
            } else {
                whole
            };
            if page.fits() {
                return Some((page, can_page));
            }
            failed = failed.or(Some((page, can_page)));
        }
        failed
    }

    /// The texts that stand whole on a page.
    fn unpaged_texts(&self) -> impl Iterator<Item = TextId> {
        let labels = self
            .drawn
            .offer
            .items
            .iter()
            .filter_map(|(_, label)| match label {
                Label::Entry(text) => Some(*text),
                _ => None,
            });
        labels.chain((self.drawn.kind != PromptKind::Text).then_some(self.drawn.text))
    }

    /// The names in those texts, each with its widest binding and the slot of that.
    fn names(&self) -> Vec<(&str, Width, Option<usize>)> {
        let FlowScreen {
            model,
            facts,
            language,
            ..
        } = self.drawn;
        let templates = self
            .unpaged_texts()
            .filter_map(|text| model.application.flow_text(text, language));
        let placeholders = templates.flat_map(|(template, _)| template.placeholders());
        placeholders
            .map(|placeholder| {
                let (width, slot) = width_of(model, facts, &placeholder.name);
                (placeholder.name.as_str(), width, slot)
            })
            .collect()
    }

    fn has_unsized_name(&mut self) -> bool {
        let names = self.names();
        let Some((name, _, slot)) = names
            .into_iter()
            .find(|(_, width, _)| *width == Width::UNLIMITED)
        else {
            return false;
        };
        let message = format!(
            "`{name}` has no size on this path, so only the text of a `show` or `end` can hold it; give it a size where it is bound"
        );
        let candidate = self
            .candidate(Code::Overflow, message)
            .needing(slot.map(|slot| Need::Slot(slot, true)));
        self.context.report(candidate.once_for_all_languages());
        true
    }

    fn overflow(&mut self, error: &RenderError, page: &Page, is_certain: bool) {
        let what = match is_reason(self.drawn.instruction) {
            true => "the screen that says why this statement stopped".to_owned(),
            false => format!("`{}`", self.screen.name),
        };
        let remedy = match self.drawn.kind {
            PromptKind::Text if self.drawn.offer.items.is_empty() => {
                "shorten the labels that stand on every page"
            }
            PromptKind::Text => {
                "shorten the entries, which stand on every page, or make it a `menu`"
            }
            _ if is_certain => "shorten the text, or move part of it to a `show`",
            _ => "shorten the text, or give a name in it a smaller size",
        };
        let message = sizes::overflow_sum(&what, is_certain, error, &page.parts) + "; " + remedy;
        self.report_with_needs(Code::Overflow, message);
    }

    fn report_with_needs(&mut self, code: Code, message: String) {
        let widths = self.names().into_iter().filter_map(|(.., slot)| slot);
        let back = (!self.drawn.back.is_empty()).then_some(self.drawn.model.flows.back);
        // Back is only needed where the screen would fit without it.
        let needs_back = FlowScreen {
            back: "",
            ..self.drawn
        }
        .tightest_or_whole_fits();
        let needs = widths
            .chain(back.filter(|_| needs_back))
            .map(|slot| Need::Slot(slot, true));
        let needs: Vec<_> = needs
            .chain(self.drawn.offer.needs.iter().copied())
            .collect();
        self.context
            .report(self.candidate(code, message).needing(needs));
    }

    fn split_entry(&mut self, key: &str, pages: Option<Vec<String>>) {
        let is_whole = |line: &str, pages: &[String]| pages.iter().any(|page| page.contains(line));
        let spellings = [false, true].map(|is_latin| FlowScreen {
            is_latin,
            ..self.drawn
        });
        let are_whole = |pages: Vec<String>| {
            spellings
                .iter()
                .filter_map(FlowScreen::items)
                .any(|items| items.iter().all(|(_, line)| is_whole(line, &pages)))
        };
        if pages.is_some_and(are_whole) {
            return;
        }
        let message = match self.drawn.instruction {
            Instruction::Pick(pick) if self.drawn.offer.is_open => format!(
                "a row of {} characters does not fit on a page of `{}`, so it would be split over two; shorten the text, or lower the pick's `size`",
                pick.size, self.screen.name
            ),
            _ => format!(
                "choice `{key}` may not fit on a page of `{}`, so it would be split over two; shorten its label, or the text that stands on every page",
                self.screen.name
            ),
        };
        self.context
            .report(self.candidate(Code::SplitChoice, message));
    }

    /// Only a question can be empty, since any other screen with nothing to choose is a last one.
    fn emptiness(&mut self) {
        let FlowScreen { model, facts, .. } = self.drawn;
        let is_question = matches!(self.drawn.instruction, Instruction::Ask(_));
        let bare = || {
            FlowScreen {
                back: "",
                ..self.drawn
            }
            .whole()
        };
        if !is_question
            || !facts.may_be(model.flows.back, false)
            || !bare().is_some_and(|page| page.worst.may_be_empty)
        {
            return;
        }
        let source = model
            .application
            .flow_text(self.drawn.text, self.drawn.language)
            .map_or("", |(_, source)| &source.text);
        let mut needs = vec![Need::Slot(model.flows.back, false)];
        for (name, ..) in self.names().into_iter().filter(|_| !source.contains("{{#")) {
            let mut tests = model.flows.tests(name).iter();
            match tests.find(|(test, _)| matches!(test, Condition::Name(_))) {
                Some((_, slot)) if !facts.may_be(*slot, false) => return,
                found => needs.extend(found.map(|(_, slot)| Need::Slot(*slot, false))),
            }
        }
        let message = format!(
            "the screen of `{}` may be empty, and the dialog goes on; give its text some words",
            self.screen.name
        );
        self.context
            .report(self.candidate(Code::EmptyScreen, message).needing(needs));
    }

    /// Measures the screen as a network would send it.
    fn wrong_unit(&mut self) {
        if is_reason(self.drawn.instruction)
            || self.drawn.layout.unit != Unit::Bytes
            || self.drawn.layout.size == 0
        {
            return;
        }
        let layout = encoding::as_sent(self.drawn.layout);
        let sent = FlowScreen {
            layout: &layout,
            is_latin: false,
            ..self.drawn
        };
        let lines = sent
            .items()
            .unwrap_or_default()
            .into_iter()
            .map(|(_, line)| line);
        let texts: String = lines
            .chain([sent.foreign_characters(sent.text), sent.back.to_owned()])
            .collect();
        if let Some(character) = texts
            .chars()
            .find(|character| gsm::septets(*character).is_none())
            && (sent.offer.is_open || sent.whole().is_some_and(|page| !page.fits()))
        {
            let message = encoding::wrong_unit_message(&layout, character, &self.screen.name);
            self.context.report(
                self.candidate(Code::WrongUnit, message)
                    .once_for_each_language(),
            );
        }
    }

    fn candidate(&self, code: Code, message: String) -> Candidate {
        Candidate::new(code, message)
            .at(self.at)
            .via(self.state, &[])
            .language(self.drawn.language)
    }
}

impl FlowScreen<'_, '_> {
    fn tightest_or_whole_fits(&self) -> bool {
        let can_page = matches!(self.kind, PromptKind::List | PromptKind::Text);
        let whole = self.whole().filter(|_| !self.offer.is_open);
        whole
            .into_iter()
            .chain(can_page.then(|| self.tightest()).flatten())
            .any(|page| page.fits())
    }
}
