//! The patterns of `match`.

use regex::{Regex, RegexBuilder};
use regex_syntax::hir::{Class, Hir, HirKind};

use super::Complaint;
use crate::{MAX_COMPILED_PATTERN_BYTES, MAX_PATTERN_BYTES};

/// A regular expression that a whole value must match. Matching takes linear time.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(super) written: String,
    whole: Regex,
}

impl Pattern {
    pub(crate) fn new(written: &str) -> Result<Self, Complaint> {
        let too_large = || {
            (
                "the pattern is too large".to_owned(),
                format!(
                    "keep it under {MAX_PATTERN_BYTES} bytes, with small counts, or use a `check` handler"
                ),
            )
        };
        if written.len() > MAX_PATTERN_BYTES {
            return Err(too_large());
        }
        let invalid = |cause: String| {
            (
                format!("the pattern is not valid: {cause}"),
                "write a regular expression such as \"[A-Z]{2}[0-9]+\"".to_owned(),
            )
        };
        // It is read alone first, since a stray parenthesis could pair with those put around it.
        match regex_syntax::parse(written) {
            Err(regex_syntax::Error::Parse(error)) => {
                return Err(invalid(error.kind().to_string()));
            }
            Err(regex_syntax::Error::Translate(error)) => {
                return Err(invalid(error.kind().to_string()));
            }
            _ => {}
        }
        match RegexBuilder::new(&format!(r"\A(?:{written})\z"))
            .size_limit(MAX_COMPILED_PATTERN_BYTES)
            .build()
        {
            Ok(whole) => Ok(Self {
                written: written.to_owned(),
                whole,
            }),
            Err(regex::Error::CompiledTooBig(_)) => Err(too_large()),
            Err(_) => Err(invalid("it cannot be matched as a whole".to_owned())),
        }
    }

    pub(super) fn matches(&self, value: &str) -> bool {
        self.whole.is_match(value)
    }

    /// Texts that probably match, of rising length up to about `longest` bytes.
    pub(super) fn guesses(&self, longest: usize) -> Vec<String> {
        let Ok(tree) = regex_syntax::parse(&self.written) else {
            return Vec::new();
        };
        let guess = |extra, branch| {
            let mut guess = Guess {
                text: String::new(),
                extra,
                branch,
                steps: 0,
            };
            guess.write(&tree);
            guess.text
        };
        (0..=longest)
            .flat_map(|extra| (0..3).map(move |branch| guess(extra, branch)))
            .collect()
    }
}

struct Guess {
    text: String,
    /// How many more repetitions than the fewest are still to be made.
    extra: usize,
    /// Which alternative to take, wherever there are several.
    branch: usize,
    steps: usize,
}

impl Guess {
    /// No input is longer, and nested counts could otherwise multiply without end.
    const MAX_STEPS: usize = 2000;

    fn write(&mut self, tree: &Hir) {
        self.steps += 1;
        match tree.kind() {
            _ if self.steps > Self::MAX_STEPS => {}
            HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => {}
            HirKind::Literal(literal) => self.text.push_str(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(Class::Unicode(class)) => {
                let has = |wanted: &char| {
                    class
                        .iter()
                        .any(|range| (range.start()..=range.end()).contains(wanted))
                };
                self.text.extend(
                    ['1', 'a', 'A']
                        .into_iter()
                        .find(has)
                        .or(class.iter().last().map(|range| range.start())),
                );
            }
            HirKind::Repetition(repetition) => {
                let spare = repetition.max.map_or(usize::MAX, |max| {
                    max.saturating_sub(repetition.min) as usize
                });
                let more = self.extra.min(spare);
                self.extra -= more;
                for _ in 0..(repetition.min as usize + more).min(Self::MAX_STEPS) {
                    self.write(&repetition.sub);
                }
            }
            HirKind::Capture(capture) => self.write(&capture.sub),
            HirKind::Concat(parts) => parts.iter().for_each(|part| self.write(part)),
            HirKind::Alternation(parts) => parts
                .iter()
                .cycle()
                .nth(self.branch)
                .into_iter()
                .for_each(|part| self.write(part)),
        }
    }
}
