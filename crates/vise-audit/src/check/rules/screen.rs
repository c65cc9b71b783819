use std::collections::BTreeSet;

use vise_engine::{Language, Position};
use vise_render::{Bound, Encoding, Template};
use vise_state::{NodeId, SymbolId};
use vise_vm::Op;

use super::candidate::Candidate;
use crate::check::code::Code;
use crate::check::model::{Model, Source};
use crate::check::walk::{Need, State};

/// One screen in one language.
pub(super) struct Screen<'a> {
    pub(super) id: usize,
    pub(super) state: &'a State,
    pub(super) node: NodeId,
    pub(super) at: Option<Position>,
    pub(super) language: Option<Language>,
    pub(super) template: &'a Template,
    pub(super) is_last: bool,
    /// The value that ends a last screen, in the case being judged.
    pub(super) closing: Option<SymbolId>,
}

/// A value that a symbol may have, and the size that it was loaded under.
type PossibleValue<'a> = (Bound<'a>, u32);

/// Stands in for a value whose absence is a finding already.
pub(super) const NOT_LOADED: PossibleValue<'static> = (Bound::Exactly(""), u32::MAX);

impl<'a> Screen<'a> {
    pub(super) fn candidate(&self, code: Code, message: String) -> Candidate {
        Candidate::new(code, message)
            .at(self.at)
            .via(self.id, &[])
            .language(self.language)
            .about(&self.node.0.to_string())
    }

    /// The values that matter: of a handler's, a sink and the longest other. `only` narrows them to one size.
    pub(super) fn possible_values(
        &self,
        model: &'a Model<'a>,
        symbol: SymbolId,
        only: Option<u32>,
    ) -> Vec<PossibleValue<'a>> {
        let (facts, known) = (&self.state.facts, model.symbol(symbol));
        let sizes = || {
            facts
                .loads(model, symbol)
                .map(|load| load.1)
                .filter(|size| only.is_none_or(|only| only == *size))
        };
        let mut possible_values = Vec::new();
        for size in sizes()
            .find(|size| *size == 0)
            .into_iter()
            .chain(sizes().max().filter(|size| *size > 0))
        {
            let texts = match known.source {
                Source::Handler => {
                    possible_values.push((up_to(model, size), size));
                    continue;
                }
                _ if known.stale.is_some_and(|slot| facts.may_be(slot, true)) => {
                    model.contents(symbol).collect()
                }
                _ => {
                    let content = model
                        .application
                        .content(model.program.symbol_name(symbol), self.language);
                    BTreeSet::from([content.map_or("", |source| source.text.as_str())])
                }
            };
            let settings = model.application.settings();
            for text in texts {
                let usage = settings.layout.measure(text);
                let may_change =
                    usage.encoding == Encoding::Ucs2 || size > 0 && usage.used > size as usize;
                if settings.fit_values && may_change {
                    possible_values.push((up_to(model, size), size));
                } else if settings.fit_values || size == 0 || text.len() <= size as usize {
                    possible_values.push((Bound::Exactly(text), size));
                }
            }
        }
        if sizes().next().is_none() {
            possible_values.push(NOT_LOADED);
        }
        possible_values
    }

    /// What it takes for fixed content to be shown in a language other than the screen's.
    pub(super) fn language_change(
        &self,
        model: &Model<'_>,
        symbol: SymbolId,
        bound: Bound<'_>,
    ) -> Option<Need> {
        let slot = model.symbol(symbol).stale?;
        let own = model
            .application
            .content(model.program.symbol_name(symbol), self.language)?;
        matches!(bound, Bound::Exactly(text) if !text.is_empty() && text != own.text)
            .then_some(Need::Stale(slot))
    }

    /// A screen with no closing value is never worse than one with, so it is tried only if there is none.
    pub(super) fn closings(
        &self,
        model: &'a Model<'a>,
        symbols: &[SymbolId],
    ) -> Vec<Option<(SymbolId, PossibleValue<'a>)>> {
        let mut closings = Vec::new();
        for at in &self.state.control.closing {
            if let Some(Op::Load(symbol, size)) = model.program.op(*at) {
                let most = if symbols.contains(&symbol) {
                    1
                } else {
                    usize::MAX
                };
                let possible_values = self
                    .possible_values(model, symbol, Some(size))
                    .into_iter()
                    .take(most);
                closings.extend(possible_values.map(|value| Some((symbol, value))));
            }
        }
        if closings.is_empty() {
            vec![None]
        } else {
            closings
        }
    }
}

/// The bound on a value of this declared size.
pub(super) fn up_to(model: &Model<'_>, size: u32) -> Bound<'static> {
    let settings = model.application.settings();
    Bound::UpTo(match size as usize {
        0 => settings.cache_size,
        // Latin letters can take more room than the bytes that the cache counted.
        size if settings.fit_values => size,
        size => size.min(settings.cache_size),
    })
}
