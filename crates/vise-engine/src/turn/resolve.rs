//! Finds a symbol's content, and hands it to the VM.

use smallvec::SmallVec;
use vise_state::SymbolId;

use super::Turn;
use crate::{Answer, Call, Failure, Fault, FaultKind, Flag, Outcome, Reply, development};

impl Turn<'_> {
    /// Tries the observer, the handler, fixed content and the built-in handlers, in that order.
    #[inline]
    pub(super) fn ask(&mut self, symbol: SymbolId) -> Option<Answer<'_>> {
        let application = self.engine.application();
        let mut call = Call {
            application,
            session: self.session,
            symbol,
            input: self.vm.input(),
            index: self.calls,
            deadline: self.deadline,
        };
        self.calls += 1;
        if let Some(outcome) = self
            .observer
            .as_mut()
            .and_then(|observer| observer.intercept(&mut call))
        {
            return Some(Answer::Now(outcome));
        }
        if let Some(handler) = self.engine.handler_of(symbol) {
            return Some(handler.call(call));
        }
        Some(Answer::Now(
            match application.content(call.symbol(), call.language()) {
                Some(fixed) => Ok(Reply::new(fixed.text.as_str())),
                None => development::find(call.symbol())?(&call),
            },
        ))
    }

    /// Applies an outcome; `None` means that nothing could give one.
    #[inline]
    pub(super) fn settle(
        &mut self,
        symbol: SymbolId,
        outcome: Option<Outcome>,
    ) -> Result<(), Fault> {
        let program = self.engine.application().program();
        let Some(outcome) = outcome else {
            return Err(self.fault(FaultKind::MissingHandler(
                program.symbol_name(symbol).to_owned(),
            )));
        };
        let failure = outcome.and_then(|reply| self.apply(reply)).err();
        if let Some(failure) = &failure {
            // Does nothing if the VM has already taken a rejected reply as the failure.
            self.vm.fail(self.session, failure.status);
            tracing::warn!(symbol = ?program.symbol_name(symbol), "a handler failed with {failure}");
        }
        if let Some(observer) = &mut self.observer {
            observer.resolved(program.symbol_name(symbol), failure.as_ref());
        }
        Ok(())
    }

    #[inline]
    fn apply(&mut self, reply: Reply) -> Result<(), Failure> {
        if reply.reset.is_empty() && reply.set.is_empty() {
            return Ok(self.vm.answer(self.session, reply.content, &[], &[])?);
        }
        let mut numbers = SmallVec::<[u32; 8]>::new();
        for flag in reply.reset.iter().chain(&reply.set) {
            numbers.push(self.number_of(flag)?);
        }
        let (reset, set) = numbers.split_at(reply.reset.len());
        Ok(self.vm.answer(self.session, reply.content, reset, set)?)
    }

    fn number_of(&self, flag: &Flag) -> Result<u32, Failure> {
        match flag {
            Flag::Number(number) => Ok(*number),
            Flag::Name(name) => self.engine.application().flag_number(name).ok_or_else(|| {
                Failure::because(format!(
                    "no flag is named {name:?}; declare it under `[flags]` in vise.toml"
                ))
            }),
        }
    }
}
