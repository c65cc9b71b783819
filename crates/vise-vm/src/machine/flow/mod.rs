//! The instructions of flows, one arm each.

mod answers;
mod frames;
mod replies;

use vise_state::flow::{Binding, Choices, OpenScreen};
use vise_state::store::SubmissionId;
use vise_state::{Dialog, Position, SavedForm, Session};

use super::{Purpose, State, Step, Vm};
use crate::flow::{
    Flow, Handler, Instruction, Menu, Pick, Refusal, Screen, Source, TextId, value_of,
};
use crate::{FaultKind, MAX_RECALLED_BYTES, idempotency_key, path};

impl<'a> Vm<'a> {
    #[inline(never)]
    pub(super) fn execute_flow(&mut self, session: &mut Session, position: Position) -> Step {
        let Some(instruction) = self.program.flow_instruction(position) else {
            return Ok(());
        };
        if let Some(typed) = self.typed.take() {
            return self.take_answer(session, instruction, typed);
        }

        match instruction {
            Instruction::Enter => self.enter(session, position.node),
            Instruction::Ask(ask) => self.show(&mut session.dialog, &ask.screen, Choices::None),
            Instruction::Menu(menu) => self.show_menu(session, menu, instruction.is_end()),
            Instruction::Pick(Pick {
                source: Source::Named(handler, _),
                ..
            })
            | Instruction::Get(handler, _) => {
                self.wait_for_handler(handler, instruction);
            }
            Instruction::Pick(pick) => self.show(&mut session.dialog, &pick.screen, Choices::None),
            Instruction::Run(handler, _) => {
                self.pass_point_of_no_return(session, position);
                self.wait_for_handler(handler, instruction);
            }
            Instruction::Save(form) => {
                self.pass_point_of_no_return(session, position);
                self.save(session, form);
            }
            Instruction::Keep(name) => {
                let value = value_of(session, name).to_owned();
                session.data.set(name, value).map_err(FaultKind::DataFull)?;
            }
            Instruction::Recall(name, size) => {
                let value = session.data.get(name).unwrap_or_default();
                if bound_bytes(&session.dialog) + value.len() > MAX_RECALLED_BYTES {
                    return Err(FaultKind::TooMuchRecalled);
                }
                session
                    .dialog
                    .flow
                    .bindings
                    .push(Binding::new(name, value, *size));
            }
            Instruction::SetFlag(flag, on) => session.flags.set(*flag, *on),
            Instruction::SetLanguage(language) => session.language = Some(*language),
            Instruction::Jump(target) => jump(&mut session.dialog, *target),
            Instruction::JumpUnless(condition, target) => {
                if !condition.holds(session) {
                    jump(&mut session.dialog, *target);
                }
            }
            Instruction::Do(flow) => self.descend(&mut session.dialog, flow, position.index + 1)?,
            Instruction::Return => frames::ascend(&mut session.dialog)?,
            Instruction::Again => {
                frames::forget_current_flow(&mut session.dialog.flow);
                jump(&mut session.dialog, Flow::START);
            }
            Instruction::Go(name) => self.start_afresh(session, name)?,
        }
        Ok(())
    }

    /// Shows the screen of the instruction that is running, which runs again to take the answer.
    fn show(&mut self, dialog: &mut Dialog, screen: &Screen, choices: Choices) {
        let index = self.index();
        dialog.flow.screen = Some(OpenScreen::new(&screen.name, index, choices));
        dialog.page = 0;
        jump(dialog, index);
        self.state = State::Showing;
    }

    fn show_menu(&mut self, session: &mut Session, menu: &Menu, is_end: bool) {
        let offered: Vec<u32> = (0..)
            .zip(&menu.entries)
            .filter(|(_, entry)| {
                entry
                    .condition
                    .as_ref()
                    .is_none_or(|condition| condition.holds(session))
            })
            .map(|(index, _)| index)
            .collect();
        let dialog = &mut session.dialog;
        let is_last = is_end || offered.is_empty() && !dialog.flow.has_back();
        self.show(dialog, &menu.screen, Choices::Listed(offered));
        if is_last {
            dialog.pending.clear();
        }
    }

    fn wait_for_handler(&mut self, handler: &Handler, instruction: &'a Instruction) {
        // The linker has numbered every symbol that a flow names.
        if let Some(symbol) = self.program.symbol(&handler.symbol) {
            self.state = State::Waiting(symbol, Purpose::Flow(instruction));
        }
    }

    /// Back cannot cross a change, so the path from here on never repeats, and neither do its keys.
    fn pass_point_of_no_return(&self, session: &mut Session, position: Position) {
        session.dialog.flow.forget_history();
        path::extend(session, self.program.node_name(position.node).as_bytes());
        path::extend(session, &position.index.to_le_bytes());
    }

    fn save(&self, session: &mut Session, form: &str) {
        let answers = session.dialog.flow.answers();
        let saved = SavedForm::new(
            form,
            SubmissionId(idempotency_key(session, session.path)),
            self.now_ms,
            session.id(),
            session.language.or(self.program.options.language),
            answers
                .map(|binding| (binding.name.to_string(), binding.value.clone()))
                .collect(),
        );
        session.saved_forms.push(saved);
    }

    /// The index of the instruction that is running.
    fn index(&self) -> u32 {
        self.position.map_or(0, |position| position.index)
    }

    fn text(&self, text: TextId, session: &Session) -> String {
        self.texts
            .map(|texts| texts.text(text, session))
            .unwrap_or_default()
    }

    fn reason(&self, refusal: &Refusal, session: &Session) -> String {
        self.texts.map_or_else(
            || refusal.label.to_owned(),
            |texts| texts.reason(refusal, session),
        )
    }

    pub(super) fn built_in_reason(&self, label: &'static str, session: &Session) -> String {
        self.reason(&Refusal::new(label), session)
    }
}

/// Makes an instruction of the current flow the next one to run.
fn jump(dialog: &mut Dialog, index: u32) {
    dialog.pending.clear();
    if let Some(node) = dialog.node() {
        dialog.pending.push(Position { node, index });
    }
}

fn bound_bytes(dialog: &Dialog) -> usize {
    dialog
        .flow
        .bindings
        .iter()
        .map(|binding| binding.value.len())
        .sum()
}
