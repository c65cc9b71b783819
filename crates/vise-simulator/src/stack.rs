//! A dialog's place and values, by name.

use serde::Serialize;
use vise_engine::{Application, Position};
use vise_state::Dialog;
use vise_state::flow::{Binding, Visit};
use vise_vm::flow::CALLER;

/// A node or flow on the stack.
#[derive(Clone, Serialize)]
pub(crate) struct Frame {
    node: String,
    values: Vec<LoadedValue>,
    /// The names that were bound while it ran, by the flows that it has run too.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    names: Vec<BoundName>,
}

#[derive(Clone, Serialize)]
struct LoadedValue {
    symbol: String,
    text: String,
    bytes: usize,
    /// The size is 0 for a sink.
    size: u32,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct BoundName {
    name: String,
    value: String,
    shown: String,
    is_answer: bool,
}

pub(crate) fn frames(application: &Application, dialog: &Dialog) -> Vec<Frame> {
    let program = application.program();
    let values_of = |depth| {
        let values = dialog
            .values
            .iter()
            .filter(move |value| value.frame == depth);
        values.map(|value| LoadedValue {
            symbol: program.symbol_name(value.symbol).to_owned(),
            text: value.text.to_string(),
            bytes: value.text.len(),
            size: value.size,
        })
    };
    let frame = |(depth, node)| Frame {
        node: program.node_name(node).to_owned(),
        values: values_of(depth).collect(),
        names: Vec::new(),
    };
    let mut frames: Vec<Frame> = (0..).zip(dialog.stack.iter().copied()).map(frame).collect();

    // The running flows are the top of the stack.
    let flow = &dialog.flow;
    let is_visible = |binding: &&Binding| {
        *binding.name != *CALLER
            && flow
                .binding(&binding.name)
                .is_some_and(|latest| std::ptr::eq(latest, *binding))
    };
    let mut end = flow.bindings.len();
    for (frame, running) in frames.iter_mut().rev().zip(flow.frames.iter().rev()) {
        let start = running.bindings as usize;
        let bindings = flow.bindings.get(start..end).unwrap_or_default();
        frame.names = bindings.iter().filter(is_visible).map(bound_name).collect();
        end = start;
    }
    frames
}

fn bound_name(binding: &Binding) -> BoundName {
    BoundName {
        name: binding.name.to_string(),
        value: binding.value.to_string(),
        shown: binding.shown_text().to_owned(),
        is_answer: binding.is_answer,
    }
}

/// The names of the screens that Back can return to, the oldest first.
pub(crate) fn answered_screens(application: &Application, dialog: &Dialog) -> Vec<String> {
    let program = application.program();
    let name = |(flow, visit): (&str, &Visit)| {
        let node = program.node(flow)?;
        let instruction = program.flow_instruction(Position {
            node,
            index: visit.index,
        })?;
        Some(instruction.screen()?.name.to_string())
    };
    dialog.flow.visits().filter_map(name).collect()
}
