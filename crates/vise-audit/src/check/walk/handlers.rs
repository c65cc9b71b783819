//! Runs of handlers, each of which may succeed or fail.

use vise_engine::Position;
use vise_state::SymbolId;
use vise_vm::Destination;

use super::run::{Outcomes, Run};
use super::state::{Event, Observed};

/// How many of the `LOAD`s that can make another one do nothing are looked at. All would take quadratic time.
const MAX_EARLIER_LOADS: usize = 8;

impl Run<'_> {
    pub(super) fn load(
        &mut self,
        at: Position,
        symbol: SymbolId,
        size: u32,
        is_after_back: bool,
        out: &mut impl Outcomes,
    ) -> bool {
        let model = self.model;
        for (earlier, _) in self.facts.loads(model, symbol).take(MAX_EARLIER_LOADS) {
            out.observe(self, Some(at), Observed::SkippedLoad { symbol, earlier });
        }
        if !self.facts.may_be_absent(model, symbol) {
            return true;
        }
        let may_be_visible = self.facts.loads(model, symbol).next().is_some();
        out.observe(
            self,
            Some(at),
            Observed::Invocation {
                symbol,
                size,
                is_load: true,
                is_after_back,
            },
        );
        let may_answer = self.invoke(Some(at), symbol, size, true, out);
        self.facts.set_value(model.symbol(symbol).absent_bit, false);
        if may_answer {
            self.facts.set_value(model.load_bits[&at], true);
            if let Some(slot) = model.symbol(symbol).stale {
                self.facts.clear(slot, !may_be_visible);
            }
            self.control
                .closing
                .retain(|other| may_be_visible && *other != at);
            self.control.closing.push(at);
        }
        may_answer || may_be_visible
    }

    pub(super) fn reload(
        &mut self,
        at: Position,
        symbol: SymbolId,
        is_after_back: bool,
        out: &mut impl Outcomes,
    ) -> bool {
        self.expose(at, symbol, out);
        let sizes = || self.facts.loads(self.model, symbol).map(|load| load.1);
        let Some(widest) = sizes().max_by_key(|size| size.wrapping_sub(1)) else {
            return true;
        };
        let narrowest = sizes()
            .min_by_key(|size| size.wrapping_sub(1))
            .unwrap_or(widest);
        out.observe(
            self,
            Some(at),
            Observed::Invocation {
                symbol,
                size: widest,
                is_load: false,
                is_after_back,
            },
        );
        // go-vise keeps the old value where the new one is too long or empty, so the size fails nothing.
        let keeps_old = self.model.application.settings().go_vise;
        let [narrowest, widest] = if keeps_old {
            [0, 0]
        } else {
            [narrowest, widest]
        };
        if self.model.outcomes(symbol, narrowest).1 && !self.model.outcomes(symbol, widest).1 {
            self.clone().fail(symbol, false, false, out);
        }
        if let Some(slot) = self.model.symbol(symbol).stale {
            self.facts.clear(slot, !keeps_old);
        }
        self.invoke(Some(at), symbol, widest, false, out)
    }

    /// Follows the failure, and says whether the handler can succeed.
    pub(super) fn invoke(
        &mut self,
        at: Option<Position>,
        symbol: SymbolId,
        size: u32,
        is_load: bool,
        out: &mut impl Outcomes,
    ) -> bool {
        let (may_answer, may_fail) = self.model.outcomes(symbol, size);
        if at.is_none() {
            out.observe(
                self,
                None,
                Observed::Invocation {
                    symbol,
                    size,
                    is_load,
                    is_after_back: false,
                },
            );
        }
        if may_fail {
            self.clone().fail(symbol, is_load, !may_answer, out);
        }
        if may_answer {
            let may_be_skipped = is_load && self.facts.loads(self.model, symbol).next().is_some();
            self.facts.write(self.model.symbol(symbol), !may_be_skipped);
            self.events.push(
                at.filter(|_| is_load)
                    .map_or(Event::Reload(at, symbol), |at| Event::Load(at, symbol)),
            );
        }
        may_answer
    }

    /// Without `_catch`, the error line alone ends the dialog, and that always fits.
    fn fail(mut self, symbol: SymbolId, is_load: bool, is_certain: bool, out: &mut impl Outcomes) {
        // In a flow, a `_first` that fails ends the dialog with the `_fault` text.
        if self.model.program.is_flow(self.node) {
            return;
        }
        let Some(catch) = self.usable_catch() else {
            return out.observe(&self, None, Observed::FailedEnd);
        };
        if is_load {
            self.facts.assume_absent(self.model, symbol);
        }
        self.events.push(Event::Failure {
            symbol,
            is_load,
            is_certain,
        });
        (self.control.has_failed, self.control.has_notice) = (true, true);
        self.drop_pending();
        self.go(None, Destination::Node(catch), out);
    }
}
