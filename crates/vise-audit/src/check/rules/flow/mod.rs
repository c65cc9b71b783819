//! The findings that only flows have.

mod fit;
mod labels;
mod logic;
mod offers;
mod pages;
mod reach;
mod repeats;

use super::built_in::Shown;
use super::context::Context;
use super::sizes::Sizes;

/// Also notes which built-in texts the flows can show.
pub(super) fn find(context: &mut Context<'_>, sizes: &mut Sizes, shown: &mut Shown) {
    fit::find(context, sizes, shown);
    labels::find(context);
    logic::find(context);
    repeats::find(context);
}
