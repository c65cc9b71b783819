//! The tightest page of one branch.

use std::borrow::Cow;

use super::branch::Branch;
use super::{Bound, Share, WorstCase};
use crate::draw::draw;
use crate::size::{Budget, Cost};
use crate::template::Part;
use crate::{Content, Layout, RenderError, Unit, Value, gsm};

/// How many pages are tried one by one to find the first that fails.
const MAX_SOUGHT_PAGES: u32 = 500;

type Spell = fn(&str) -> Cow<'_, str>;

impl Branch<'_> {
    pub(super) fn judge(&self, layout: &Layout) -> WorstCase {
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
            .map(|(text, &(_, is_sink))| Value {
                is_sink,
                ..Value::whole(text)
            })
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
        let drawn = draw(layout, &content, u32::MAX, spell);
        let may_page = drawn.as_ref().map_or(true, |last| last.index > 0);
        let error = drawn.err().filter(|error| *error != RenderError::Empty);
        let fails = |index: &u32| draw(layout, &content, *index, spell).is_err();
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
