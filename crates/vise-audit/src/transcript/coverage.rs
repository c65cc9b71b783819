use std::collections::BTreeSet;
use std::sync::Arc;

use vise_engine::{Application, Flags, Location, Position, Screen, Session};
use vise_state::NodeId;
use vise_vm::flow::{Instruction, TextId};
use vise_vm::{Label, Op};

use crate::flow_code::{instructions, is_reason};

/// The nodes, screens and choices that transcripts of one application have reached.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    nodes: BTreeSet<NodeId>,
    /// The `INCMP`s that have matched.
    choices: BTreeSet<Position>,
    /// The names of the screens of flows.
    screens: BTreeSet<Arc<str>>,
    /// The labels of the entries of flows that were chosen by their keys.
    entries: BTreeSet<TextId>,
    had_matched: bool,
}

impl Coverage {
    /// How many nodes of assembly the application has, and the names of those not reached.
    pub fn missed_nodes<'a>(&self, application: &'a Application) -> (usize, Vec<&'a str>) {
        let program = application.program();
        let nodes: Vec<NodeId> = program
            .nodes()
            .filter(|node| program.ops(*node).is_some() && !program.is_flow(*node))
            .collect();
        let missed = nodes.iter().filter(|node| !self.nodes.contains(node));
        (
            nodes.len(),
            missed.map(|node| program.node_name(*node)).collect(),
        )
    }

    /// How many screens the flows have, and the places of those never shown.
    pub fn missed_screens(&self, application: &Application) -> (usize, Vec<Location>) {
        let written =
            instructions(application.program()).filter(|(_, instruction)| !is_reason(instruction));
        let screens: Vec<_> = written
            .filter_map(|(at, instruction)| Some((at, instruction.screen()?)))
            .collect();
        let missed = screens
            .iter()
            .filter(|(_, screen)| !self.screens.contains(&screen.name));
        let mut missed: Vec<_> = missed
            .filter_map(|(at, _)| application.location(*at))
            .collect();
        missed.sort_by(|one, other| (&one.file, one.line).cmp(&(&other.file, other.line)));
        (screens.len(), missed)
    }

    /// How many `INCMP`s and entries of flows the application has, and the places of those never chosen.
    pub fn missed_choices(&self, application: &Application) -> (usize, Vec<Location>) {
        let program = application.program();
        let mut choices = Vec::new();
        for node in program.nodes() {
            let ops = (0..).zip(program.ops(node).unwrap_or_default());
            choices.extend(
                ops.filter(|(_, op)| matches!(op, Op::InCmp(..)))
                    .map(|(index, _)| Position { node, index }),
            );
        }
        let missed = choices
            .iter()
            .filter(|choice| !self.choices.contains(choice));
        let (mut count, mut missed) = (
            choices.len(),
            Vec::from_iter(missed.filter_map(|choice| application.location(*choice))),
        );
        for (at, instruction) in instructions(program) {
            let Instruction::Menu(menu) = instruction else {
                continue;
            };
            count += menu.entries.len();
            for entry in menu
                .entries
                .iter()
                .filter(|entry| !self.entries.contains(&entry.label))
            {
                let found = application
                    .location(at)
                    .zip(application.flow_text(entry.label, None));
                missed.extend(found.map(|(mut location, (_, label))| {
                    (location.line, location.text) =
                        (Some(label.line), format!("{} {:?}", entry.key, label.text));
                    location
                }));
            }
        }
        (count, missed)
    }

    /// The label of the entry whose key this is, on the open screen of a flow.
    pub(super) fn entry_chosen_by(
        application: &Application,
        session: &Session,
        input: &str,
    ) -> Option<TextId> {
        let choices = application.program().choices(&session.dialog, None);
        match choices
            .iter()
            .find(|choice| choice.key == input.trim())?
            .label
        {
            Label::Text(label) => Some(label),
            _ => None,
        }
    }

    pub(super) fn before(&mut self, session: &Session) {
        self.nodes.extend(session.dialog.node());
        self.had_matched = session.flags.get(Flags::INMATCH);
    }

    pub(super) fn after(&mut self, position: Position, session: &Session) {
        self.nodes.extend(session.dialog.node());
        if !self.had_matched && session.flags.get(Flags::INMATCH) {
            self.choices.insert(position);
        }
    }

    /// A node with no code runs no instruction, but its screen is shown.
    pub(super) fn shown(
        &mut self,
        application: &Application,
        screen: &Screen,
        chosen: Option<TextId>,
    ) {
        self.nodes.extend(application.program().node(&screen.node));
        self.screens.insert(Arc::clone(&screen.name));
        self.entries.extend(chosen);
    }
}
