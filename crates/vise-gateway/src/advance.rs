//! Carries out a verdict on a session.

use vise_engine::{Engine, Session};
use vise_state::LastReply;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::clock::Clock;
use crate::context::Context;
use crate::dial;
use crate::incoming::Incoming;
use crate::outcome::Outcome;
use crate::reply::{CONTINUE, RESTART, Reply};
use crate::request::Kind;
use crate::run::{Inputs, phone_call, run};
use crate::verdict::{Verdict, silence};

/// How many of a subscriber's earlier calls are remembered, so that their late requests change nothing.
const EARLIER_CALLS: usize = 8;

pub(crate) async fn answer(
    context: &Context,
    engine: &Engine,
    incoming: &Incoming<'_>,
    session: &mut Session,
    verdict: Verdict,
    clock: Clock,
) -> (Reply, Outcome) {
    let mut step = Step {
        context,
        engine,
        incoming,
        session,
        clock,
        outcome: Outcome::default(),
    };
    let next = step.decide(verdict);
    let Step { mut outcome, .. } = step;
    let reply = match next {
        Next::Send(reply) => reply,
        Next::Run(inputs) => run(context, engine, session, inputs, clock, &mut outcome).await,
    };
    if verdict.may_run_handlers() || verdict == Verdict::Skip {
        phone_call(session).last_seen_ms =
            clock.arrived_ms + clock.arrived.elapsed().as_millis() as u64;
    }
    (reply, outcome)
}

/// Whether the request shows that the subscriber has left the open dialog. One who dials again in time
/// and is offered it has not.
pub(crate) fn leaves_dialog(
    context: &Context,
    engine: &Engine,
    incoming: &Incoming<'_>,
    session: &Session,
    verdict: Verdict,
    clock: Clock,
) -> bool {
    let Some(call) = session.call.as_deref() else {
        return false;
    };
    match verdict {
        Verdict::HangUp | Verdict::Reopen => true,
        Verdict::Open => {
            silence(call, clock.arrived_ms) > context.settings.idle_timeout
                || !is_offered(context, engine, incoming, session, clock)
        }
        Verdict::Input { start, end } => {
            call.reply != LastReply::Screen
                && incoming.request.text.get(start..end).map(str::trim) == Some(RESTART)
        }
        _ => false,
    }
}

/// Whether a new call is offered the open dialog. A subscriber who dials a shortcut, or the code of
/// another root, has said where to go.
fn is_offered(
    context: &Context,
    engine: &Engine,
    incoming: &Incoming<'_>,
    session: &Session,
    clock: Clock,
) -> bool {
    let root_of = |code: &str| context.settings.root_of(engine.application(), code);
    incoming.shortcuts.is_empty()
        && is_resumable(context, engine, session, clock)
        && session
            .call
            .as_ref()
            .is_some_and(|call| root_of(&call.service_code) == root_of(incoming.service_code))
}

fn is_resumable(context: &Context, engine: &Engine, session: &Session, clock: Clock) -> bool {
    let (Some(window), Some(call)) = (context.settings.resume, &session.call) else {
        return false;
    };
    let mut flags = engine.application().settings().flags.iter();
    session.dialog.is_open()
        && !session.dialog.has_secret
        && !call.at_first_screen
        && silence(call, clock.arrived_ms) <= window
        && !flags.any(|flag| flag.dialog_scoped && session.flags.get(flag.number))
}

enum Next<'r> {
    Send(Reply),
    Run(Inputs<'r>),
}

struct Step<'a, 'r> {
    context: &'a Context,
    engine: &'a Engine,
    incoming: &'r Incoming<'r>,
    session: &'a mut Session,
    clock: Clock,
    outcome: Outcome,
}

impl<'r> Step<'_, 'r> {
    fn decide(&mut self, verdict: Verdict) -> Next<'r> {
        let (application, incoming) = (self.engine.application(), self.incoming);
        let request = incoming.request;
        match verdict {
            Verdict::Open => {
                // Where a session has no record of a call, the text may be that of a call in progress,
                // whose inputs have all been applied once.
                let is_forgotten = self.session.call.is_none() && self.session.turns > 0;
                let may_be_replay = is_forgotten && request.kind.is_cumulative();
                let is_offered = is_offered(
                    self.context,
                    self.engine,
                    incoming,
                    self.session,
                    self.clock,
                );
                self.record_new_call();
                self.open(
                    is_offered,
                    if may_be_replay {
                        ""
                    } else {
                        &incoming.shortcuts
                    },
                )
            }
            Verdict::Reopen => {
                self.record_request();
                self.open(self.is_resumable(), "")
            }
            Verdict::Input { start, end } => {
                let input = request.text.get(start..end).unwrap_or("");
                self.record_request();
                match phone_call(self.session).reply {
                    LastReply::Screen => Next::Run(Inputs::One { input, start }),
                    _ => self.answer_offer(input),
                }
            }
            Verdict::Skip => {
                self.record_request();
                Next::Send(Reply::again(application, self.session, None))
            }
            Verdict::Repeat => Next::Send(self.repeat()),
            Verdict::Late | Verdict::Status { is_going_on: true } => {
                Next::Send(Reply::again(application, self.session, None))
            }
            Verdict::Stale | Verdict::Status { is_going_on: false } => {
                Next::Send(Reply::fault(application, Some(self.session)))
            }
            Verdict::HangUp => {
                self.hang_up();
                Next::Send(Reply::none())
            }
            Verdict::Ignore => Next::Send(Reply::none()),
        }
    }

    fn record_new_call(&mut self) {
        self.outcome.counts.count_call(self.clock.day());
        let mark = self.incoming.mark;
        if let Some(call) = &mut self.session.call {
            call.earlier.retain(|earlier| *earlier != mark);
            if call.mark != mark {
                let forgotten = (call.earlier.len() + 1).saturating_sub(EARLIER_CALLS);
                call.earlier.drain(..forgotten);
                call.earlier.push(call.mark);
            }
        }
        self.record_request();
        let call = phone_call(self.session);
        (call.mark, call.requests, call.opening_repeated) = (mark, 0, false);
        call.service_code = match dial::bare(self.incoming.service_code) {
            "" => String::new(),
            code => ["*", code, "#"].concat(),
        };
        self.incoming.network().clone_into(&mut call.network);
        self.incoming.gateway.clone_into(&mut call.gateway);
        call.position = self.incoming.position();
    }

    fn record_request(&mut self) {
        self.outcome.is_changed = true;
        let call = phone_call(self.session);
        let request = self.incoming.request;
        // A request without an id says nothing of how far a named call has come. An unmarked call
        // that has no numbers keeps the shape of its opening here.
        let keeps_shape = request.kind == Kind::Unmarked && request.sequence.is_none();
        if request.call_id.is_some() && !keeps_shape {
            call.position = self.incoming.position();
        }
        call.requests = call.requests.saturating_add(1);
        call.quote = None;
    }

    fn record_abandoned(&mut self) {
        if phone_call(self.session).reply == LastReply::Screen {
            let (application, dialog) = (self.engine.application(), &self.session.dialog);
            self.outcome.abandoned_at = dialog.node().map(|_| application.screen_name(dialog));
        }
    }

    fn is_resumable(&self) -> bool {
        is_resumable(self.context, self.engine, self.session, self.clock)
    }

    fn open(&mut self, is_offered: bool, shortcuts: &'r str) -> Next<'r> {
        self.record_abandoned();
        if is_offered {
            return self.offer(LastReply::Offer);
        }
        self.start(shortcuts)
    }

    fn offer(&mut self, form: LastReply) -> Next<'r> {
        let Some(offer) = Reply::offer(
            self.engine.application(),
            self.session,
            form == LastReply::OfferAgain,
        ) else {
            tracing::warn!(
                "the offer to resume does not fit a screen; shorten `_resume_continue` and `_resume_restart`"
            );
            return self.start("");
        };
        phone_call(self.session).reply = form;
        Next::Send(offer)
    }

    fn answer_offer(&mut self, input: &str) -> Next<'r> {
        match input.trim() {
            CONTINUE => {
                self.outcome.is_resumed = true;
                self.session.dialog.notice = None;
                if let Some(screen) = &mut self.session.dialog.flow.screen {
                    screen.reason = None;
                }
                phone_call(self.session).reply = LastReply::Screen;
                Next::Send(Reply::again(self.engine.application(), self.session, None))
            }
            RESTART => self.start(""),
            _ => self.offer(LastReply::OfferAgain),
        }
    }

    /// The dialog's id comes from stored state and the request alone, so that an opening that is
    /// tried again after a crash has the same idempotency keys.
    fn start(&mut self, shortcuts: &'r str) -> Next<'r> {
        self.session.dialog.end();
        let call = phone_call(self.session);
        let mut seed = u64::from(call.mark);
        if call.id.is_empty() && self.incoming.request.call_id.is_none() {
            // Nothing else tells this session from one of the same subscriber that was deleted.
            seed ^= u64::from(self.clock.day());
        }
        call.id = format!("{:016x}", xxh3_64_with_seed(call.id.as_bytes(), seed));
        (call.at_first_screen, call.is_abandoned) = (true, false);
        let root = self
            .context
            .settings
            .root_of(self.engine.application(), &call.service_code);
        Next::Run(Inputs::Opening { root, shortcuts })
    }

    fn repeat(&mut self) -> Reply {
        let (request, call) = (self.incoming.request, phone_call(self.session));
        if request.kind == Kind::Cumulative && request.text.is_empty() && !call.opening_repeated {
            call.opening_repeated = true;
            self.outcome.is_changed = true;
        }
        let typed = if call.requests == 0 {
            &self.incoming.shortcuts
        } else {
            request.text
        };
        Reply::again(self.engine.application(), self.session, Some(typed))
    }

    fn hang_up(&mut self) {
        self.outcome.is_changed = true;
        self.record_abandoned();
        if !self.is_resumable() {
            self.session.dialog.end();
            // A repeat is timed from the notice, but an offer to resume from the latest screen.
            phone_call(self.session).last_seen_ms = self.clock.arrived_ms;
        }
        let call = phone_call(self.session);
        (call.reply, call.quote) = (LastReply::HungUp, None);
    }
}
