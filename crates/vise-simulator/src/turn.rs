//! One turn, with all that the page shows of it.

use vise_engine::{
    Application, Engine, Fault, FaultKind, Flags, Language, Outcome, SavedForm, Screen, Session,
};
use vise_render::RenderError;
use vise_state::Dialog;
use vise_store::Revision;
use vise_vm::flow::Instruction;

use crate::handler_result::HandlerResult;
use crate::release::Release;
use crate::stack::{self, Frame};
use crate::tracer::{Step, Tracer};

/// A turn holds names and no ids, so it outlasts the release that it ran in.
#[derive(Clone)]
pub(crate) struct Turn {
    /// There is no input when the turn dials.
    pub(crate) input: Option<String>,
    /// Whether the input answered a secret, so that the page must not show it.
    pub(crate) is_secret: bool,
    /// The name of the screen that took the input.
    pub(crate) previous_screen_name: String,
    /// The name of the screen that the turn led to. With no flow's screen, it is that of the node or flow.
    pub(crate) screen_name: String,
    pub(crate) result: Result<Screen, Fault>,
    /// The whole text of a screen that does not fit.
    pub(crate) overflowing_text: Option<String>,
    pub(crate) steps: Vec<Step>,
    pub(crate) steps_left_out: usize,
    /// What the input did if it ran no code.
    pub(crate) direct_effects: Vec<String>,
    pub(crate) frames: Vec<Frame>,
    pub(crate) answered_screens: Vec<String>,
    pub(crate) results: Vec<HandlerResult>,
    /// The symbols whose handlers were stood in for.
    pub(crate) stubbed: Vec<String>,
    pub(crate) saved_forms: Vec<SavedForm>,
    /// The VM's own flags that were set at the end, as far as they concern the author.
    pub(crate) built_in_flags: Vec<u32>,
}

impl Turn {
    /// Takes a turn on one of the release's engines. With no input, it hangs up and dials.
    pub(crate) fn take(
        release: &Release,
        engine: &Engine,
        session: &mut Session,
        input: Option<&str>,
        stubs: &[HandlerResult],
    ) -> Self {
        let application = engine.application();
        if input.is_none() {
            session.dialog.end();
        }
        let call = session.call.get_or_insert_default();
        // The id is new in every turn: after a step back, the count of turns no longer keeps idempotency keys apart.
        call.id = format!("dev-{:x}", Revision::random().0);
        let root = release.setup().root(application, &call.service_code);
        let previous_screen_name = application.screen_name(&session.dialog).to_string();
        let open = application.program().open_instruction(&session.dialog);
        let asks_secret = matches!(open, Some(Instruction::Ask(ask)) if ask.reader.is_secret());

        let mut tracer = Tracer::new(application, session, stubs);
        let result = engine
            .begin(session, input.unwrap_or_default())
            .root(root.unwrap_or(application.program().root()))
            .observe(&mut tracer)
            .run();
        let direct_effects = tracer.finish(session);

        let dialog = &tracer.dialog;
        let first_flag = if dialog.is_in_flow() {
            Flags::TERMINATE
        } else {
            0
        };
        let built_in_flags =
            (first_flag..Flags::FIRST_USER).filter(|flag| session.flags.get(*flag));
        Self {
            input: input.map(str::to_owned),
            is_secret: asks_secret && direct_effects.is_empty(),
            previous_screen_name,
            screen_name: match &result {
                Ok(screen) => screen.name.to_string(),
                Err(_) if dialog.flow.screen.is_some() => {
                    application.screen_name(dialog).to_string()
                }
                Err(fault) => fault.node.clone(),
            },
            overflowing_text: overflowing_text(
                &result,
                application,
                dialog,
                application.language_of(session),
            ),
            result,
            direct_effects,
            frames: stack::frames(application, dialog),
            answered_screens: stack::answered_screens(application, dialog),
            steps: tracer.steps,
            steps_left_out: tracer.steps_left_out,
            results: tracer.results,
            stubbed: stubs.iter().map(|stub| stub.symbol.clone()).collect(),
            built_in_flags: built_in_flags.collect(),
            saved_forms: std::mem::take(&mut session.saved_forms),
        }
    }

    /// Draws the session's open screen in place of the one that the turn showed, if it has one.
    pub(crate) fn redrawn(mut self, engine: &Engine, session: &Session) -> Option<Self> {
        let application = engine.application();
        self.result = engine.current_screen(session)?;
        self.overflowing_text = overflowing_text(
            &self.result,
            application,
            &session.dialog,
            application.language_of(session),
        );
        Some(self)
    }

    /// The current node or flow.
    pub(crate) fn node(&self) -> &str {
        match &self.result {
            Ok(screen) => &screen.node,
            Err(fault) => &fault.node,
        }
    }

    /// Whether the turn ended at a node, or ran code of it on the way.
    pub(crate) fn visits(&self, node: &str) -> bool {
        self.node() == node || self.steps.iter().any(|step| step.node == node)
    }

    pub(crate) fn ends_call(&self) -> bool {
        self.result.as_ref().map_or(true, |screen| screen.end)
    }

    /// What a symbol's handler gave last.
    pub(crate) fn outcome(&self, symbol: &str) -> Option<&Outcome> {
        let result = self
            .results
            .iter()
            .rfind(|result| result.symbol == symbol)?;
        Some(&result.outcome)
    }

    /// The symbols whose handlers failed.
    pub(crate) fn failures(&self) -> impl Iterator<Item = &str> {
        let failed = self.results.iter().filter(|result| result.outcome.is_err());
        failed.map(|result| result.symbol.as_str())
    }
}

fn overflowing_text(
    result: &Result<Screen, Fault>,
    application: &Application,
    dialog: &Dialog,
    language: Option<Language>,
) -> Option<String> {
    match result.as_ref().err()?.kind {
        FaultKind::Screen(RenderError::Overflow(_) | RenderError::MenuOverflow(_)) => {
            application.draw_unlimited(dialog, language).ok()
        }
        _ => None,
    }
}
