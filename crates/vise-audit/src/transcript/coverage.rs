use std::collections::BTreeSet;

use vise_engine::{Application, Flags, Location, Position, Session};
use vise_state::NodeId;
use vise_vm::Op;

/// The nodes and choices that transcripts of one application have reached.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    nodes: BTreeSet<NodeId>,
    /// The `INCMP`s that have matched.
    choices: BTreeSet<Position>,
    had_matched: bool,
}

impl Coverage {
    /// How many nodes the application has, and the names of those not reached.
    pub fn missed_nodes<'a>(&self, application: &'a Application) -> (usize, Vec<&'a str>) {
        let program = application.program();
        let nodes: Vec<NodeId> = program
            .nodes()
            .filter(|node| program.ops(*node).is_some())
            .collect();
        let missed = nodes.iter().filter(|node| !self.nodes.contains(node));
        (
            nodes.len(),
            missed.map(|node| program.node_name(*node)).collect(),
        )
    }

    /// How many `INCMP`s the application has, and the places of those that never matched.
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
        (
            choices.len(),
            missed
                .filter_map(|choice| application.location(*choice))
                .collect(),
        )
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
    pub(super) fn shown(&mut self, node: Option<NodeId>) {
        self.nodes.extend(node);
    }
}
