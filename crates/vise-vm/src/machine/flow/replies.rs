//! What a handler's reply or failure does in a flow.

use vise_state::flow::{Binding, Choices, Row};
use vise_state::{Dialog, Session};

use super::{bound_bytes, jump};
use crate::Rejection;
use crate::flow::{
    Instruction, MAX_ROW_BYTES, MAX_ROWS, Pick, REASON, REASON_SIZE, Source, value_of,
};
use crate::machine::{Purpose, Reply, State, Vm};

impl Vm<'_> {
    /// Answers a pick's [`Yield::Call`](crate::Yield::Call) from the list of the handler's name, and
    /// says whether there is one. It is for a symbol that has no handler.
    pub fn use_list(&mut self, session: &mut Session) -> bool {
        let State::Waiting(_, Purpose::Flow(instruction @ Instruction::Pick(pick))) = self.state
        else {
            return false;
        };
        let Source::Named(_, Some(list)) = &pick.source else {
            return false;
        };
        let rows = (0..)
            .zip(&list.rows)
            .filter(|(_, found)| is_wanted(&found.row, pick, session));
        let indexes: Vec<u32> = rows.map(|(index, _)| index).collect();
        self.state = State::Running;
        self.offer(
            session,
            instruction,
            pick,
            (!indexes.is_empty()).then_some(Choices::Listed(indexes)),
        );
        true
    }

    /// Checks a reply before any of it is applied, and drops the fields that the statement does not use.
    pub(in crate::machine) fn check_flow_reply(
        &self,
        dialog: &Dialog,
        instruction: &Instruction,
        reply: &mut Reply<'_>,
    ) -> Result<(), Rejection> {
        let is_check = matches!(instruction, Instruction::Ask(_));
        if is_check && !reply.accepts && reply.refusal.is_none() && !reply.terminates() {
            return Err(Rejection::NeitherAcceptedNorRefused);
        }
        let fields = instruction
            .handler()
            .map_or(&[][..], |handler| &handler.fields);
        let is_bound = |name: &str| fields.iter().any(|(field, _)| field == name);
        reply.fields.retain(|(name, _)| is_bound(name));
        if let Instruction::Pick(pick) = instruction {
            if reply.rows.len() > MAX_ROWS {
                return Err(Rejection::TooManyRows(reply.rows.len()));
            }
            for row in &mut reply.rows {
                row.fields.retain(|(name, _)| {
                    is_bound(name) || pick.filters.iter().any(|filter| *filter == **name)
                });
            }
            let kept = dialog
                .flow
                .history
                .iter()
                .map(|visit| match &visit.choices {
                    Choices::Rows(rows) => row_bytes(rows),
                    _ => 0,
                });
            let needed = kept.sum::<usize>() + row_bytes(&reply.rows);
            if needed > MAX_ROW_BYTES {
                return Err(Rejection::RowsTooLarge(needed));
            }
        }
        let fields: usize = reply.fields.iter().map(|(_, value)| value.len()).sum();
        match reply.content.len() + fields + reply.refusal.as_ref().map_or(0, String::len) {
            // A reply that adds nothing cannot be what is too much.
            0 => Ok(()),
            added => self.check_cache(bound_bytes(dialog) + added),
        }
    }

    pub(in crate::machine) fn take_flow_reply(
        &mut self,
        session: &mut Session,
        instruction: &Instruction,
        mut reply: Reply<'_>,
    ) {
        match (instruction, reply.refusal) {
            (Instruction::Ask(ask), None) => self.accept_answer(session, ask),
            (Instruction::Ask(ask), Some(reason)) => {
                self.withdraw_answer(&mut session.dialog, ask);
                self.refuse_answer(&mut session.dialog, ask, reason);
            }
            (Instruction::Pick(pick), None) => {
                reply.rows.retain(|row| is_wanted(row, pick, session));
                let rows = (!reply.rows.is_empty()).then_some(Choices::Rows(reply.rows));
                self.offer(session, instruction, pick, rows);
            }
            (Instruction::Get(handler, size) | Instruction::Run(handler, size), None) => {
                let bindings = &mut session.dialog.flow.bindings;
                bindings.push(Binding::new(&handler.symbol, reply.content, *size));
                for (name, size) in &handler.fields {
                    let field = reply.fields.iter().find(|(field, _)| **field == **name);
                    bindings.push(Binding::new(
                        name,
                        field.map_or("", |(_, value)| value),
                        *size,
                    ));
                }
            }
            (_, reason) => {
                let target = instruction.handler().map_or(0, |handler| handler.refused);
                self.give_up(
                    &mut session.dialog,
                    instruction,
                    reason.unwrap_or_default(),
                    target,
                );
            }
        }
    }

    pub(in crate::machine) fn take_flow_failure(
        &mut self,
        session: &mut Session,
        instruction: &Instruction,
    ) {
        self.state = State::Running;
        if let Instruction::Ask(ask) = instruction {
            self.withdraw_answer(&mut session.dialog, ask);
            if ask.reader.is_secret() {
                session.dialog.flow.screen = None;
            }
            self.leave_screen(session);
        }
        let reason = self.built_in_reason("_fault", session);
        let target = instruction.handler().map_or(0, |handler| handler.failed);
        self.give_up(&mut session.dialog, instruction, reason, target);
    }

    fn offer(
        &mut self,
        session: &mut Session,
        instruction: &Instruction,
        pick: &Pick,
        rows: Option<Choices>,
    ) {
        match rows {
            Some(rows) => self.show(&mut session.dialog, &pick.screen, rows),
            None => {
                let reason = self.built_in_reason("_empty", session);
                let target = instruction.handler().map_or(0, |handler| handler.refused);
                self.give_up(&mut session.dialog, instruction, reason, target);
            }
        }
    }

    /// Empties the statement's names, binds the reason, and goes on in the statement's block.
    fn give_up(
        &mut self,
        dialog: &mut Dialog,
        instruction: &Instruction,
        reason: String,
        target: u32,
    ) {
        for name in instruction.emptied_names() {
            let mut emptied = Binding::new(name, "", 0);
            emptied.is_answer = matches!(instruction, Instruction::Pick(_));
            dialog.flow.bindings.push(emptied);
        }
        dialog
            .flow
            .bindings
            .push(Binding::new(REASON, reason, REASON_SIZE));
        jump(dialog, target);
        self.has_refused = true;
    }
}

/// A handler that leaves the column out has chosen the rows itself.
fn is_wanted(row: &Row, pick: &Pick, session: &Session) -> bool {
    let mut filters = pick.filters.iter();
    filters.all(|name| {
        row.get(name)
            .is_none_or(|value| value == value_of(session, name))
    })
}

fn row_bytes(rows: &[Row]) -> usize {
    let fields = |row: &Row| {
        row.fields
            .iter()
            .map(|(name, value)| name.len() + value.len())
            .sum::<usize>()
    };
    rows.iter()
        .map(|row| row.id.len() + row.label.len() + fields(row))
        .sum()
}
