use std::collections::BTreeSet;

use vise_engine::{Language, Position};
use vise_render::{Bound, Template};
use vise_state::{NodeId, SymbolId};
use vise_vm::Op;

use super::Suspect;
use crate::check::Code;
use crate::check::model::{Model, Source};
use crate::check::walk::State;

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
type Candidate<'a> = (Bound<'a>, u32);

/// Stands in for a value whose absence is a finding already.
pub(super) const NOT_LOADED: Candidate<'static> = (Bound::Exactly(""), u32::MAX);

impl<'a> Screen<'a> {
    pub(super) fn suspect(&self, code: Code, message: String) -> Suspect {
        Suspect::new(code, message)
            .at(self.at)
            .via(self.id, &[])
            .language(self.language)
            .about(&self.node.0.to_string())
    }

    /// The values that matter: of a handler's, a sink and the longest other. `only` narrows them to one size.
    pub(super) fn candidates(
        &self,
        model: &'a Model<'a>,
        symbol: SymbolId,
        only: Option<u32>,
    ) -> Vec<Candidate<'a>> {
        let (facts, known) = (&self.state.facts, model.symbol(symbol));
        let sizes = || {
            facts
                .loads(model, symbol)
                .map(|load| load.1)
                .filter(|size| only.is_none_or(|only| only == *size))
        };
        let mut candidates = Vec::new();
        for size in sizes()
            .find(|size| *size == 0)
            .into_iter()
            .chain(sizes().max().filter(|size| *size > 0))
        {
            let texts = match known.source {
                Source::Handler => {
                    candidates.push((up_to(model, size), size));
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
            let fitting = texts
                .into_iter()
                .filter(|text| size == 0 || text.len() <= size as usize);
            candidates.extend(fitting.map(|text| (Bound::Exactly(text), size)));
        }
        if sizes().next().is_none() {
            candidates.push(NOT_LOADED);
        }
        candidates
    }

    /// A screen with no closing value is never worse than one with, so it is tried only if there is none.
    pub(super) fn closings(
        &self,
        model: &'a Model<'a>,
        symbols: &[SymbolId],
    ) -> Vec<Option<(SymbolId, Candidate<'a>)>> {
        let mut closings = Vec::new();
        for at in &self.state.control.closing {
            if let Some(Op::Load(symbol, size)) = model.program.op(*at) {
                let most = if symbols.contains(&symbol) {
                    1
                } else {
                    usize::MAX
                };
                let candidates = self
                    .candidates(model, symbol, Some(size))
                    .into_iter()
                    .take(most);
                closings.extend(candidates.map(|candidate| Some((symbol, candidate))));
            }
        }
        if closings.is_empty() {
            vec![None]
        } else {
            closings
        }
    }
}

pub(super) fn up_to(model: &Model<'_>, size: u32) -> Bound<'static> {
    let cache = model.application.settings().cache_size;
    Bound::UpTo(if size == 0 {
        cache
    } else {
        cache.min(size as usize)
    })
}
