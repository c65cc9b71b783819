//! The map of an application, and the part of it that assembly gives.

use std::collections::{BTreeMap, BTreeSet};

use vise_engine::{Application, Position};
use vise_state::NodeId;
use vise_vm::flow::Instruction;
use vise_vm::{Destination, Op, SelectorId};

use super::flows;
use super::types::{Edge, EdgeKind, FlagTest, Graph, Node};

impl Graph {
    /// Maps an application.
    pub fn new(application: &Application) -> Self {
        let program = application.program();
        let name = |node| program.node_name(node).to_owned();
        let mut parents = BTreeMap::<NodeId, BTreeSet<NodeId>>::new();
        for node in program.nodes() {
            for child in children(application, node) {
                // What a flow starts with `go` stands on the root.
                parents
                    .entry(child)
                    .or_default()
                    .insert(if program.is_flow(node) {
                        program.root()
                    } else {
                        node
                    });
            }
        }
        let mut graph = Self {
            root: name(program.root()),
            nodes: Vec::new(),
            edges: Vec::new(),
        };
        let returning = flows::returning(application);
        for node in reading_order(application) {
            if program.is_flow(node) {
                flows::add(&mut graph, application, node, &returning);
                continue;
            }
            let ops = program.ops(node).unwrap_or_default();
            let ends = program.ops(node).is_some() && ends(ops);
            let file = application
                .code_source(node)
                .map(|(file, _)| file.to_owned());
            graph.nodes.push(Node {
                name: name(node),
                file,
                shows: ends || ops.contains(&Op::Halt),
                ends,
                flow: None,
                line: None,
            });
            for (index, op) in (0..).zip(ops) {
                let Some((edge, to)) = edge(application, Position { node, index }, *op) else {
                    continue;
                };
                let targets = match (to, parents.get(&node)) {
                    (None, Some(parents)) => parents.iter().copied().map(Some).collect(),
                    _ => vec![to],
                };
                graph.edges.extend(targets.into_iter().map(|to| Edge {
                    to: to.map(name),
                    ..edge.clone()
                }));
            }
        }
        graph
    }
}

/// The edge of an instruction, and its target unless that depends on the stack.
fn edge(application: &Application, at: Position, op: Op) -> Option<(Edge, Option<NodeId>)> {
    let program = application.program();
    let (destination, selector, test) = match op {
        Op::Move(to) => (Some(to), None, None),
        Op::InCmp(to, selector) => (Some(to), Some(selector), None),
        Op::Catch(to, flag, set) => (Some(to), None, Some((flag, set))),
        Op::Croak(flag, set) => (None, None, Some((flag, set))),
        _ => return None,
    };
    let (kind, to) = match destination {
        Some(Destination::Node(node)) => (EdgeKind::Down, Some(node)),
        Some(Destination::Up) => (EdgeKind::Up, None),
        Some(Destination::Top) => (EdgeKind::Top, Some(program.root())),
        Some(Destination::Same) => (EdgeKind::Same, Some(at.node)),
        Some(Destination::Next) => (EdgeKind::Next, Some(at.node)),
        Some(Destination::Previous) => (EdgeKind::Previous, Some(at.node)),
        None => (EdgeKind::Restart, Some(program.root())),
    };
    let edge = Edge {
        kind,
        selector: selector.map(|id| id.map_or("*", |id| program.selector(id)).to_owned()),
        label: selector
            .flatten()
            .and_then(|selector| label(application, at, selector)),
        test: test.map(|(flag, set)| FlagTest {
            flag: application.flag_label(flag),
            set,
        }),
        line: application.line(at),
        ..Edge::plain(program.node_name(at.node))
    };
    Some((edge, to))
}

/// The text that the screen before an `INCMP` shows beside its selector.
fn label(application: &Application, at: Position, selector: SelectorId) -> Option<String> {
    let program = application.program();
    let earlier = program.ops(at.node)?.get(..at.index as usize)?;
    let entry = earlier
        .rsplit(|op| *op == Op::Halt)
        .nth(1)?
        .iter()
        .rev()
        .find_map(|op| match op {
            Op::MOut(id) | Op::MNext(id) | Op::MPrev(id) => program
                .entries()
                .get(id.0 as usize)
                .filter(|entry| entry.selector == selector),
            _ => None,
        })?;
    Some(
        application
            .label_text(&entry.label, application.settings().language)
            .to_owned(),
    )
}

fn children(application: &Application, node: NodeId) -> impl Iterator<Item = NodeId> {
    let program = application.program();
    let moves = program
        .ops(node)
        .unwrap_or_default()
        .iter()
        .filter_map(|op| match *op {
            Op::Move(Destination::Node(to))
            | Op::InCmp(Destination::Node(to), _)
            | Op::Catch(Destination::Node(to), ..) => Some(to),
            _ => None,
        });
    let started = program
        .flow(node)
        .unwrap_or_default()
        .iter()
        .filter_map(|instruction| match instruction {
            Instruction::Do(name) | Instruction::Go(name) => program.node(name),
            _ => None,
        });
    moves.chain(started)
}

/// Whether code can run out after its last `HALT` with no move and no comparison.
fn ends(ops: &[Op]) -> bool {
    let last = ops.rsplit(|op| *op == Op::Halt).next().unwrap_or_default();
    let is_branched = |op: &Op| matches!(*op, Op::Catch(_, flag, true) if last.iter().any(|other| matches!(*other, Op::Catch(_, same, false) if same == flag)));
    !last
        .iter()
        .any(|op| matches!(op, Op::Move(_) | Op::InCmp(..)) || is_branched(op))
}

fn reading_order(application: &Application) -> Vec<NodeId> {
    let program = application.program();
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    for start in [program.root()].into_iter().chain(program.nodes()) {
        let mut next = order.len();
        order.extend(seen.insert(start).then_some(start));
        while let Some(&node) = order.get(next) {
            order.extend(children(application, node).filter(|child| seen.insert(*child)));
            next += 1;
        }
    }
    order
}
