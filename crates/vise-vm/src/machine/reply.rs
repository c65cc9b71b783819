//! What a handler's reply does to the session.

use vise_state::flow::{FlowState, Row};
use vise_state::{
    Dialog, Flags, Language, Name, Notice, Session, Showing, SymbolId, Value, ValueText,
};

use super::{Purpose, State, Vm};
use crate::Rejection;

/// All that a handler can return. Assembly uses only the content and the flags.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Reply<'a> {
    /// The value.
    pub content: String,
    /// The flags to reset. Resets apply first.
    pub reset: &'a [u32],
    /// The flags to set.
    pub set: &'a [u32],
    /// Why the handler refuses, if it does.
    pub refusal: Option<String>,
    /// Whether a `check` accepts the answer.
    pub accepts: bool,
    /// The rows of a pick.
    pub rows: Vec<Row>,
    /// The values of a statement's `field` options.
    pub fields: Vec<(Name, ValueText)>,
}

impl Reply<'_> {
    pub(super) fn terminates(&self) -> bool {
        self.set.contains(&Flags::TERMINATE)
    }
}

impl Vm<'_> {
    /// Answers a [`Yield::Call`](super::Yield::Call) with content, flags to reset and flags to set.
    ///
    /// A rejected answer has been taken as a failure with status 0; the turn goes on either way.
    pub fn answer(
        &mut self,
        session: &mut Session,
        content: String,
        reset: &[u32],
        set: &[u32],
    ) -> Result<(), Rejection> {
        self.reply(
            session,
            Reply {
                content,
                reset,
                set,
                ..Reply::default()
            },
        )
    }

    /// The same, with all that a handler can return to a flow.
    pub fn reply(&mut self, session: &mut Session, mut reply: Reply<'_>) -> Result<(), Rejection> {
        let State::Waiting(symbol, purpose) = self.state else {
            return Ok(());
        };
        let checked = match purpose {
            Purpose::Flow(instruction) => {
                self.check_flow_reply(&session.dialog, instruction, &mut reply)
            }
            _ => self.check_content(&session.dialog, symbol, purpose, &reply),
        };
        let language = checked
            .and_then(|()| chosen_language(&reply))
            .inspect_err(|_| self.fail(session, 0))?;

        for (flags, on) in [(reply.reset, false), (reply.set, true)] {
            for &flag in flags
                .iter()
                .filter(|flag| **flag >= Flags::TERMINATE && **flag != Flags::LANG)
            {
                session.flags.set(flag, on);
            }
        }
        session.language = language.or(session.language);
        self.state = State::Running;
        let is_over = session.flags.get(Flags::TERMINATE);
        if is_over {
            let refusal = reply
                .refusal
                .as_deref()
                .filter(|_| reply.content.is_empty());
            self.end_with(&mut session.dialog, refusal.unwrap_or(&reply.content));
        }
        match purpose {
            Purpose::First => {}
            Purpose::Load { size } => load(&mut session.dialog, symbol, size, reply.content),
            Purpose::Reload => self.reload(&mut session.dialog, symbol, reply.content),
            Purpose::Flow(_) if is_over => {}
            Purpose::Flow(instruction) => self.take_flow_reply(session, instruction, reply),
        }
        Ok(())
    }

    /// Answers a [`Yield::Call`](super::Yield::Call) with a failure.
    pub fn fail(&mut self, session: &mut Session, status: i64) {
        let State::Waiting(symbol, purpose) = self.state else {
            return;
        };
        session.flags.set(Flags::LOADFAIL, true);
        if let Purpose::Flow(instruction) = purpose {
            self.take_flow_failure(session, instruction);
        } else if session
            .dialog
            .node()
            .is_some_and(|node| self.program.is_flow(node))
        {
            // No symbol or status reaches the subscriber of a flow, not even that of `_first`.
            let text = self.built_in_reason("_fault", session);
            self.end_with(&mut session.dialog, &text);
        } else {
            session.dialog.notice = Some(Notice::Failure { symbol, status });
            self.state = State::Failed;
        }
    }

    /// Checks a reply to assembly before any of it is applied.
    fn check_content(
        &self,
        dialog: &Dialog,
        symbol: SymbolId,
        purpose: Purpose<'_>,
        reply: &Reply<'_>,
    ) -> Result<(), Rejection> {
        if reply.refusal.is_some() {
            return Err(Rejection::RefusalOutsideFlow);
        }
        let length = reply.content.len();
        let size = match purpose {
            Purpose::Load { size } => size,
            Purpose::Reload if self.keeps_old_value(dialog, symbol, &reply.content) => {
                return Ok(());
            }
            Purpose::Reload => dialog.value(symbol).map_or(0, |value| value.size),
            Purpose::First | Purpose::Flow(_) => 0,
        };
        if self.is_oversize(length, size) {
            return Err(Rejection::OverSize { length, size });
        }
        let others = dialog.values.iter().filter(|value| value.symbol != symbol);
        self.check_cache(others.map(|value| value.text.len()).sum::<usize>() + length)
    }

    pub(super) fn check_cache(&self, needed: usize) -> Result<(), Rejection> {
        match self.program.options.cache_size {
            limit if needed > limit => Err(Rejection::OverCache { needed, limit }),
            _ => Ok(()),
        }
    }

    fn is_oversize(&self, length: usize, size: u32) -> bool {
        size > 0 && length > size as usize && !self.program.options.fit_values
    }

    fn keeps_old_value(&self, dialog: &Dialog, symbol: SymbolId, content: &str) -> bool {
        let size = dialog.value(symbol).map_or(0, |value| value.size);
        self.program.options.go_vise
            && (content.is_empty() || self.is_oversize(content.len(), size))
    }

    fn reload(&self, dialog: &mut Dialog, symbol: SymbolId, content: String) {
        if !self.keeps_old_value(dialog, symbol, &content)
            && let Some(value) = dialog
                .values
                .iter_mut()
                .find(|value| value.symbol == symbol)
        {
            value.text = content.into();
        }
        dialog.view.expose(symbol);
    }

    /// Makes a text the dialog's last screen. With none, the node's screen is shown if it can be drawn.
    fn end_with(&mut self, dialog: &mut Dialog, text: &str) {
        dialog.pending.clear();
        dialog.flow = FlowState::default();
        if text.is_empty() {
            dialog.showing = Showing::NodeIfDrawable;
        } else {
            dialog.showing = Showing::Farewell(text.to_owned());
            dialog.notice = None;
            dialog.page = 0;
        }
        self.state = State::Showing;
    }
}

/// Checks a reply's flags, and gives the language that it chooses.
fn chosen_language(reply: &Reply<'_>) -> Result<Option<Language>, Rejection> {
    if let Some(flag) = reply
        .reset
        .iter()
        .chain(reply.set)
        .find(|flag| **flag >= Flags::COUNT)
    {
        return Err(Rejection::UnknownFlag(*flag));
    }
    let language = reply
        .set
        .contains(&Flags::LANG)
        .then(|| reply.content.parse());
    language.transpose().map_err(|_| Rejection::UnknownLanguage)
}

fn load(dialog: &mut Dialog, symbol: SymbolId, size: u32, content: String) {
    let frame = dialog.stack.len().saturating_sub(1) as u32;
    dialog.values.push(Value::new(symbol, frame, size, content));
    dialog.view.last_loaded = Some(symbol);
}
