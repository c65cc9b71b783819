//! The slots of flows, and what each statement does to them.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use vise_engine::{Engine, Position};
use vise_vm::Program;
use vise_vm::flow::{CALLER, Comparison, Condition, Instruction, Literal};

use super::bindings::{self, Binding, Values, Width};
use super::branches::{self, Branch, Next};
use super::samples::holds;
use crate::flow_code::{instructions, texts_of};

/// What a step does to some slots: for each, whether it may then be clear, and whether it may be set.
#[derive(Default)]
pub(in crate::check) struct Effect<'a> {
    pub(in crate::check) slots: Vec<(usize, [bool; 2])>,
    /// The names that it binds.
    pub(in crate::check) names: Vec<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::check) struct EffectId(u32);

impl EffectId {
    /// No name is bound, and there is no Back.
    pub(in crate::check) const FORGOTTEN: Self = Self(0);
    /// Back leads up to the assembly node that moved here.
    pub(in crate::check) const MOVED_IN: Self = Self(1);
    /// A screen has entered the history.
    pub(in crate::check) const ANSWERED: Self = Self(2);
    /// There is no Back.
    pub(in crate::check) const NO_BACK: Self = Self(3);
}

/// The slots of one name.
#[derive(Default)]
struct Name<'a> {
    /// Each is set while the name's binding has that width. Only a name that a text shows has any.
    widths: Vec<(Width, usize)>,
    /// Each is set while that test of the name's value holds.
    tests: Vec<(Condition, usize)>,
    is_shown: bool,
    text: &'a str,
}

#[derive(Default)]
pub(in crate::check) struct FlowSlots<'a> {
    /// It is set while screens have Back.
    pub(in crate::check) back: usize,
    /// It is set while Back leads up to assembly.
    pub(in crate::check) up: usize,
    /// The slots that `again` restores: those two, and those of the names.
    pub(in crate::check) restored: Range<usize>,
    /// For each `set`, `reset` and `keep`, the slot that is set while Back would cross it.
    pub(in crate::check) changes: BTreeMap<Position, usize>,
    /// One past the last slot.
    pub(in crate::check) end: usize,
    pub(in crate::check) branches: Vec<Branch>,
    /// The first test of the condition of an `if`, or of the entry with this index.
    conditions: HashMap<(Position, Option<u32>), Next>,
    names: BTreeMap<&'a str, Name<'a>>,
    /// The name that each slot of a test belongs to.
    tested: HashMap<usize, &'a str>,
    effects: Vec<Effect<'a>>,
    /// By statement, its effect when it gives up, and when it goes well.
    outcomes: HashMap<Position, [EffectId; 2]>,
}

impl<'a> FlowSlots<'a> {
    /// The flags that flows test.
    pub(in crate::check) fn tested_flags(program: &Program) -> Vec<u32> {
        let mut flags = Vec::new();
        for (_, condition) in
            instructions(program).flat_map(|(_, instruction)| conditions_of(instruction))
        {
            branches::add(
                &mut Vec::new(),
                condition,
                [Next::Done(false); 2],
                &mut |test| {
                    if let Condition::Flag(flag) = test {
                        flags.push(*flag);
                    }
                    None
                },
            );
        }
        flags
    }

    /// Numbers the slots from `first`. A flag's slot is its index in `flags`.
    pub(in crate::check) fn new(engine: &'a Engine, flags: &[u32], first: usize) -> Self {
        let (application, program) = (engine.application(), engine.application().program());
        let mut slots = Self {
            end: first,
            ..Self::default()
        };
        if !application.has_flows() {
            return slots;
        }
        (slots.back, slots.up, slots.end) = (first, first + 1, first + 2);
        let texts = instructions(program).flat_map(|(_, instruction)| texts_of(instruction));
        for (template, _) in texts.filter_map(|(text, _)| application.flow_text(text, None)) {
            for placeholder in template.placeholders() {
                slots.name(&placeholder.name).is_shown = true;
            }
        }
        let mut statements = Vec::new();
        for (at, instruction) in instructions(program) {
            slots.add_conditions(at, instruction, flags);
            // A question whose text is only values is empty if they are.
            if let Instruction::Ask(ask) = instruction
                && let Some((template, source)) = application.flow_text(ask.screen.text, None)
                && source.text.starts_with("{{")
            {
                for placeholder in template.placeholders() {
                    slots.test_slot(
                        &placeholder.name,
                        &Condition::Name(placeholder.name.clone()),
                    );
                }
            }
            let bound = [
                bindings::on_giving_up(instruction),
                bindings::on_success(engine, instruction),
            ];
            bound
                .iter()
                .flatten()
                .for_each(|binding| slots.add_width(binding));
            statements.push((at, instruction, bound));
        }
        slots.restored = first..slots.end;
        for (at, instruction, _) in &statements {
            if matches!(instruction, Instruction::SetFlag(..) | Instruction::Keep(_)) {
                slots.changes.insert(*at, slots.end);
                slots.end += 1;
            }
        }

        slots.add_common_effects(!program.options().back.is_empty());
        for (at, instruction, bound) in statements {
            let [given_up, mut succeeded] = bound.map(|bound| slots.effect_of(&bound));
            if let Instruction::SetFlag(flag, value) = instruction {
                succeeded.slots.extend(
                    flags
                        .binary_search(flag)
                        .map(|slot| certainly(slot, *value)),
                );
            }
            let ids = [given_up, succeeded].map(|effect| {
                slots.effects.push(effect);
                EffectId(slots.effects.len() as u32 - 1)
            });
            slots.outcomes.insert(at, ids);
        }
        slots
    }

    fn name(&mut self, text: &'a str) -> &mut Name<'a> {
        self.names.entry(text).or_insert_with(|| Name {
            text,
            ..Name::default()
        })
    }

    fn add_conditions(&mut self, at: Position, instruction: &'a Instruction, flags: &[u32]) {
        let mut all = std::mem::take(&mut self.branches);
        for (entry, condition) in conditions_of(instruction) {
            let first = branches::add(
                &mut all,
                condition,
                [false, true].map(Next::Done),
                &mut |test| match test {
                    Condition::Flag(flag) => flags.binary_search(flag).ok(),
                    Condition::Name(name) | Condition::Compare(name, ..) => {
                        Some(self.test_slot(name, test))
                    }
                    _ => None,
                },
            );
            self.conditions.insert((at, entry), first);
        }
        self.branches = all;
    }

    fn test_slot(&mut self, name: &'a str, test: &Condition) -> usize {
        let next = self.end;
        let tests = &mut self.name(name).tests;
        if let Some((_, slot)) = tests.iter().find(|(known, _)| known == test) {
            return *slot;
        }
        tests.push((test.clone(), next));
        self.tested.insert(next, name);
        self.end += 1;
        next
    }

    fn add_width(&mut self, binding: &Binding<'a>) {
        let Some(name) = self
            .names
            .get_mut(binding.name)
            .filter(|name| name.is_shown)
        else {
            return;
        };
        if binding.width != Width::default()
            && name.widths.iter().all(|(known, _)| *known != binding.width)
        {
            name.widths.push((binding.width, self.end));
            self.end += 1;
        }
    }

    /// Adds the effects that [`EffectId`] has constants for, in their order.
    fn add_common_effects(&mut self, has_back: bool) {
        let with_back = |back, up| Effect {
            slots: vec![certainly(self.back, back), certainly(self.up, up)],
            names: Vec::new(),
        };
        let mut no_back = with_back(false, false);
        no_back
            .slots
            .extend(self.changes.values().map(|slot| certainly(*slot, false)));
        let unbound = self.names.values().map(|name| match name.text {
            CALLER => Binding {
                values: Values::Any,
                ..Binding::empty(CALLER)
            },
            text => Binding::empty(text),
        });
        let mut forgotten = self.effect_of(&unbound.collect::<Vec<_>>());
        forgotten.slots.extend(&no_back.slots);
        forgotten.names.clear();
        self.effects = vec![
            forgotten,
            with_back(has_back, has_back),
            with_back(has_back, false),
            no_back,
        ];
    }

    fn effect_of(&self, bound: &[Binding<'a>]) -> Effect<'a> {
        let mut effect = Effect::default();
        for binding in bound {
            effect.names.push(binding.name);
            let Some(name) = self.names.get(binding.name) else {
                continue;
            };
            effect.slots.extend(
                name.widths
                    .iter()
                    .map(|(width, slot)| certainly(*slot, *width == binding.width)),
            );
            effect.slots.extend(name.tests.iter().map(|(test, slot)| {
                let may_give = |result| match (&binding.values, test) {
                    (Values::OneOf(values), _) => {
                        values.iter().any(|value| holds(test, value) == result)
                    }
                    (Values::NotEmpty, Condition::Name(_)) => result,
                    _ => true,
                };
                (*slot, [false, true].map(may_give))
            }));
        }
        effect
    }

    /// An application with no flows has no effects.
    pub(in crate::check) fn effect(&self, id: EffectId) -> Option<&Effect<'a>> {
        self.effects.get(id.0 as usize)
    }

    /// What a statement binds or sets when it goes well, or when it gives up.
    pub(in crate::check) fn outcome(&self, at: Position, goes_well: bool) -> EffectId {
        self.outcomes[&at][usize::from(goes_well)]
    }

    /// The first test of an `if`, or of an entry; an entry with no condition is always offered.
    pub(in crate::check) fn condition(&self, at: Position, entry: Option<u32>) -> Next {
        self.conditions
            .get(&(at, entry))
            .copied()
            .unwrap_or(Next::Done(true))
    }

    /// Each width that a name can have, with its slot.
    pub(in crate::check) fn widths(&self, name: &str) -> &[(Width, usize)] {
        self.names.get(name).map_or(&[], |name| &name.widths)
    }

    /// Each test of a name, with its slot.
    pub(in crate::check) fn tests(&self, name: &str) -> &[(Condition, usize)] {
        self.names.get(name).map_or(&[], |name| &name.tests)
    }

    /// The name and the test that a slot stands for.
    pub(in crate::check) fn test_of(&self, slot: usize) -> Option<(&'a str, &Condition)> {
        let name = *self.tested.get(&slot)?;
        let (test, _) = self.tests(name).iter().find(|(_, known)| *known == slot)?;
        Some((name, test))
    }

    /// The name that has a width with this slot.
    pub(in crate::check) fn name_with_width(&self, slot: usize) -> Option<&'a str> {
        let mut names = self.names.values();
        names
            .find(|name| name.widths.iter().any(|width| width.1 == slot))
            .map(|name| name.text)
    }

    /// What the result of one test tells of all tests: its own, and the others if it gives the value away.
    pub(in crate::check) fn consequences(&self, slot: usize, result: bool) -> Vec<(usize, bool)> {
        let mut all = vec![(slot, result)];
        let (name, value, is_number) = match (self.test_of(slot), result) {
            (Some((name, Condition::Name(_))), false) => (name, "", false),
            (Some((name, Condition::Compare(_, Comparison::Equal, Literal::Text(text)))), true) => {
                (name, text.as_str(), false)
            }
            (
                Some((name, Condition::Compare(_, Comparison::Equal, Literal::Number(text)))),
                true,
            ) => (name, text.as_str(), true),
            _ => return all,
        };
        // A number can be written in many ways, so it tells nothing about texts.
        let tests = self.tests(name).iter();
        let decided = tests.filter(|(test, _)| {
            !is_number || !matches!(test, Condition::Compare(_, _, Literal::Text(_)))
        });
        all.extend(decided.map(|(test, slot)| (*slot, holds(test, value))));
        all
    }

    /// The flags that some `set` or `reset` gives a value.
    pub(in crate::check) fn written_flags(program: &Program) -> HashSet<(u32, bool)> {
        let writes = instructions(program).filter_map(|(_, instruction)| match instruction {
            Instruction::SetFlag(flag, value) => Some((*flag, *value)),
            _ => None,
        });
        writes.collect()
    }
}

fn certainly(slot: usize, value: bool) -> (usize, [bool; 2]) {
    (slot, [!value, value])
}

/// The condition of an `if`, or those of a menu's entries, each with its index.
fn conditions_of(instruction: &Instruction) -> Vec<(Option<u32>, &Condition)> {
    match instruction {
        Instruction::JumpUnless(condition, _) => vec![(None, condition)],
        Instruction::Menu(menu) => {
            let entries = (0..).zip(&menu.entries);
            entries
                .filter_map(|(index, entry)| Some((Some(index), entry.condition.as_ref()?)))
                .collect()
        }
        _ => Vec::new(),
    }
}
