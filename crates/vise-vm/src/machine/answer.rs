//! What a handler's answer does to the session.

use vise_state::{Dialog, Flags, Language, Notice, Session, Showing, SymbolId, Value};

use super::{Purpose, State, Vm};
use crate::Rejection;

impl Vm<'_> {
    /// Answers a [`Yield::Call`](super::Yield::Call) with content, flags to reset and flags to set.
    ///
    /// A rejected answer has been taken as a failure with status 0; the turn goes on either way.
    #[inline]
    pub fn answer(
        &mut self,
        session: &mut Session,
        content: String,
        reset: &[u32],
        set: &[u32],
    ) -> Result<(), Rejection> {
        let State::Calling(symbol, purpose) = self.state else {
            return Ok(());
        };
        let language = match self.vet(&session.dialog, symbol, purpose, &content, reset, set) {
            Ok(language) => language,
            Err(rejection) => {
                self.fail(session, 0);
                return Err(rejection);
            }
        };
        for (flags, on) in [(reset, false), (set, true)] {
            for &flag in flags
                .iter()
                .filter(|flag| **flag >= Flags::TERMINATE && **flag != Flags::LANG)
            {
                session.flags.set(flag, on);
            }
        }
        session.language = language.or(session.language);
        self.state = State::Running;
        if session.flags.get(Flags::TERMINATE) {
            terminate(&mut session.dialog, &content);
            self.state = State::Showing;
        }
        keep(&mut session.dialog, symbol, purpose, content);
        Ok(())
    }

    /// Answers a [`Yield::Call`](super::Yield::Call) with a failure.
    #[cold]
    pub fn fail(&mut self, session: &mut Session, status: i64) {
        if let State::Calling(symbol, _) = self.state {
            session.flags.set(Flags::LOADFAIL, true);
            session.dialog.notice = Some(Notice::Failure { symbol, status });
            self.state = State::Failed;
        }
    }

    /// Checks an answer before any of it is applied, and gives the language that it chooses.
    #[inline]
    fn vet(
        &self,
        dialog: &Dialog,
        symbol: SymbolId,
        purpose: Purpose,
        content: &str,
        reset: &[u32],
        set: &[u32],
    ) -> Result<Option<Language>, Rejection> {
        let size = match purpose {
            Purpose::First => 0,
            Purpose::Load { size } => size,
            Purpose::Reload => dialog.value(symbol).map_or(0, |value| value.size),
        };
        if size > 0 && content.len() > size as usize {
            return Err(Rejection::OverSize {
                length: content.len(),
                size,
            });
        }
        let others = dialog.values.iter().filter(|value| value.symbol != symbol);
        let needed = others.map(|value| value.text.len()).sum::<usize>() + content.len();
        let limit = self.program.options.cache_size;
        if needed > limit {
            return Err(Rejection::OverCache { needed, limit });
        }
        if let Some(flag) = reset.iter().chain(set).find(|flag| **flag >= Flags::COUNT) {
            return Err(Rejection::UnknownFlag(*flag));
        }
        let language = set.contains(&Flags::LANG).then(|| content.parse());
        language.transpose().map_err(|_| Rejection::UnknownLanguage)
    }
}

#[cold]
fn terminate(dialog: &mut Dialog, content: &str) {
    dialog.pending.clear();
    if content.is_empty() {
        dialog.showing = Showing::NodeIfDrawable;
    } else {
        dialog.showing = Showing::Farewell(content.to_owned());
        dialog.notice = None;
        dialog.page = 0;
    }
}

#[inline]
fn keep(dialog: &mut Dialog, symbol: SymbolId, purpose: Purpose, content: String) {
    match purpose {
        Purpose::First => {}
        Purpose::Load { size } => {
            let frame = dialog.stack.len().saturating_sub(1) as u32;
            dialog.values.push(Value::new(symbol, frame, size, content));
            dialog.view.last_loaded = Some(symbol);
        }
        Purpose::Reload => {
            if let Some(value) = dialog
                .values
                .iter_mut()
                .find(|value| value.symbol == symbol)
            {
                value.text = content.into();
            }
            dialog.view.expose(symbol);
        }
    }
}
