//! What input does on the screen of a flow.

use std::borrow::Cow;

use vise_state::flow::Binding;
use vise_state::{Dialog, Flags, Session};

use super::jump;
use crate::flow::{Ask, Instruction, Pick, REASON, REASON_SIZE, Refusal, Screen, ascii_digits};
use crate::machine::{State, Step, Vm};
use crate::{Choice, Label, path};

impl<'a> Vm<'a> {
    /// Turns the page or goes back, which runs no code. Any other input is left for the screen's instruction.
    pub(in crate::machine) fn take_flow_input(&mut self, session: &mut Session, input: &'a str) {
        let dialog = &mut session.dialog;
        if let Some(screen) = &mut dialog.flow.screen {
            screen.reason = None;
        }
        let cleaned = without_direction_marks(input);
        let key = ascii_digits(&cleaned);
        if self.turn_page(dialog, &key) || self.is_back(dialog, &key) && self.go_back(session) {
            return;
        }
        let dialog = &mut session.dialog;
        let is_secret = matches!(self.program.open_instruction(dialog), Some(Instruction::Ask(ask)) if ask.reader.is_secret());
        self.answer = Some(if is_secret {
            String::new()
        } else {
            cleaned.into_owned()
        });
        self.typed = Some(input);
        if dialog.pending.first().is_some() {
            self.state = State::Starting;
        } else if let Some(screen) = &dialog.flow.screen {
            // A last screen has nothing pending, and runs only to refuse the input.
            jump(dialog, screen.index);
            self.state = State::Running;
        }
    }

    pub(super) fn take_answer(
        &mut self,
        session: &mut Session,
        instruction: &'a Instruction,
        typed: &str,
    ) -> Step {
        // Assembly that runs later in this turn must not compare input of its own.
        session.flags.set(Flags::INMATCH, true);
        self.answer = Some(String::new());
        let input = without_direction_marks(typed);
        if self.is_back(&session.dialog, &ascii_digits(&input)) {
            return self.go_up(session);
        }
        match instruction {
            Instruction::Ask(ask) => self.read_answer(session, instruction, ask, &input),
            _ => self.choose(session, instruction, &ascii_digits(&input)),
        }
        Ok(())
    }

    fn is_back(&self, dialog: &Dialog, key: &str) -> bool {
        key.starts_with(&self.program.options.back)
            && self
                .program
                .back_key(dialog)
                .is_some_and(|back| back == key)
    }

    fn read_answer(
        &mut self,
        session: &mut Session,
        instruction: &'a Instruction,
        ask: &Ask,
        input: &str,
    ) {
        let answer = match ask.reader.read(input, self.now_ms) {
            Ok(answer) => answer,
            Err(refusal) => {
                let reason = self.reason_on(&ask.screen, &refusal, session);
                return self.refuse_answer(&mut session.dialog, ask, reason);
            }
        };
        if ask.reader.is_secret() {
            self.secret = Some(answer.value.to_string());
        } else {
            self.answer = Some(answer.value.to_string());
            let mut binding = Binding::new(&ask.name, answer.value, ask.reader.size());
            (binding.shown, binding.is_answer) = (answer.shown, true);
            // It is bound before the check, which finds it among the answers.
            session.dialog.flow.bindings.push(binding);
        }
        match &ask.check {
            Some(check) => self.wait_for_handler(check, instruction),
            None => self.accept_answer(session, ask),
        }
    }

    pub(super) fn accept_answer(&mut self, session: &mut Session, ask: &Ask) {
        if ask.reader.is_secret() {
            session.dialog.flow.screen = None;
            session.dialog.has_secret = true;
        } else {
            let binding = session.dialog.flow.bindings.pop();
            self.leave_screen(session);
            session.dialog.flow.bindings.extend(binding);
        }
        path::extend(
            session,
            self.answer.as_deref().unwrap_or_default().as_bytes(),
        );
    }

    /// Takes back an answer that its check has not accepted.
    pub(super) fn withdraw_answer(&mut self, dialog: &mut Dialog, ask: &Ask) {
        if !ask.reader.is_secret() {
            dialog.flow.bindings.pop();
        }
        (self.answer, self.secret) = (Some(String::new()), None);
    }

    /// Asks again, or runs the block of `tries`.
    pub(super) fn refuse_answer(&mut self, dialog: &mut Dialog, ask: &Ask, reason: String) {
        let refusals = dialog.flow.screen.as_mut().map_or(0, |screen| {
            screen.refusals = screen.refusals.saturating_add(1);
            screen.refusals
        });
        self.has_refused = true;
        match ask.tries {
            Some((tries, target)) if refusals >= tries => {
                dialog.flow.screen = None;
                dialog.flow.forget_history();
                dialog
                    .flow
                    .bindings
                    .push(Binding::new(REASON, reason, REASON_SIZE));
                jump(dialog, target);
            }
            _ => self.show_again(dialog, reason),
        }
    }

    fn choose(&mut self, session: &mut Session, instruction: &Instruction, input: &str) {
        let language = session.language.or(self.program.options.language);
        let choices = self.program.choices(&session.dialog, language);
        let Some(choice) = self.find_choice(&choices, input, session) else {
            let (screen, refusal) = (instruction.screen(), Refusal::new("_not_offered"));
            let reason = screen.map(|screen| self.reason_on(screen, &refusal, session));
            let is_last = choices.is_empty() && self.program.back_key(&session.dialog).is_none();
            self.show_again(&mut session.dialog, reason.unwrap_or_default());
            if is_last {
                session.dialog.pending.clear();
            }
            return;
        };
        let bindings = match instruction {
            Instruction::Pick(pick) => self.bindings_of(pick, instruction, choice, session),
            _ => Vec::new(),
        };
        // Two rows may share an id, so the key is part of the path too.
        let (step, target) = ([&choice.key, " ", choice.value].concat(), choice.target);
        self.answer = Some(choice.value.to_owned());
        self.leave_screen(session);
        path::extend(session, step.as_bytes());
        session.dialog.flow.bindings.extend(bindings);
        if let Some(target) = target {
            jump(&mut session.dialog, target);
        }
    }

    /// Tries the keys, then a key's number as people also write it, then the labels.
    fn find_choice<'c>(
        &self,
        choices: &'c [Choice<'c>],
        input: &str,
        session: &Session,
    ) -> Option<&'c Choice<'c>> {
        let by_key = |key: &str| choices.iter().find(|choice| choice.key == key);
        let number = input
            .strip_suffix(['.', ')'])
            .unwrap_or(input)
            .trim_start_matches('0');
        let is_number = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
        if let Some(choice) = by_key(input).or_else(|| by_key(number).filter(|_| is_number)) {
            return Some(choice);
        }
        let options = &self.program.options;
        if input.is_empty() || input == options.next || input == options.previous {
            return None;
        }
        let wanted = input.to_lowercase();
        let mut labelled = choices.iter().filter(|choice| {
            let label = self.label_of(choice, session);
            ascii_digits(&without_direction_marks(&label)).to_lowercase() == wanted
        });
        labelled.next().filter(|_| labelled.next().is_none())
    }

    fn bindings_of(
        &self,
        pick: &Pick,
        instruction: &Instruction,
        choice: &Choice<'_>,
        session: &Session,
    ) -> Vec<Binding> {
        let mut chosen = Binding::new(&pick.name, choice.value, pick.size);
        chosen.shown = Some(self.label_of(choice, session).into_owned().into());
        let fields = instruction
            .handler()
            .into_iter()
            .flat_map(|handler| &handler.fields);
        let fields = fields.map(|(name, size)| {
            Binding::new(
                name,
                choice.row.and_then(|row| row.get(name)).unwrap_or_default(),
                *size,
            )
        });
        let mut bindings: Vec<Binding> = [chosen].into_iter().chain(fields).collect();
        bindings
            .iter_mut()
            .for_each(|binding| binding.is_answer = true);
        bindings
    }

    fn label_of<'c>(&self, choice: &Choice<'c>, session: &Session) -> Cow<'c, str> {
        match choice.label {
            Label::Text(text) => self.text(text, session).into(),
            Label::Value(value) => value.into(),
        }
    }

    /// Puts the open screen in the history, before anything that its answer binds.
    pub(super) fn leave_screen(&self, session: &mut Session) {
        let dialog = &mut session.dialog;
        if let Some(screen) = dialog
            .flow
            .screen
            .take()
            .filter(|_| !self.program.options.back.is_empty())
        {
            dialog.flow.remember(screen, dialog.page, session.path);
        }
    }

    fn show_again(&mut self, dialog: &mut Dialog, reason: String) {
        if let Some(screen) = &mut dialog.flow.screen {
            screen.reason = Some(reason.into());
        }
        jump(dialog, self.index());
        self.state = State::Showing;
    }

    /// A built-in reason, unless the screen has an `error` of its own.
    fn reason_on(&self, screen: &Screen, refusal: &Refusal, session: &Session) -> String {
        match screen.error {
            Some(text) => self.text(text, session),
            None => self.reason(refusal, session),
        }
    }
}

/// Phones add these invisible marks around digits in right-to-left text.
fn without_direction_marks(input: &str) -> Cow<'_, str> {
    let is_mark = |character| matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    match !input.is_ascii() && input.contains(is_mark) {
        true => input.replace(is_mark, "").trim().to_owned().into(),
        false => input.trim().into(),
    }
}
