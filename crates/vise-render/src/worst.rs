//! The most that a screen can take, before its values are known.

use std::borrow::Cow;

use crate::draw::draw;
use crate::size::{Budget, Cost};
use crate::template::{Choice, Part};
use crate::{Content, Layout, RenderError, Template, Unit, Usage, Value, gsm};

/// How many pages are tried one by one to find the first that fails.
const MAX_SOUGHT_PAGES: u32 = 500;

/// What is known of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound<'a> {
    /// Its text.
    Exactly(&'a str),
    /// The most bytes in it. Under the `gsm` unit, each counts as one septet or one UCS-2 unit.
    UpTo(usize),
}

/// A screen whose values are only bounded.
#[derive(Clone)]
#[non_exhaustive]
pub struct Outline<'a> {
    /// The template and the entries. Its values, closing value and error line are not used.
    pub content: Content<'a>,
    /// For each placeholder, its value and whether that is a sink.
    pub values: Vec<(Bound<'a>, bool)>,
    /// The closing value.
    pub closing: Option<Bound<'a>>,
    /// The placeholder of the closing value, which is not appended where the template shows it.
    pub closing_placeholder: Option<usize>,
}

impl<'a> Outline<'a> {
    /// The most ways through a template's conditions that are tried.
    pub const MAX_BRANCHES: usize = 4096;

    /// An outline with no values yet.
    pub fn new(content: Content<'a>) -> Self {
        Self {
            content,
            values: Vec::new(),
            closing: None,
            closing_placeholder: None,
        }
    }
}

/// What can happen to a screen, over all its values and branches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorstCase {
    /// What the tightest page takes. Of what is paged, it holds one character.
    pub usage: Usage,
    /// The parts of that page, which add up to it.
    pub shares: Vec<(Share, usize)>,
    /// An overflow of the screen or of its menu, or two sinks.
    pub error: Option<RenderError>,
    /// The page, from 0, on which an overflow first shows.
    pub failing_page: u32,
    /// Whether it can be empty though the dialog goes on.
    pub may_be_empty: bool,
    /// Whether it can have a second page.
    pub may_page: bool,
}

/// A part of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// The template's own text.
    Template,
    /// All showings of the placeholder with this index.
    Value(usize),
    /// The closing value.
    Closing,
    /// One character of what is paged.
    Paged,
    /// The menu entry with this index.
    Entry(usize),
    /// The next entry.
    Next,
    /// The previous entry.
    Previous,
    /// The newlines between the parts.
    Newlines,
}

impl Layout {
    /// The worst that any values can make of a screen, or `None` past [`Outline::MAX_BRANCHES`].
    ///
    /// ```
    /// use vise_render::{Bound, Content, Layout, Outline, Template};
    ///
    /// let template = Template::parse("Hello {{name}}")?;
    /// let mut outline = Outline::new(Content::new(&template));
    /// outline.values.push((Bound::UpTo(20), false));
    /// assert_eq!(Layout::default().worst_case(&outline).map(|worst| worst.usage.used), Some(26));
    /// # Ok::<(), vise_render::TemplateError>(())
    /// ```
    pub fn worst_case(&self, outline: &Outline<'_>) -> Option<WorstCase> {
        let symbols = plain_conditions(outline.content.template);
        let mut worst: Option<WorstCase> = None;
        let mut answers = Vec::new();
        for _ in 0..Outline::MAX_BRANCHES {
            let mut branch = Branch::new(outline, answers);
            branch.follow(&outline.content.template.parts, &symbols);
            let case = branch.judge(self);
            worst = Some(match worst {
                Some(other) => other.or(case),
                None => case,
            });
            answers = branch.answers;
            while answers.pop_if(|answer| !*answer).is_some() {}
            match answers.last_mut() {
                Some(answer) => *answer = false,
                None => return worst,
            }
        }
        None
    }
}

impl WorstCase {
    fn or(self, other: Self) -> Self {
        let rank = |case: &Self| {
            let room = case.usage.limit.unwrap_or(0) as i128 - case.usage.used as i128;
            (
                case.error == Some(RenderError::TwoSinks),
                case.error.is_some(),
                -room,
            )
        };
        Self {
            may_be_empty: self.may_be_empty || other.may_be_empty,
            may_page: self.may_page || other.may_page,
            ..if rank(&other) > rank(&self) {
                other
            } else {
                self
            }
        }
    }
}

/// For each placeholder, a block whose condition is that placeholder alone, to compare others with.
fn plain_conditions(template: &Template) -> Vec<Part> {
    if !template
        .parts
        .iter()
        .any(|part| matches!(part, Part::Choice(_)))
    {
        return Vec::new();
    }
    let blocks =
        (0..template.placeholders().len()).map(|slot| format!("{{{{#if s{slot}}}}}x{{{{/if}}}}"));
    Template::parse(&blocks.collect::<String>())
        .unwrap_or_default()
        .parts
}

/// One way through a template's conditions.
struct Branch<'a> {
    outline: &'a Outline<'a>,
    /// The values, narrowed by the conditions taken.
    values: Vec<(Bound<'a>, bool)>,
    /// The placeholders that a condition has found not empty.
    filled: Vec<usize>,
    /// The open conditions met so far, and the answer to each. Answers past them are still to give.
    asked: Vec<&'a Choice>,
    answers: Vec<bool>,
    /// The parts on the way, with no blocks.
    flat: Template,
}

type Spell = fn(&str) -> Cow<'_, str>;

impl<'a> Branch<'a> {
    fn new(outline: &'a Outline<'a>, answers: Vec<bool>) -> Self {
        let values = outline.values.clone();
        Self {
            outline,
            values,
            filled: Vec::new(),
            asked: Vec::new(),
            answers,
            flat: Template::empty(),
        }
    }

    fn follow(&mut self, parts: &'a [Part], symbols: &[Part]) {
        for part in parts {
            match part {
                Part::Choice(choice) if self.holds(choice, symbols) => {
                    self.follow(&choice.then, symbols)
                }
                Part::Choice(choice) => self.follow(&choice.otherwise, symbols),
                _ => self.flat.parts.push(part.clone()),
            }
        }
    }

    fn holds(&mut self, choice: &'a Choice, symbols: &[Part]) -> bool {
        let is_same = |part: &Part| matches!(part, Part::Choice(other) if other.condition == choice.condition);
        let slot = symbols
            .iter()
            .position(is_same)
            .filter(|slot| *slot < self.values.len());
        if let Some((Bound::Exactly(text), _)) = slot.map(|slot| self.values[slot]) {
            return !text.is_empty();
        }
        let known = self.values.iter().map(|(bound, _)| match bound {
            Bound::Exactly(text) => Some(Value::whole(text)),
            Bound::UpTo(_) => None,
        });
        if let Some(known) = known.collect::<Option<Vec<_>>>() {
            let (condition, then) = (choice.condition.clone(), vec![Part::Value(0)]);
            let mut probe = Template::empty();
            probe.parts.push(Part::Choice(Box::new(Choice {
                condition,
                then,
                otherwise: Vec::new(),
            })));
            return probe.shows(0, &known);
        }
        let index = self
            .asked
            .iter()
            .position(|asked| asked.condition == choice.condition)
            .unwrap_or_else(|| {
                self.asked.push(choice);
                self.asked.len() - 1
            });
        if index == self.answers.len() {
            self.answers.push(true);
        }
        match slot {
            Some(slot) if self.answers[index] => self.filled.push(slot),
            Some(slot) => self.values[slot].0 = Bound::Exactly(""),
            None => {}
        }
        self.answers[index]
    }

    fn copies(&self, slot: usize) -> usize {
        self.flat
            .parts
            .iter()
            .filter(|part| **part == Part::Value(slot))
            .count()
    }

    fn closing(&self) -> Option<Bound<'a>> {
        match self.outline.closing_placeholder {
            Some(slot) if self.copies(slot) > 0 => None,
            Some(slot)
                if self
                    .values
                    .get(slot)
                    .is_some_and(|value| value.0 == Bound::Exactly("")) =>
            {
                None
            }
            _ => self.outline.closing,
        }
    }

    fn sinks(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.values.len()).filter(|slot| self.values[*slot].1 && self.copies(*slot) > 0)
    }

    fn may_be_empty(&self) -> bool {
        let vanishes = |part: &Part| match part {
            Part::Value(slot) => match self.values.get(*slot) {
                Some((Bound::Exactly(text), true)) => text.trim_end_matches('\n').is_empty(),
                Some((Bound::Exactly(text), false)) => text.is_empty(),
                Some((Bound::UpTo(_), false)) => !self.filled.contains(slot),
                _ => true,
            },
            _ => false,
        };
        let content = &self.outline.content;
        !content.is_last && content.menu.is_empty() && self.flat.parts.iter().all(vanishes)
    }

    fn judge(&self, layout: &Layout) -> WorstCase {
        let mut case = match layout.unit {
            Unit::Bytes => self.tightest_page(layout, |text| Cow::Borrowed(text)),
            Unit::Gsm => self.tightest_page(layout, gsm::compose),
        };
        if case.error.is_some() && layout.unit == Unit::Gsm && layout.transliterate {
            case = self.tightest_page(layout, gsm::transliterate);
        }
        if self.sinks().count() + usize::from(self.outline.content.menu_is_sink) > 1 {
            case.error = Some(RenderError::TwoSinks);
        } else {
            case.may_be_empty = self.may_be_empty();
        }
        case
    }

    fn tightest_page(&self, layout: &Layout, spell: Spell) -> WorstCase {
        let whole = self.page(layout, spell, None, &[]);
        let paged = match (self.sinks().next(), self.closing()) {
            (Some(slot), _) => (Share::Value(slot), self.values[slot].0),
            _ if self.outline.content.menu_is_sink => (Share::Entry(0), Bound::Exactly("")),
            (None, Some(closing)) => (Share::Closing, closing),
            (None, None) => return whole,
        };
        if whole.error.is_none() {
            return whole;
        }
        let page = |character, browse: &[Share]| WorstCase {
            may_page: true,
            ..self.page(layout, spell, Some((paged.0, character)), browse)
        };
        let Bound::UpTo(bytes) = paged.1 else {
            return self.known_pages(layout, spell, whole, page);
        };
        let widest = if layout.unit == Unit::Bytes { 4 } else { 2 };
        let [first, middle] = [&[Share::Next][..], &[Share::Next, Share::Previous]]
            .map(|browse| page(widest.min(bytes), browse));
        let failing_page = u32::from(first.error.is_none());
        // Of two ways that both fail, the nearer to fitting tells what to shorten.
        let is_nearer =
            whole.usage.used < middle.usage.used && whole.usage.encoding == middle.usage.encoding;
        let case = if middle.error.is_some() && is_nearer {
            whole
        } else {
            middle
        };
        WorstCase {
            failing_page,
            ..case
        }
    }

    /// Where the paged text is known, the renderer decides; the sum is that of the page that explains it.
    fn known_pages(
        &self,
        layout: &Layout,
        spell: Spell,
        whole: WorstCase,
        page: impl Fn(usize, &[Share]) -> WorstCase,
    ) -> WorstCase {
        let longest = layout.size as usize + 1;
        let fill = |bound| match bound {
            Bound::Exactly(text) => Cow::Borrowed(text),
            Bound::UpTo(bytes) => Cow::Owned("x".repeat(longest.min(bytes))),
        };
        let texts: Vec<_> = self.values.iter().map(|(bound, _)| fill(*bound)).collect();
        let values = texts.iter().zip(&self.values);
        let values: Vec<_> = values
            .map(|(text, &(_, is_sink))| Value { text, is_sink })
            .collect();
        let closing = self.closing().map(fill);
        let content = Content {
            error: None,
            template: &self.flat,
            values: &values,
            closing: closing.as_deref(),
            ..self.outline.content
        };
        // Reaching the last page tries them all.
        let drawn = draw(layout, layout.unit, &content, u32::MAX, spell);
        let may_page = drawn.as_ref().map_or(true, |last| last.index > 0);
        let error = drawn.err().filter(|error| *error != RenderError::Empty);
        let fails = |index: &u32| draw(layout, layout.unit, &content, *index, spell).is_err();
        let failing_page = error
            .as_ref()
            .and_then(|_| (0..MAX_SOUGHT_PAGES).find(fails))
            .unwrap_or(0);
        let browse: [&[Share]; 3] = [&[Share::Next, Share::Previous], &[Share::Next], &[]];
        let pages = (1..=4).flat_map(|width| browse.map(|entries| page(width, entries)));
        let pages: Vec<WorstCase> = pages.chain([whole]).collect();
        let explains = pages.iter().find(|page| page.error == error);
        WorstCase {
            error,
            failing_page,
            may_page,
            ..explains.unwrap_or(&pages[0]).clone()
        }
    }

    /// Adds up one page. `paged` names the part of which only one character, of this width, is on it.
    fn page(
        &self,
        layout: &Layout,
        spell: Spell,
        paged: Option<(Share, usize)>,
        browse: &[Share],
    ) -> WorstCase {
        let (screen, content) = (Budget::new(layout.size, layout.unit), &self.outline.content);
        let cost = |bound| match bound {
            Bound::Exactly(text) => screen.cost(&spell(text)),
            Bound::UpTo(bytes) => screen.cost("x").times(bytes),
        };
        let part = |share, bound, copies| match paged {
            Some((cut, width)) if cut == share => {
                (Share::Paged, cost(Bound::UpTo(width)).times(copies))
            }
            _ => (share, cost(bound).times(copies)),
        };
        let own = self
            .flat
            .parts
            .iter()
            .fold(Cost::default(), |sum, part| match part {
                Part::Text(text) => sum + cost(Bound::Exactly(text)),
                _ => sum,
            });
        let mut parts = vec![(Share::Template, own)];
        for (slot, value) in self
            .values
            .iter()
            .enumerate()
            .filter(|(slot, _)| self.copies(*slot) > 0)
        {
            let bound = match value {
                (Bound::Exactly(rows), true) => Bound::Exactly(rows.trim_end_matches('\n')),
                _ => value.0,
            };
            parts.push(part(Share::Value(slot), bound, self.copies(slot)));
        }
        parts.extend(self.closing().map(|bound| part(Share::Closing, bound, 1)));
        let body_parts = parts.len();
        let shown = if matches!(paged, Some((Share::Entry(_), _))) {
            1
        } else {
            content.menu.len()
        };
        let entries = content.menu.iter().take(shown).enumerate();
        parts.extend(
            entries.map(|(index, text)| part(Share::Entry(index), Bound::Exactly(text), 1)),
        );
        for (share, text) in [
            (Share::Next, content.next),
            (Share::Previous, content.previous),
        ] {
            parts.extend(
                browse
                    .contains(&share)
                    .then(|| part(share, Bound::Exactly(text), 1)),
            );
        }

        let body = parts[..body_parts]
            .iter()
            .fold(Cost::default(), |sum, part| sum + part.1);
        let menu = parts[body_parts..]
            .iter()
            .fold(Cost::default(), |sum, part| sum.above(part.1));
        let (total, menu_room) = (body.above(menu), Budget::new(layout.menu_size, layout.unit));
        let usage = screen.usage(total);
        // Nothing, but in the page's encoding.
        let nothing = total.times(0);
        let mut shares: Vec<_> = parts
            .iter()
            .map(|part| (part.0, screen.usage(part.1 + nothing).used))
            .collect();
        let counted = shares
            .iter()
            .fold(0, |sum, share| share.1.saturating_add(sum));
        shares.push((Share::Newlines, usage.used.saturating_sub(counted)));
        shares.retain(|share| share.1 > 0);
        let error = match menu_room.holds(menu) {
            true => (!usage.fits()).then_some(RenderError::Overflow(usage)),
            false => Some(RenderError::MenuOverflow(menu_room.usage(menu))),
        };
        WorstCase {
            usage,
            shares,
            error,
            failing_page: 0,
            may_be_empty: false,
            may_page: false,
        }
    }
}
