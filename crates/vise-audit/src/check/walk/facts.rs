//! What may hold at one point of the walk.

use vise_engine::Position;
use vise_state::SymbolId;

use crate::check::flows::{Effect, EffectId};
use crate::check::model::{Model, Symbol};

/// A set of bits, each a "may": so two are joined by `or`.
///
/// A slot has two bits, for "may be clear" and "may be set". Two more say which of those a handler
/// may have written since the frame was entered. A symbol has a bit for "may be absent", and one for
/// each `LOAD` whose value it may hold.
#[derive(Clone)]
pub(in crate::check) struct Facts {
    words: Vec<u64>,
    /// The length of the first part, and of the second.
    slot_words: usize,
}

/// Something whose values a walk can keep apart, rather than join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::check) enum Variable {
    Slot(usize),
    Symbol(SymbolId),
}

/// The first bit of every slot.
const CLEAR_BITS: u64 = 0x5555_5555_5555_5555;

impl Facts {
    /// Every flag is clear, and nothing is loaded.
    pub(in crate::check) fn blank(model: &Model<'_>) -> Self {
        let slot_words = (2 * model.slots).div_ceil(64);
        let mut facts = Self {
            words: vec![0; 2 * slot_words + model.value_bits.div_ceil(64)],
            slot_words,
        };
        facts.words[..slot_words].fill(CLEAR_BITS);
        if let Some(effect) = model.flows.effect(EffectId::FORGOTTEN) {
            facts.apply(effect);
        }
        facts.without_values(model)
    }

    /// The same slots in a new first frame, with nothing loaded.
    pub(super) fn without_values(mut self, model: &Model<'_>) -> Self {
        self.words[self.slot_words..].fill(0);
        for symbol in model.program.symbols() {
            self.set_value(model.symbol(symbol).absent_bit, true);
        }
        self
    }

    /// At dialling, an earlier dialog may have left any flag that something can set.
    pub(in crate::check) fn at_dialling(model: &Model<'_>) -> Self {
        let mut facts = Self::blank(model);
        for slot in &model.left_set {
            facts.set(2 * slot + 1, true);
        }
        facts
    }

    pub(in crate::check) fn may_be(&self, slot: usize, value: bool) -> bool {
        self.get(2 * slot + usize::from(value))
    }

    pub(in crate::check) fn assume(&mut self, slot: usize, value: bool) {
        self.set(2 * slot + usize::from(!value), false);
    }

    /// Takes a test to have this result, and says whether it can.
    pub(in crate::check) fn assume_test(
        &mut self,
        model: &Model<'_>,
        slot: usize,
        value: bool,
    ) -> bool {
        let consequences = model.flows.consequences(slot, value);
        let is_possible = consequences
            .iter()
            .all(|(slot, value)| self.may_be(*slot, *value));
        if is_possible {
            consequences
                .into_iter()
                .for_each(|(slot, value)| self.assume(slot, value));
        }
        is_possible
    }

    pub(super) fn apply(&mut self, effect: &Effect<'_>) {
        effect
            .slots
            .iter()
            .for_each(|(slot, values)| self.assign(*slot, *values));
    }

    pub(super) fn copy_slot(&mut self, from: usize, to: usize) {
        self.assign(to, [false, true].map(|value| self.may_be(from, value)));
    }

    fn assign(&mut self, slot: usize, values: [bool; 2]) {
        for (bit, is_possible) in (2 * slot..).zip(values) {
            self.set(bit, is_possible);
            self.set(64 * self.slot_words + bit, is_possible);
        }
    }

    /// Runs `again`: the names and the history become what they were at the frame's entry, unless the history was emptied since.
    pub(super) fn restore(&mut self, model: &Model<'_>, entry: &Self, may_be_emptied: bool) {
        let had_back = self.may_be(model.flows.back, true);
        for slot in model.flows.restored.clone() {
            for bit in [2 * slot, 2 * slot + 1] {
                self.set(bit, entry.get(bit));
                self.set(64 * self.slot_words + bit, false);
            }
        }
        if !had_back || !self.may_be(model.flows.back, true) {
            model
                .flows
                .effect(EffectId::NO_BACK)
                .into_iter()
                .for_each(|effect| self.apply(effect));
        } else if may_be_emptied {
            [model.flows.back, model.flows.up]
                .into_iter()
                .for_each(|slot| self.clear(slot, false));
        }
    }

    /// Notes that a slot is cleared, or only that it may be.
    pub(super) fn clear(&mut self, slot: usize, is_certain: bool) {
        self.set(2 * slot, true);
        self.set(64 * self.slot_words + 2 * slot, true);
        if is_certain {
            self.assume(slot, false);
        }
    }

    /// Applies what a handler may do to the slots. Unless it is certain to run, they may also stay as they are.
    pub(super) fn write(&mut self, symbol: &Symbol, is_certain: bool) {
        for (index, word) in symbol.writes.iter().enumerate() {
            self.words[index] |= word;
            self.words[self.slot_words + index] |= word;
        }
        for &(slot, value) in symbol.certain.iter().filter(|_| is_certain) {
            self.assume(slot, value);
        }
    }

    pub(in crate::check) fn may_be_absent(&self, model: &Model<'_>, symbol: SymbolId) -> bool {
        self.get(self.value_bit(model.symbol(symbol).absent_bit))
    }

    /// The `LOAD`s whose value the symbol may hold, with their sizes.
    pub(in crate::check) fn loads<'a>(
        &'a self,
        model: &'a Model<'_>,
        symbol: SymbolId,
    ) -> impl Iterator<Item = (Position, u32)> + 'a {
        let symbol = model.symbol(symbol);
        let bits = self.value_bit(symbol.absent_bit + 1)..;
        symbol
            .loads
            .iter()
            .zip(bits)
            .filter(|(_, bit)| self.get(*bit))
            .map(|(load, _)| *load)
    }

    pub(super) fn assume_absent(&mut self, model: &Model<'_>, symbol: SymbolId) {
        let symbol = model.symbol(symbol);
        (1..=symbol.loads.len()).for_each(|index| self.set_value(symbol.absent_bit + index, false));
    }

    pub(super) fn set_value(&mut self, bit: usize, on: bool) {
        self.set(self.value_bit(bit), on);
    }

    /// Adds what may hold in `other`, and says whether anything was added.
    pub(super) fn join(&mut self, other: &Self) -> bool {
        let mut added = 0;
        for (word, more) in self.words.iter_mut().zip(&other.words) {
            added |= more & !*word;
            *word |= more;
        }
        added != 0
    }

    /// The facts in a new frame below this one.
    pub(super) fn entered(&self) -> Self {
        let mut facts = self.clone();
        facts.words[self.slot_words..2 * self.slot_words].fill(0);
        facts
    }

    /// Forgets the values, which a frame's exit does not hand back.
    pub(super) fn drop_values(&mut self) {
        self.words[2 * self.slot_words..].fill(0);
    }

    /// The facts back in this frame after one below it ended with `exit`; `None` if that exit was another parent's.
    pub(super) fn returned(&self, exit: &Self) -> Option<Self> {
        let mut facts = self.clone();
        for index in 0..self.slot_words {
            let written = exit.words[self.slot_words + index];
            let slots = exit.words[index] & (self.words[index] | written);
            if (slots | slots >> 1) & CLEAR_BITS != CLEAR_BITS {
                return None;
            }
            facts.words[index] = slots;
            facts.words[self.slot_words + index] |= written;
        }
        Some(facts)
    }

    /// The bits of a variable.
    pub(super) fn bits(&self, model: &Model<'_>, variable: Variable) -> Vec<usize> {
        match variable {
            Variable::Slot(slot) => vec![2 * slot, 2 * slot + 1],
            Variable::Symbol(symbol) => {
                let symbol = model.symbol(symbol);
                (0..=symbol.loads.len())
                    .map(|index| self.value_bit(symbol.absent_bit + index))
                    .collect()
            }
        }
    }

    pub(super) fn get(&self, bit: usize) -> bool {
        self.words[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn set(&mut self, bit: usize, on: bool) {
        let word = &mut self.words[bit / 64];
        *word = *word & !(1 << (bit % 64)) | u64::from(on) << (bit % 64);
    }

    fn value_bit(&self, bit: usize) -> usize {
        128 * self.slot_words + bit
    }
}
