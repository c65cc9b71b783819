//! What the walk tracks in flows. Names, conditions and Back all become slots, as flags are.

mod bindings;
mod branches;
mod samples;
mod slots;

pub(super) use bindings::{Width, list_of};
pub(super) use branches::Next;
pub(super) use samples::{Sample, Wish, holds, samples, value_for, wrong_answer};
pub(super) use slots::{Effect, EffectId, FlowSlots};
