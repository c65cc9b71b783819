//! Matches a Lua pattern by backtracking, and counts every step against the limits.

use std::ops::Range;

use mlua::Lua;

use super::class::contains;
use crate::meter;

/// Stock Lua refuses a pattern that nests deeper.
const MAX_DEPTH: usize = 200;
/// Stock Lua refuses a pattern with more captures.
const MAX_CAPTURES: usize = 32;
/// How many steps pass between two looks at the limits.
const STEPS_PER_CHARGE: usize = 4096;
/// How many bytes of a set, or of a capture that is compared, count as one more step.
const BYTES_PER_STEP: usize = 16;

/// Where a match ends, if there is one.
type End = mlua::Result<Option<usize>>;

#[derive(Clone, Copy)]
pub(super) enum Capture {
    /// Its closing parenthesis has not been reached.
    Open {
        start: usize,
    },
    Text {
        start: usize,
        end: usize,
    },
    /// It was written `()`.
    Position(usize),
}

pub(super) struct Matcher<'a> {
    lua: &'a Lua,
    pub(super) subject: &'a [u8],
    pattern: &'a [u8],
    /// The captures of the latest match.
    pub(super) captures: Vec<Capture>,
    uncharged_steps: usize,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(lua: &'a Lua, subject: &'a [u8], pattern: &'a [u8]) -> Self {
        Self {
            lua,
            subject,
            pattern,
            captures: Vec::new(),
            uncharged_steps: 0,
        }
    }

    /// The first match that starts in `starts` and does not end where the previous one did.
    pub(super) fn search(
        &mut self,
        starts: impl Iterator<Item = usize>,
        previous_end: Option<usize>,
    ) -> mlua::Result<Option<Range<usize>>> {
        let mut found = None;
        for start in starts {
            self.captures.clear();
            let end = self.match_rest(start, 0, 0)?;
            if let Some(end) = end.filter(|end| Some(*end) != previous_end) {
                found = Some(start..end);
                break;
            }
        }
        self.charge()?;
        Ok(found)
    }

    fn step(&mut self, steps: usize) -> mlua::Result<()> {
        self.uncharged_steps += steps;
        if self.uncharged_steps < STEPS_PER_CHARGE {
            return Ok(());
        }
        self.charge()
    }

    fn charge(&mut self) -> mlua::Result<()> {
        meter::charge(self.lua, std::mem::take(&mut self.uncharged_steps) as u64)
    }

    /// Matches the pattern from `item` on against the subject from `at` on.
    fn match_rest(&mut self, mut at: usize, mut item: usize, depth: usize) -> End {
        if depth == MAX_DEPTH {
            return refuse("pattern too complex");
        }
        let depth = depth + 1;
        loop {
            self.step(1)?;
            let (reached, length) = match self.pattern[item..] {
                [] => return Ok(Some(at)),
                [b'$'] => return Ok((at == self.subject.len()).then_some(at)),
                [b'(', b')', ..] => return self.open(Capture::Position(at), at, item + 2, depth),
                [b'(', ..] => return self.open(Capture::Open { start: at }, at, item + 1, depth),
                [b')', ..] => return self.close(at, item + 1, depth),
                [b'%', b'b', open, close, ..] => (self.balanced(at, open, close)?, 4),
                [b'%', b'b', ..] => return refuse("malformed pattern (missing arguments to '%b')"),
                [b'%', b'f', b'[', ..] => {
                    let set = self.class(item + 2)?;
                    (self.is_frontier(at, set).then_some(at), 2 + set.len())
                }
                [b'%', b'f', ..] => return refuse("missing '[' after '%f' in pattern"),
                [b'%', digit @ b'0'..=b'9', ..] => (self.same_as_capture(at, digit - b'0')?, 2),
                _ => {
                    let class = self.class(item)?;
                    let after = item + class.len() + 1;
                    match (self.pattern.get(after - 1), self.accepts(at, class)) {
                        (Some(b'*' | b'-' | b'?'), false) => (Some(at), class.len() + 1),
                        (_, false) => return Ok(None),
                        (Some(b'*'), true) => return self.longest(at, class, after, depth),
                        (Some(b'+'), true) => return self.longest(at + 1, class, after, depth),
                        (Some(b'-'), true) => return self.shortest(at, class, after, depth),
                        (Some(b'?'), true) => match self.match_rest(at + 1, after, depth)? {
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

    fn longest(&mut self, at: usize, class: &[u8], item: usize, depth: usize) -> End {
        let mut last = at;
        while self.accepts(last, class) {
            self.step(1 + class.len() / BYTES_PER_STEP)?;
            last += 1;
        }
        (at..=last)
            .rev()
            .find_map(|at| self.match_rest(at, item, depth).transpose())
            .transpose()
    }

    fn shortest(&mut self, mut at: usize, class: &[u8], item: usize, depth: usize) -> End {
        loop {
            let end = self.match_rest(at, item, depth)?;
            if end.is_some() || !self.accepts(at, class) {
                return Ok(end);
            }
            self.step(class.len() / BYTES_PER_STEP)?;
            at += 1;
        }
    }

    fn open(&mut self, capture: Capture, at: usize, item: usize, depth: usize) -> End {
        if self.captures.len() == MAX_CAPTURES {
            return refuse("too many captures");
        }
        self.captures.push(capture);
        let end = self.match_rest(at, item, depth)?;
        if end.is_none() {
            self.captures.pop();
        }
        Ok(end)
    }

    fn close(&mut self, at: usize, item: usize, depth: usize) -> End {
        let mut innermost_first = self.captures.iter().enumerate().rev();
        let open = innermost_first.find_map(|(index, capture)| match capture {
            Capture::Open { start } => Some((index, *start)),
            _ => None,
        });
        let Some((index, start)) = open else {
            return refuse("invalid pattern capture");
        };
        self.captures[index] = Capture::Text { start, end: at };
        let end = self.match_rest(at, item, depth)?;
        if end.is_none() {
            self.captures[index] = Capture::Open { start };
        }
        Ok(end)
    }

    fn same_as_capture(&mut self, at: usize, number: u8) -> End {
        match self.captures.get(usize::from(number.wrapping_sub(1))) {
            Some(&Capture::Text { start, end }) => {
                self.step((end - start) / BYTES_PER_STEP)?;
                let same = self.subject[at..].starts_with(&self.subject[start..end]);
                Ok(same.then_some(at + end - start))
            }
            Some(Capture::Position(_)) => Ok(None),
            _ => refuse(&format!("invalid capture index %{number}")),
        }
    }

    fn balanced(&mut self, at: usize, open: u8, close: u8) -> End {
        if self.subject.get(at) != Some(&open) {
            return Ok(None);
        }
        let mut unclosed = 1usize;
        for (index, &byte) in self.subject.iter().enumerate().skip(at + 1) {
            self.step(1)?;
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

    fn accepts(&self, at: usize, class: &[u8]) -> bool {
        self.subject
            .get(at)
            .is_some_and(|byte| contains(class, *byte))
    }

    /// The character, `%x` or `[set]` at `item`.
    fn class(&mut self, item: usize) -> mlua::Result<&'a [u8]> {
        let rest = &self.pattern[item..];
        match rest {
            [b'%'] => refuse("malformed pattern (ends with '%')"),
            [b'%', ..] => Ok(&rest[..2]),
            [b'[', ..] => {
                let mut at = if rest.get(1) == Some(&b'^') { 2 } else { 1 };
                // The first member of a set may be `]`, so each member is passed before the test.
                while let Some(member) = rest.get(at) {
                    at += if *member == b'%' { 2 } else { 1 };
                    if rest.get(at) == Some(&b']') {
                        self.step(at / BYTES_PER_STEP)?;
                        return Ok(&rest[..=at]);
                    }
                }
                refuse("malformed pattern (missing ']')")
            }
            _ => Ok(&rest[..1]),
        }
    }
}

/// Fails with one of stock Lua's own messages, which scripts may compare.
pub(super) fn refuse<T>(message: &str) -> mlua::Result<T> {
    Err(mlua::Error::runtime(message))
}
