//! The order in which a caller meets an application's screens.

use std::collections::HashSet;

use vise_engine::{Application, Source};
use vise_state::NodeId;
use vise_vm::flow::{Instruction, MenuKind};
use vise_vm::{Destination, Op};

/// A screen of the application.
pub(super) struct Place {
    pub(super) screen: String,
    pub(super) flow: Option<String>,
    pub(super) text: Option<String>,
    /// Whether callers are meant to see it, so that it is listed even if none did.
    pub(super) is_usual: bool,
}

/// What running a node comes to.
enum Part {
    Screen(Place),
    Node(NodeId),
}

/// Every screen: from the root, each node or flow where it is first reached, and then those that
/// only another service code, or nothing, leads to.
pub(super) fn places(application: &Application) -> Vec<Place> {
    let program = application.program();
    let all_parts = program.nodes().flat_map(|node| parts(application, node));
    let reached: HashSet<NodeId> = all_parts
        .filter_map(|part| match part {
            Part::Node(node) => Some(node),
            Part::Screen(_) => None,
        })
        .collect();
    let mut starts: Vec<NodeId> = program.nodes().collect();
    starts.sort_by_key(|node| {
        let is_catch = Some(*node) == program.catch();
        (
            *node != program.root(),
            is_catch,
            reached.contains(node),
            program.node_name(*node),
        )
    });
    let mut waiting: Vec<Part> = starts.into_iter().rev().map(Part::Node).collect();
    let (mut places, mut nodes, mut screens) = (Vec::new(), HashSet::new(), HashSet::new());
    while let Some(part) = waiting.pop() {
        match part {
            Part::Node(node) if nodes.insert(node) => {
                waiting.extend(parts(application, node).into_iter().rev())
            }
            Part::Screen(place) if screens.insert(place.screen.clone()) => places.push(place),
            _ => {}
        }
    }
    places
}

fn parts(application: &Application, node: NodeId) -> Vec<Part> {
    match application.program().flow(node) {
        Some(flow) => flow_parts(application, node, flow),
        None => assembly_parts(application, node),
    }
}

fn assembly_parts(application: &Application, node: NodeId) -> Vec<Part> {
    let program = application.program();
    let ops = program.ops(node).unwrap_or_default();
    let screen = Place {
        screen: program.node_name(node).to_owned(),
        flow: None,
        text: application
            .template(node, None)
            .and_then(|(_, source)| first_line(source)),
        is_usual: ops.contains(&Op::Halt) && Some(node) != program.catch(),
    };
    let moves = ops.iter().filter_map(|op| match *op {
        Op::Move(Destination::Node(next))
        | Op::Catch(Destination::Node(next), ..)
        | Op::InCmp(Destination::Node(next), _) => Some(Part::Node(next)),
        _ => None,
    });
    [Part::Screen(screen)].into_iter().chain(moves).collect()
}

fn flow_parts(application: &Application, node: NodeId, flow: &[Instruction]) -> Vec<Part> {
    let program = application.program();
    let part = |instruction: &Instruction| {
        if let Instruction::Do(name) | Instruction::Go(name) = instruction {
            return program.node(name).map(Part::Node);
        }
        let screen = instruction.screen()?;
        let is_reason =
            matches!(instruction, Instruction::Menu(menu) if menu.kind == MenuKind::Reason);
        Some(Part::Screen(Place {
            screen: screen.name.to_string(),
            flow: Some(program.node_name(node).to_owned()),
            text: application
                .flow_text(screen.text, None)
                .and_then(|(_, source)| first_line(source)),
            is_usual: !is_reason,
        }))
    };
    let next = |index: u32| {
        flow.get(index as usize)
            .map(|instruction| successors(instruction, index))
    };
    let order = branches_before_joins(0, |index| next(index).unwrap_or_default());
    order
        .into_iter()
        .filter_map(|index| part(flow.get(index as usize)?))
        .collect()
}

/// Where a flow can go on after an instruction, with the usual way first.
fn successors(instruction: &Instruction, index: u32) -> Vec<u32> {
    let after = index + 1;
    match instruction {
        Instruction::Menu(menu) => menu.entries.iter().map(|entry| entry.target).collect(),
        Instruction::Jump(target) => vec![*target],
        Instruction::JumpUnless(_, target) => vec![after, *target],
        Instruction::Return | Instruction::Again | Instruction::Go(_) => Vec::new(),
        Instruction::Ask(ask) => {
            let (tries, failed) = (
                ask.tries.map(|(_, target)| target),
                ask.check.as_ref().map(|check| check.failed),
            );
            [Some(after), tries, failed].into_iter().flatten().collect()
        }
        _ => match instruction.handler() {
            Some(handler) => vec![after, handler.refused, handler.failed],
            None => vec![after],
        },
    }
}

/// Reverse postorder: branches in their own order, and then what they all lead to.
fn branches_before_joins(start: u32, successors: impl Fn(u32) -> Vec<u32>) -> Vec<u32> {
    let (mut seen, mut order) = (HashSet::from([start]), Vec::new());
    let mut path = vec![(start, successors(start))];
    while let Some((current, unvisited)) = path.last_mut() {
        match unvisited.pop() {
            Some(next) if seen.insert(next) => path.push((next, successors(next))),
            Some(_) => {}
            None => {
                order.push(*current);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

fn first_line(source: &Source) -> Option<String> {
    source.text.trim().lines().next().map(str::to_owned)
}
