//! The handler that hears of a dialog that was left unfinished.

use std::time::Instant;

use vise_state::{Flags, Session};

use crate::{Answer, Call, Engine, Failure};

impl Engine {
    /// The symbol of the handler that [`abandon`](Self::abandon) runs.
    pub const ABANDONED: &str = "_abandoned";

    /// Runs the `_abandoned` handler for a session's open dialog, if there are both. It gets the
    /// dialog's screen and answers, and no input. What it does to the data and the application's flags
    /// stays. The dialog is left as it is, so the host program must see to it that this runs only once.
    pub async fn abandon(
        &self,
        session: &mut Session,
        deadline: Option<Instant>,
    ) -> Result<(), Failure> {
        let application = self.application();
        let Some(handler) = self
            .abandoned
            .as_ref()
            .filter(|_| application.can_continue(session))
        else {
            return Ok(());
        };
        let call = Call {
            application,
            // No handler of the dialog has this seed, since each adds to the path or the turn.
            key_seed: !session.path,
            session,
            symbol: Self::ABANDONED,
            input: "",
            deadline,
            time: None,
            saves: 0,
        };
        let reply = match handler.call(call) {
            Answer::Now(outcome) => outcome,
            Answer::Later(outcome) => outcome.await,
        }?;
        let (reset, set) = (
            application.flag_numbers(&reply.reset)?,
            application.flag_numbers(&reply.set)?,
        );
        for (flags, on) in [(reset, false), (set, true)] {
            for flag in flags.into_iter().filter(|flag| *flag >= Flags::FIRST_USER) {
                session.flags.set(flag, on);
            }
        }
        Ok(())
    }
}
