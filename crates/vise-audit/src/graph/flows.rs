//! The part of the map that a flow gives: its start, its screens, and the ways between them.

use std::collections::{BTreeMap, BTreeSet};

use vise_engine::{Application, Position};
use vise_state::NodeId;
use vise_vm::flow::{Flow, Instruction, Screen};

use super::types::{Edge, EdgeKind, Graph, Node};
use crate::condition;
use crate::flow_code::is_reason;

/// Something that happens on a way between two screens.
#[derive(Clone, PartialEq)]
enum Mark {
    Condition(String),
    /// A `do` has run this flow.
    After(String),
}

/// Adds a flow's nodes and edges. `returning` holds the flows that can come to their end.
pub(super) fn add(
    graph: &mut Graph,
    application: &Application,
    flow: NodeId,
    returning: &BTreeSet<&str>,
) {
    let program = application.program();
    let (name, code) = (
        program.node_name(flow),
        program.flow(flow).unwrap_or_default(),
    );
    let line = |index| application.line(Position { node: flow, index });
    let node = |own: &str, index, shows, ends| Node {
        name: own.to_owned(),
        file: application
            .code_source(flow)
            .map(|(file, _)| file.to_owned()),
        shows,
        ends,
        flow: Some(name.to_owned()),
        line: line(index),
    };
    let add_edges = |graph: &mut Graph, edge: Edge, start, marks| {
        for (index, marks) in stops(application, code, start, marks, returning) {
            let (to, kind) = match &code[index as usize] {
                Instruction::Do(target) | Instruction::Go(target) => {
                    (target.as_str(), EdgeKind::Down)
                }
                Instruction::Again => (name, EdgeKind::Same),
                other => match written_screen(other) {
                    Some(screen) => (&*screen.name, EdgeKind::Down),
                    None => continue,
                },
            };
            let (mut conditions, mut after) = (Vec::new(), None);
            for mark in marks {
                match mark {
                    Mark::Condition(text) => conditions.push(text),
                    Mark::After(flow) => after = Some(flow),
                }
            }
            let condition = (!conditions.is_empty()).then(|| conditions.join(", "));
            graph.edges.push(Edge {
                to: Some(to.to_owned()),
                kind,
                condition,
                after,
                line: line(index),
                ..edge.clone()
            });
        }
    };
    graph.nodes.push(node(name, 0, false, false));
    add_edges(graph, Edge::plain(name), Flow::START, Vec::new());
    for (index, instruction) in (0..).zip(code) {
        let Some(screen) = written_screen(instruction) else {
            continue;
        };
        graph
            .nodes
            .push(node(&screen.name, index, true, instruction.is_end()));
        let plain = Edge::plain(&screen.name);
        match instruction {
            Instruction::Menu(menu) => {
                for entry in &menu.entries {
                    let label = application
                        .flow_text(entry.label, application.settings().language)
                        .map(|(_, source)| source.text.clone());
                    let marks = entry
                        .condition
                        .iter()
                        .map(|test| Mark::Condition(condition::describe(application, test)));
                    add_edges(
                        graph,
                        Edge {
                            selector: Some(entry.key.clone()),
                            label,
                            ..plain.clone()
                        },
                        entry.target,
                        marks.collect(),
                    );
                }
            }
            _ => add_edges(graph, plain.clone(), index + 1, Vec::new()),
        }
        if let Instruction::Ask(ask) = instruction
            && let Some((tries, block)) = ask.tries
        {
            add_edges(
                graph,
                plain,
                block,
                vec![Mark::Condition(format!("tries {tries}"))],
            );
        }
    }
}

/// The screen of a statement, but not one that only says why a statement stopped.
fn written_screen(instruction: &Instruction) -> Option<&Screen> {
    instruction.screen().filter(|_| !is_reason(instruction))
}

/// The instructions that one turn can reach from `start`, each with the marks that every way to it has.
fn stops(
    application: &Application,
    code: &[Instruction],
    start: u32,
    marks: Vec<Mark>,
    returning: &BTreeSet<&str>,
) -> BTreeMap<u32, Vec<Mark>> {
    let mut reached = BTreeMap::from([(start, marks)]);
    let mut work = BTreeSet::from([start]);
    while let Some(index) = work.pop_first() {
        let Some(instruction) = code.get(index as usize) else {
            reached.remove(&index);
            continue;
        };
        for (next, mark) in successors(application, instruction, index, returning) {
            let marks: Vec<_> = reached[&index].iter().cloned().chain(mark).collect();
            let before = reached.get(&next).map(Vec::len);
            let common = reached.entry(next).or_insert_with(|| marks.clone());
            common.retain(|mark| marks.contains(mark));
            work.extend((before != Some(common.len())).then_some(next));
        }
    }
    reached
}

/// Where an instruction can go on within its turn.
fn successors(
    application: &Application,
    instruction: &Instruction,
    index: u32,
    returning: &BTreeSet<&str>,
) -> Vec<(u32, Option<Mark>)> {
    let when = |target, text: String| (target, Some(Mark::Condition(text)));
    let blocks = instruction.handler().into_iter().flat_map(|handler| {
        [
            when(handler.refused, "refused".into()),
            when(handler.failed, "failed".into()),
        ]
    });
    match instruction {
        Instruction::Pick(_) => blocks.collect(),
        Instruction::Get(..) | Instruction::Run(..) => blocks.chain([(index + 1, None)]).collect(),
        Instruction::Jump(target) => vec![(*target, None)],
        Instruction::JumpUnless(test, target) => vec![
            when(index + 1, condition::describe(application, test)),
            when(*target, condition::describe_opposite(application, test)),
        ],
        Instruction::Do(flow) if returning.contains(flow.as_str()) => {
            vec![(index + 1, Some(Mark::After(flow.clone())))]
        }
        Instruction::Ask(_)
        | Instruction::Menu(_)
        | Instruction::Do(_)
        | Instruction::Go(_)
        | Instruction::Again
        | Instruction::Return => Vec::new(),
        _ => vec![(index + 1, None)],
    }
}

/// The flows that have a way to their end.
pub(super) fn returning(application: &Application) -> BTreeSet<&str> {
    let program = application.program();
    let mut found = BTreeSet::new();
    loop {
        let open = program
            .nodes()
            .filter(|node| !found.contains(program.node_name(*node)));
        let more = open.filter(|node| {
            program
                .flow(*node)
                .is_some_and(|code| can_return(application, code, &found))
        });
        let more: Vec<_> = more.map(|node| program.node_name(node)).collect();
        if more.is_empty() {
            return found;
        }
        found.extend(more);
    }
}

fn can_return(application: &Application, code: &[Instruction], returning: &BTreeSet<&str>) -> bool {
    let (mut work, mut seen) = (vec![Flow::START], BTreeSet::new());
    while let Some(index) = work.pop() {
        let Some(instruction) = code.get(index as usize).filter(|_| seen.insert(index)) else {
            continue;
        };
        match instruction {
            Instruction::Return => return true,
            Instruction::Menu(menu) => work.extend(menu.entries.iter().map(|entry| entry.target)),
            Instruction::Ask(_) | Instruction::Pick(_) => work.push(index + 1),
            _ => {}
        }
        work.extend(
            successors(application, instruction, index, returning)
                .into_iter()
                .map(|(next, _)| next),
        );
    }
    false
}
