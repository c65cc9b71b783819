//! From the statements to the VM's instructions.

mod emit;
mod lists;
mod names;
mod paths;
mod screen_names;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use vise_bytecode::{Instruction, Target};
use vise_engine::{ApplicationBuilder, Problem};
use vise_vm::flow::List;

use crate::answers::Locale;
use crate::report::{File, quoted};
use crate::syntax::Parsed;
use emit::Compiler;
use lists::Lists;
use names::Names;

/// Adds the flows to the builder. Mistakes in them join `parsed`; problems that lie elsewhere are returned.
pub(crate) fn compile(
    parsed: &mut Parsed,
    files: &[File],
    lists: BTreeMap<String, List>,
    builder: &mut ApplicationBuilder,
) -> Vec<Problem> {
    let Parsed {
        flows,
        mistakes,
        unread_words,
    } = parsed;
    if flows.is_empty() {
        let is_all_empty = mistakes.is_empty() && builder.node_names().next().is_none();
        let empty = files.first().filter(|_| is_all_empty).map(|file| {
            let root = &builder.settings().root;
            Problem::error("this file holds no flow")
                .file(&file.name)
                .help(format!(
                    "write `flow {root}`, and indent its statements below it"
                ))
        });
        return empty.into_iter().collect();
    }
    let nodes: BTreeSet<String> = builder.node_names().map(str::to_owned).collect();
    let mut entered: BTreeSet<String> = builder
        .instructions()
        .filter_map(node_moved_to)
        .map(str::to_owned)
        .collect();
    entered.insert(builder.settings().root.clone());
    paths::check(flows, &nodes, &entered, unread_words, mistakes);

    let root = &builder.settings().root;
    let has_root = nodes.contains(root)
        || unread_words.contains(root)
        || flows.iter().any(|flow| flow.name.text == *root);
    if let Some(first) = flows.first().filter(|_| !has_root) {
        let help =
            "give that name to the flow that comes first, or name another with `root` in vise.toml";
        mistakes.push(first.name.place.mistake(
            format!(
                "calls start at {}, and no flow or node has that name",
                quoted(root)
            ),
            help,
        ));
    }

    let (locale, problem) = Locale::of(builder.settings());
    let mut compiler = Compiler {
        names: Names::new(flows, builder.settings(), unread_words),
        lists: Lists::new(lists),
        locale,
        files,
        builder,
        mistakes,
        reason_text: None,
        problems: problem.into_iter().collect(),
    };
    for flow in flows.iter() {
        let (compiled, lines) = compiler.flow(flow);
        if let Some(file) = files.get(flow.name.place.file) {
            compiler
                .builder
                .add_flow(compiled, &file.name, Arc::clone(&file.text), lines);
        }
    }
    compiler.problems
}

fn node_moved_to(instruction: &Instruction) -> Option<&str> {
    match instruction {
        Instruction::Move {
            target: Target::Node(name),
        }
        | Instruction::Catch {
            target: Target::Node(name),
            ..
        }
        | Instruction::InCmp {
            target: Target::Node(name),
            ..
        } => Some(name),
        _ => None,
    }
}
