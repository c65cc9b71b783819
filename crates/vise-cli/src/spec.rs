//! Builds a session from a short description.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Deserialize;
use vise_engine::{
    BuildError, Call, Engine, Failure, Language, Observer, Outcome, Position, Problem, Reply,
    Session,
};
use vise_state::{Dialog, Names, NodeId, Value};
use vise_vm::{Destination, Op, Program};

use crate::{input, terminal};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Spec {
    #[serde(default)]
    path: Vec<String>,
    #[serde(default)]
    flags: Vec<FlagName>,
    language: Option<Language>,
    #[serde(default)]
    values: BTreeMap<String, String>,
    #[serde(default)]
    data: BTreeMap<String, String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a flag is a name in quotes, or a number")]
enum FlagName {
    Name(String),
    Number(u32),
}

/// What to do when the last node loads a symbol that the description has no value for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Missing {
    CallHandler,
    Refuse,
}

/// Makes a new session what the file describes, with its dialog open at the last node's screen.
pub(crate) fn apply(
    file: &Path,
    engine: &Engine,
    session: &mut Session,
    missing: Missing,
) -> Result<()> {
    let text = input::read_text(file).map_err(BuildError::from)?;
    let spec: Spec =
        vise_app::parse_toml(&text, &input::name_of(file)).map_err(BuildError::from)?;
    spec.apply(engine, session, missing).map_err(|error| {
        BuildError::from(Problem::error(terminal::describe(&error)).file(input::name_of(file)))
            .into()
    })
}

impl Spec {
    fn apply(&self, engine: &Engine, session: &mut Session, missing: Missing) -> Result<()> {
        let application = engine.application();
        for flag in &self.flags {
            let number = match flag {
                FlagName::Name(name) => application.user_flag(name)?,
                FlagName::Number(number) => application.user_flag(&number.to_string())?,
            };
            session.flags.set(number, true);
        }
        session.language = self.language;
        for (key, value) in &self.data {
            session.data.set(key, value)?;
        }

        let program = application.program();
        let stack = self.stack(program)?;
        session.dialog.values = self.values(program, &stack)?;
        let Some(&node) = stack.last() else {
            return Ok(());
        };
        stack
            .iter()
            .for_each(|node| session.dialog.stack.push(*node));
        session.dialog.pending.push(Position { node, index: 0 });
        session.dialog.waiting_for = Some(program.fingerprint());

        let mut supplier = Supplier {
            engine,
            values: &self.values,
            missing,
            lacking: None,
        };
        let screen = engine.begin(session, "").observe(&mut supplier).run();
        let last = program.node_name(node);
        if let Some(symbol) = supplier.lacking {
            bail!(
                "`{last}` loads `{symbol}`, and no handler is called here; give it under [values]"
            );
        }
        let screen = screen.context(
            "the last node cannot be shown; give the values that it needs under [values]",
        )?;
        ensure!(
            &*screen.node == last,
            "with these flags, `{last}` moves on to `{}`; change `flags` or `path`",
            screen.node
        );
        ensure!(
            !screen.end,
            "`{last}` ends the dialog; end `path` at a node that waits for input"
        );
        Ok(())
    }

    fn stack(&self, program: &Program) -> Result<Vec<NodeId>> {
        ensure!(
            self.path.len() <= Dialog::MAX_FRAMES,
            "`path` has over {} nodes; shorten it",
            Dialog::MAX_FRAMES
        );
        let mut stack: Vec<NodeId> = Vec::new();
        for name in &self.path {
            let node = program
                .node(name)
                .filter(|node| program.ops(*node).is_some());
            let node = node.ok_or_else(|| anyhow!("there is no node {name:?}; correct `path`"))?;
            match stack.last() {
                None => ensure!(
                    node == program.root(),
                    "`path` must start at `{}`",
                    program.node_name(program.root())
                ),
                Some(&above) => ensure!(
                    Some(node) == program.catch() || moves_to(program, above, node),
                    "`{}` never moves to `{name}`; list every node on the way in `path`",
                    program.node_name(above)
                ),
            }
            stack.push(node);
        }
        Ok(stack)
    }

    /// Each value in the first frame whose node loads it.
    fn values(&self, program: &Program, stack: &[NodeId]) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for (name, text) in &self.values {
            let load_in = |(frame, node): (u32, &NodeId)| {
                program.ops(*node)?.iter().find_map(|op| match *op {
                    Op::Load(symbol, size) if program.symbol_name(symbol) == name => {
                        Some((symbol, frame, size))
                    }
                    _ => None,
                })
            };
            let load = (0..).zip(stack).find_map(load_in);
            let (symbol, frame, size) =
                load.ok_or_else(|| anyhow!("no node in `path` loads {name:?}; remove its value"))?;
            ensure!(
                size == 0 || text.len() <= size as usize,
                "the value of `{name}` is over its size of {size} bytes; shorten it"
            );
            values.push(Value::new(symbol, frame, size, text.clone()));
        }
        let limit = program.options().cache_size;
        ensure!(
            self.values.values().map(String::len).sum::<usize>() <= limit,
            "the values are over `cache_size`, {limit} bytes"
        );
        values.sort_by_key(|value| value.frame);
        Ok(values)
    }
}

fn moves_to(program: &Program, from: NodeId, to: NodeId) -> bool {
    program
        .ops(from)
        .unwrap_or_default()
        .iter()
        .any(|op| match *op {
            Op::Move(destination) | Op::Catch(destination, ..) | Op::InCmp(destination, _) => {
                destination == Destination::Node(to)
            }
            _ => false,
        })
}

/// Answers the last node's calls from the description.
struct Supplier<'a> {
    engine: &'a Engine,
    values: &'a BTreeMap<String, String>,
    missing: Missing,
    lacking: Option<String>,
}

impl Observer for Supplier<'_> {
    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        let symbol = call.symbol();
        match self.values.get(symbol) {
            Some(text) => Some(Ok(text.as_str().into())),
            None if symbol == "_first" => Some(Ok(Reply::default())),
            None if self.missing == Missing::Refuse && self.engine.has_handler(symbol) => {
                self.lacking.get_or_insert_with(|| symbol.to_owned());
                Some(Err(Failure::status(0)))
            }
            None => None,
        }
    }
}
