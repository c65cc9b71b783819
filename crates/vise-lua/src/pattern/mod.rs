//! Counts the steps that a Lua pattern will take. Lua's matcher cannot be interrupted, so a search is
//! rehearsed here first, under a budget.

mod class;
#[cfg(test)]
mod tests;

use self::class::contains;

/// Lua gives up on a pattern that nests deeper.
const MAX_DEPTH: usize = 200;
/// How many bytes a block comparison covers in the time of one step.
const BYTES_PER_STEP: usize = 64;

/// One call of `find`, `match`, `gmatch` or `gsub`.
pub(crate) struct Search<'a> {
    pub(crate) function: &'a [u8],
    pub(crate) subject: &'a [u8],
    pub(crate) pattern: &'a [u8],
    pub(crate) from: usize,
    /// What each match costs besides finding it.
    pub(crate) steps_per_match: usize,
}

impl Search<'_> {
    /// The steps that it takes, or some number past `budget`.
    pub(crate) fn steps(&self, budget: u64) -> u64 {
        let is_plain = self.function == b"plain"
            || self.function == b"find" && !self.pattern.iter().any(|b| b"^$*+?.([%-".contains(b));
        let mut matcher = Matcher::new(self.subject, self.pattern, budget);
        // Stopping early is an answer too: the steps are past the budget, or Lua will raise an error.
        let _ = if is_plain {
            self.run_plain(&mut matcher)
        } else {
            self.run(&mut matcher, |_, _| ())
        };
        matcher.steps
    }

    fn run_plain(&self, matcher: &mut Matcher<'_>) -> Result<(), Stop> {
        let rest = self.subject.get(self.from..).unwrap_or_default();
        for window in rest.windows(self.pattern.len().max(1)) {
            matcher.spend(1)?;
            if self.pattern.first().is_none_or(|first| *first == window[0]) {
                matcher.spend(window.len() / BYTES_PER_STEP)?;
                if window.starts_with(self.pattern) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn run(
        &self,
        matcher: &mut Matcher<'_>,
        mut found: impl FnMut(usize, usize),
    ) -> Result<(), Stop> {
        let anchored = self.function != b"gmatch" && self.pattern.starts_with(b"^");
        let repeats = matches!(self.function, b"gmatch" | b"gsub");
        let (mut at, mut last_end) = (self.from, None);
        while at <= self.subject.len() {
            matcher.captures.clear();
            match matcher.matches(at, usize::from(anchored), 0)? {
                Some(end) if last_end != Some(end) => {
                    found(at, end);
                    matcher.spend(self.steps_per_match)?;
                    (at, last_end) = (end, Some(end));
                }
                _ => at += 1,
            }
            if anchored || last_end.is_some() && !repeats {
                break;
            }
        }
        Ok(())
    }
}

/// The budget is spent, or the pattern is one that Lua refuses.
#[derive(Debug)]
struct Stop;

/// Where a match ends, if there is one.
type Matched = Result<Option<usize>, Stop>;

#[derive(Clone, Copy)]
enum Capture {
    Open(usize),
    Closed(usize, usize),
    Position,
}

struct Matcher<'a> {
    subject: &'a [u8],
    pattern: &'a [u8],
    captures: Vec<Capture>,
    steps: u64,
    budget: u64,
}

impl<'a> Matcher<'a> {
    fn new(subject: &'a [u8], pattern: &'a [u8], budget: u64) -> Self {
        Self {
            subject,
            pattern,
            captures: Vec::new(),
            steps: 0,
            budget,
        }
    }

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps > self.budget {
            Err(Stop)
        } else {
            Ok(())
        }
    }

    /// Matches the pattern from `item` on against the subject from `at` on.
    fn matches(&mut self, mut at: usize, mut item: usize, depth: usize) -> Matched {
        if depth > MAX_DEPTH {
            return Err(Stop);
        }
        loop {
            self.spend(1)?;
            let (reached, length) = match self.pattern[item..] {
                [] => return Ok(Some(at)),
                [b'$'] => return Ok((at == self.subject.len()).then_some(at)),
                [b'(', b')', ..] => return self.open(Capture::Position, at, item + 2, depth),
                [b'(', ..] => return self.open(Capture::Open(at), at, item + 1, depth),
                [b')', ..] => return self.close(at, item + 1, depth),
                [b'%', b'b', open, close, ..] => (self.balanced(at, open, close)?, 4),
                [b'%', b'f', b'[', ..] => {
                    let set = self.class(item + 2)?;
                    (self.is_frontier(at, set).then_some(at), 2 + set.len())
                }
                [b'%', b'b' | b'f', ..] => return Err(Stop),
                [b'%', digit @ b'0'..=b'9', ..] => (self.same_as_capture(at, digit)?, 2),
                _ => {
                    let class = self.class(item)?;
                    let after = item + class.len() + 1;
                    match (self.pattern.get(after - 1), self.accepts(at, class)?) {
                        (Some(b'*' | b'-' | b'?'), false) => (Some(at), class.len() + 1),
                        (_, false) => return Ok(None),
                        (Some(b'*'), true) => return self.longest(at, class, after, depth),
                        (Some(b'+'), true) => return self.longest(at + 1, class, after, depth),
                        (Some(b'-'), true) => return self.shortest(at, class, after, depth),
                        (Some(b'?'), true) => match self.matches(at + 1, after, depth + 1)? {
                            None => (Some(at), class.len() + 1),
                            end => return Ok(end),
                        },
                        (_, true) => (Some(at + 1), class.len()),
                    }
                }
            };
            let Some(reached) = reached else {
                return Ok(None);
            };
            (at, item) = (reached, item + length);
        }
    }

    fn longest(&mut self, at: usize, class: &[u8], item: usize, depth: usize) -> Matched {
        let mut last = at;
        while self.accepts(last, class)? {
            last += 1;
        }
        (at..=last)
            .rev()
            .find_map(|at| self.matches(at, item, depth + 1).transpose())
            .transpose()
    }

    fn shortest(&mut self, mut at: usize, class: &[u8], item: usize, depth: usize) -> Matched {
        loop {
            let end = self.matches(at, item, depth + 1)?;
            if end.is_some() || !self.accepts(at, class)? {
                return Ok(end);
            }
            at += 1;
        }
    }

    fn open(&mut self, capture: Capture, at: usize, item: usize, depth: usize) -> Matched {
        self.captures.push(capture);
        let end = self.matches(at, item, depth + 1);
        self.captures.pop();
        end
    }

    fn close(&mut self, at: usize, item: usize, depth: usize) -> Matched {
        let (index, start) = (self.captures.iter().enumerate().rev())
            .find_map(|(index, capture)| match capture {
                Capture::Open(start) => Some((index, *start)),
                _ => None,
            })
            .ok_or(Stop)?;
        self.captures[index] = Capture::Closed(start, at);
        let end = self.matches(at, item, depth + 1);
        self.captures[index] = Capture::Open(start);
        end
    }

    fn same_as_capture(&mut self, at: usize, digit: u8) -> Matched {
        match self.captures.get(usize::from(digit.wrapping_sub(b'1'))) {
            Some(&Capture::Closed(start, end)) => {
                self.spend((end - start) / BYTES_PER_STEP)?;
                let same = self.subject[at..].starts_with(&self.subject[start..end]);
                Ok(same.then_some(at + end - start))
            }
            Some(Capture::Position) => Ok(None),
            _ => Err(Stop),
        }
    }

    fn balanced(&mut self, at: usize, open: u8, close: u8) -> Matched {
        if self.subject.get(at) != Some(&open) {
            return Ok(None);
        }
        let mut unclosed = 1usize;
        for (index, &byte) in self.subject.iter().enumerate().skip(at + 1) {
            self.spend(1)?;
            if byte == close {
                unclosed -= 1;
                if unclosed == 0 {
                    return Ok(Some(index + 1));
                }
            } else if byte == open {
                unclosed += 1;
            }
        }
        Ok(None)
    }

    fn is_frontier(&self, at: usize, set: &[u8]) -> bool {
        let byte = |index: usize| self.subject.get(index).copied().unwrap_or(0);
        !contains(set, byte(at.wrapping_sub(1))) && contains(set, byte(at))
    }

    fn accepts(&mut self, at: usize, class: &[u8]) -> Result<bool, Stop> {
        self.spend(1 + class.len() / 8)?;
        Ok(self
            .subject
            .get(at)
            .is_some_and(|byte| contains(class, *byte)))
    }

    /// The character, `%x` or `[set]` at `item`.
    fn class(&mut self, item: usize) -> Result<&'a [u8], Stop> {
        let rest = &self.pattern[item..];
        let length = match rest {
            [b'%', ..] => 2,
            [b'[', ..] => {
                let mut at = if rest.get(1) == Some(&b'^') { 2 } else { 1 };
                loop {
                    at += if *rest.get(at).ok_or(Stop)? == b'%' {
                        2
                    } else {
                        1
                    };
                    if rest.get(at) == Some(&b']') {
                        break at + 1;
                    }
                }
            }
            _ => 1,
        };
        self.spend(length / 8)?;
        rest.get(..length).ok_or(Stop)
    }
}
