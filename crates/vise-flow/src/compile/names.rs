//! What the flows bind, and the checks of each use of a name or a flag.

use std::collections::BTreeMap;

use foldhash::HashSet;
use vise_asm::FlagNames;
use vise_engine::{Flags, Settings};
use vise_vm::flow::{self, CALLER, REASON};

use crate::report::{Mistake, Place, quoted, suggest};
use crate::syntax::{Action, Condition, Flow, Outcomes, Written, all_statements};

pub(super) struct Names<'a> {
    /// The best that any statement makes of each name.
    bound: BTreeMap<&'a str, Bound>,
    flags: BTreeMap<String, u32>,
    flag_names: FlagNames,
    unread_words: &'a HashSet<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bound {
    AsSecret,
    WithoutSize,
    WithSize,
}

impl<'a> Names<'a> {
    pub(super) fn new(
        flows: &'a [Flow],
        settings: &Settings,
        unread_words: &'a HashSet<String>,
    ) -> Self {
        let mut names = Self {
            bound: BTreeMap::from([(CALLER, Bound::WithSize)]),
            flags: settings
                .flags
                .iter()
                .map(|flag| (flag.name.clone(), flag.number))
                .collect(),
            flag_names: settings.flag_names(),
            unread_words,
        };
        for statement in flows.iter().flat_map(|flow| all_statements(&flow.block)) {
            match &statement.action {
                Action::Ask(ask) => {
                    names.bind(
                        &ask.name.text,
                        if ask.kind.is_secret() {
                            Bound::AsSecret
                        } else {
                            Bound::WithSize
                        },
                    );
                    if ask.tries.is_some() {
                        names.bind(REASON, Bound::WithSize);
                    }
                }
                Action::Pick(pick) => {
                    names.bind(&pick.name.text, Bound::WithSize);
                    names.bind_outcomes(&pick.outcomes);
                }
                Action::Invoke(invoke) => {
                    names.bind(
                        &invoke.name.text,
                        if invoke.size == 0 {
                            Bound::WithoutSize
                        } else {
                            Bound::WithSize
                        },
                    );
                    names.bind_outcomes(&invoke.outcomes);
                }
                Action::Recall(name, _) => names.bind(&name.text, Bound::WithSize),
                _ => {}
            }
        }
        names
    }

    fn bind(&mut self, name: &'a str, how: Bound) {
        let best = self.bound.entry(name).or_insert(how);
        *best = how.max(*best);
    }

    fn bind_outcomes(&mut self, outcomes: &'a Outcomes) {
        for (name, _) in &outcomes.fields {
            self.bind(&name.text, Bound::WithSize);
        }
        if outcomes.blocks().next().is_some() {
            self.bind(REASON, Bound::WithSize);
        }
    }

    /// Checks a use of a name's value, or of its text where `needs_size`.
    pub(super) fn check(&self, name: &str, place: &Place, needs_size: bool) -> Result<(), Mistake> {
        let shown = quoted(name);
        match self.bound.get(name) {
            _ if self.unread_words.contains(name) => Ok(()),
            None if name == REASON && !self.unread_words.is_empty() => Ok(()),
            None if self.flags.contains_key(name) => Err(place.mistake(
                format!("{shown} is a flag, which has no value"),
                format!("test it with `if {name}`"),
            )),
            None => {
                let help = suggest(
                    name,
                    self.bound.keys().copied(),
                    "bind it with `ask`, `pick`, `get` or `recall`, or correct the name",
                );
                Err(place.mistake(format!("no statement binds {shown}"), help))
            }
            Some(Bound::AsSecret) => Err(place.mistake(
                format!("{shown} is a secret, which has no value"),
                "only its `check`, and a `run` in the same turn, get it, as `ctx.input`",
            )),
            Some(Bound::WithoutSize) if needs_size => Err(place.mistake(
                format!("{shown} has no size, and only the text of `show` and `end` is paged"),
                format!("give it one where it is bound, as in `get {name} 20`"),
            )),
            Some(_) => Ok(()),
        }
    }

    /// The number of one of the application's flags.
    pub(super) fn flag(&self, flag: &Written) -> Result<u32, Mistake> {
        self.find_flag(&flag.text).ok_or_else(|| {
            let free = (Flags::FIRST_USER..)
                .find(|number| !self.flags.values().any(|taken| taken == number))
                .unwrap_or_default();
            let advice =
                format!("declare it under `[flags]` in vise.toml, as in `member = {free}`");
            flag.place.mistake(
                format!("there is no flag {}", quoted(&flag.text)),
                suggest(&flag.text, self.flags.keys().map(String::as_str), advice),
            )
        })
    }

    /// Flags are named as in assembly, but the VM's own are out of a flow's reach.
    fn find_flag(&self, written: &str) -> Option<u32> {
        let number = written.parse().ok();
        number
            .or_else(|| self.flag_names.get(written))
            .filter(|number| (Flags::FIRST_USER..Flags::COUNT).contains(number))
    }

    pub(super) fn condition(
        &self,
        condition: &Condition,
        mistakes: &mut Vec<Mistake>,
    ) -> flow::Condition {
        let mut all = |parts: &[Condition]| {
            parts
                .iter()
                .map(|part| self.condition(part, mistakes))
                .collect()
        };
        match condition {
            Condition::Word(word) => self.name_or_flag(word).unwrap_or_else(|mistake| {
                mistakes.push(mistake);
                flow::Condition::Name(word.text.clone())
            }),
            Condition::Compare(name, comparison, literal) => {
                mistakes.extend(self.check(&name.text, &name.place, false).err());
                flow::Condition::Compare(name.text.clone(), *comparison, literal.clone())
            }
            Condition::Not(inner) => {
                flow::Condition::Not(Box::new(self.condition(inner, mistakes)))
            }
            Condition::All(parts) => flow::Condition::All(all(parts)),
            Condition::Any(parts) => flow::Condition::Any(all(parts)),
        }
    }

    fn name_or_flag(&self, Written { text, place }: &Written) -> Result<flow::Condition, Mistake> {
        let (shown, is_bound) = (quoted(text), self.bound.contains_key(text.as_str()));
        match self.find_flag(text) {
            Some(_) if is_bound && self.flags.contains_key(text) => Err(place.mistake(
                format!("{shown} is both a name and a flag"),
                "rename one of them",
            )),
            Some(flag) if !is_bound => Ok(flow::Condition::Flag(flag)),
            None if !is_bound && !self.unread_words.contains(text) => {
                let known = self
                    .bound
                    .keys()
                    .copied()
                    .chain(self.flags.keys().map(String::as_str));
                let help = suggest(
                    text,
                    known,
                    "bind it with `ask`, `pick`, `get` or `recall`, or declare it under `[flags]` in vise.toml",
                );
                Err(place.mistake(
                    format!("no statement binds {shown}, and it is no flag"),
                    help,
                ))
            }
            _ => self
                .check(text, place, false)
                .map(|()| flow::Condition::Name(text.clone())),
        }
    }
}
