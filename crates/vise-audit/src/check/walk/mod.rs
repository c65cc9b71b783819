//! Finds every state that a dialog can reach.
//!
//! Stacks are never listed. A frame is walked once for each way of entering it, and its exits are
//! handed to every state that pushes it. Paths that meet in one `Control` join their `Facts`, except
//! for the variables in focus. So the states cover every real dialog, and maybe more.

mod answers;
mod facts;
mod flow;
mod handlers;
mod moves;
mod paths;
mod replay;
mod run;
mod search;
mod state;

pub(super) use facts::{Facts, Variable};
pub(super) use moves::MAX_PENDING;
pub(super) use paths::{Cost, Paths, cost_of};
pub(super) use replay::{Need, Reproduction};
pub(super) use search::{Edge, Link, Observation, State, Walk};
pub(super) use state::{Event, Observed, Phase};
