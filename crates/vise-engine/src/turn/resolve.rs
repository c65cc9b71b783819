//! Finds a symbol's content, and hands it to the VM.

use vise_state::SymbolId;
use vise_vm::flow::Instruction;

use super::Turn;
use crate::{Answer, Call, Failure, Fault, FaultKind, Outcome, Reply, development};

impl Turn<'_> {
    /// Asks the observer, and then the symbol's handler.
    pub(super) fn ask(&mut self, symbol: SymbolId) -> Option<Answer<'_>> {
        let application = self.engine.application();
        let mut call = Call {
            application,
            key_seed: self.vm.key_seed(self.session),
            session: self.session,
            symbol: application.program().symbol_name(symbol),
            input: self.vm.handler_input(),
            deadline: self.deadline,
            time: self.time,
            saves: 0,
        };
        match self
            .observer
            .as_mut()
            .and_then(|observer| observer.intercept(&mut call))
        {
            Some(outcome) => Some(Answer::Now(outcome)),
            None => Some(self.engine.handler_of(symbol)?.call(call)),
        }
    }

    /// Applies a handler's outcome. With none, tries a list, fixed content and the built-in handlers.
    pub(super) fn settle(
        &mut self,
        symbol: SymbolId,
        outcome: Option<Outcome>,
    ) -> Result<(), Fault> {
        let name = self.engine.application().program().symbol_name(symbol);
        if let (Some(observer), Some(outcome)) = (&mut self.observer, &outcome) {
            observer.replied(name, outcome, self.session);
        }
        let outcome = match outcome {
            Some(outcome) => outcome,
            None if self.vm.use_list(self.session) => return Ok(()),
            None => self.without_handler(name)?,
        };
        let failure = outcome.and_then(|reply| self.apply(reply)).err();
        if let Some(failure) = &failure {
            // This does nothing if the VM has already taken a rejected reply as the failure.
            self.vm.fail(self.session, failure.status);
            tracing::warn!(symbol = ?name, "a handler failed with {failure}");
        }
        if let Some(observer) = &mut self.observer {
            observer.resolved(name, failure.as_ref());
        }
        Ok(())
    }

    fn without_handler(&mut self, symbol: &str) -> Result<Outcome, Fault> {
        let application = self.engine.application();
        let running = self
            .vm
            .position()
            .and_then(|position| application.program().flow_instruction(position));
        if let Some(Instruction::Pick(_)) = running {
            return Err(self.fault(FaultKind::MissingRows(symbol.to_owned())));
        }
        if let Some(fixed) = application.content(symbol, application.language_of(self.session)) {
            return Ok(Ok(Reply::new(fixed.text.as_str())));
        }
        match development::find(symbol) {
            Some(handler) => Ok(handler(application, self.session)),
            None => Err(self.fault(FaultKind::MissingHandler(symbol.to_owned()))),
        }
    }

    fn apply(&mut self, reply: Reply) -> Result<(), Failure> {
        let application = self.engine.application();
        let (reset, set) = (
            application.flag_numbers(&reply.reset)?,
            application.flag_numbers(&reply.set)?,
        );
        let mut numbered = vise_vm::Reply::default();
        (numbered.content, numbered.reset, numbered.set) = (reply.content, &reset, &set);
        (numbered.refusal, numbered.accepts) = (reply.refusal, reply.accepts);
        (numbered.rows, numbered.fields) = (reply.rows, reply.fields);
        Ok(self.vm.reply(self.session, numbered)?)
    }
}
