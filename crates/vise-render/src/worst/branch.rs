//! One way through a template's conditions, and what it tells of the values.

use super::{Bound, Outline};
use crate::template::Part;
use crate::template::condition::Expression;
use crate::{Template, Value};

pub(super) struct Branch<'a> {
    pub(super) outline: &'a Outline<'a>,
    /// The values, narrowed by the conditions taken.
    pub(super) values: Vec<(Bound<'a>, bool)>,
    /// Placeholders, each with a text that a condition has found it not to be.
    differs: Vec<(usize, &'a str)>,
    /// The open conditions met so far, and the answer to each. Answers past them are still to give.
    asked: Vec<&'a Expression>,
    pub(super) answers: Vec<bool>,
    /// The parts on the way, with no blocks.
    pub(super) flat: Template,
}

impl<'a> Branch<'a> {
    pub(super) fn new(outline: &'a Outline<'a>, answers: Vec<bool>) -> Self {
        let values = outline.values.clone();
        Self {
            outline,
            values,
            differs: Vec::new(),
            asked: Vec::new(),
            answers,
            flat: Template::empty(),
        }
    }

    pub(super) fn follow(&mut self, parts: &'a [Part]) {
        for part in parts {
            match part {
                Part::Choice(choice) if self.holds(&choice.condition) => self.follow(&choice.then),
                Part::Choice(choice) => self.follow(&choice.otherwise),
                _ => self.flat.parts.push(part.clone()),
            }
        }
    }

    fn holds(&mut self, condition: &'a Expression) -> bool {
        let text_of = |slot: usize| match self.values.get(slot) {
            Some((Bound::Exactly(text), _)) => Some(*text),
            _ => None,
        };
        if condition.names_only(&|slot| text_of(slot).is_some()) {
            let known =
                (0..self.values.len()).map(|slot| Value::whole(text_of(slot).unwrap_or_default()));
            return condition.holds(&known.collect::<Vec<_>>());
        }
        if let Some((slot, text, holds_if_equal)) = condition.as_equality()
            && self.differs.contains(&(slot, text))
        {
            return !holds_if_equal;
        }
        let index = self
            .asked
            .iter()
            .position(|asked| *asked == condition)
            .unwrap_or_else(|| {
                self.asked.push(condition);
                self.asked.len() - 1
            });
        if index == self.answers.len() {
            self.answers.push(true);
        }
        let answer = self.answers[index];
        self.learn(condition, answer);
        answer
    }

    fn learn(&mut self, condition: &'a Expression, answer: bool) {
        let Some((slot, text, holds_if_equal)) = condition.as_equality() else {
            return;
        };
        match self.values.get_mut(slot) {
            Some(_) if answer == holds_if_equal && self.outline.shows_other_forms => {}
            Some((bound, _)) if answer == holds_if_equal => *bound = Bound::Exactly(text),
            _ => self.differs.push((slot, text)),
        }
    }

    pub(super) fn copies(&self, slot: usize) -> usize {
        self.flat
            .parts
            .iter()
            .filter(|part| **part == Part::Value(slot))
            .count()
    }

    pub(super) fn closing(&self) -> Option<Bound<'a>> {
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

    pub(super) fn sinks(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.values.len()).filter(|slot| self.values[*slot].1 && self.copies(*slot) > 0)
    }

    pub(super) fn may_be_empty(&self) -> bool {
        let vanishes = |part: &Part| match part {
            Part::Value(slot) => match self.values.get(*slot) {
                Some((Bound::Exactly(text), true)) => text.trim_end_matches('\n').is_empty(),
                Some((Bound::Exactly(text), false)) => text.is_empty(),
                Some((Bound::UpTo(_), false)) => !self.differs.contains(&(*slot, "")),
                _ => true,
            },
            _ => false,
        };
        let content = &self.outline.content;
        !content.is_last && content.menu.is_empty() && self.flat.parts.iter().all(vanishes)
    }
}
