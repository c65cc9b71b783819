//! Builds a session from a short description.

use std::collections::BTreeMap;

use serde::Deserialize;
use vise_engine::{
    Call, Engine, Failure, Language, Observer, Outcome, Position, Problem, Reply, Session,
};
use vise_state::{Dialog, Names, NodeId, Value};
use vise_vm::{Destination, Op, Program};

use crate::config::parse_toml;

/// A session as a person writes it down: its flags, language and data, and where its dialog stands.
///
/// ```
/// use vise_app::{MissingValue, SessionSpec};
/// use vise_engine::{Application, Engine, Session, Settings};
///
/// let application = Application::builder(Settings::default())
///     .node("root", "DOWN help 1 Help")
///     .node("help", "UP 0 Back")
///     .build()?;
/// let (engine, mut session) = (Engine::new(application), Session::new("0700000001"));
/// let spec = SessionSpec::parse("path = ['root', 'help']", "spec.toml").unwrap();
/// spec.apply(&engine, &mut session, MissingValue::Refuse).unwrap();
/// assert_eq!(engine.turn(&mut session, "0")?.text, "1:Help");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SessionSpec {
    file: String,
    spec: Spec,
}

#[derive(Clone, Debug, Deserialize)]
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

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a flag is a name in quotes, or a number")]
enum FlagName {
    Name(String),
    Number(u32),
}

/// What to do when the last node loads a symbol for which the spec has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MissingValue {
    /// The symbol's handler runs.
    CallHandler,
    /// The spec is refused, so that building a session has no side effects.
    Refuse,
}

impl SessionSpec {
    /// Reads a spec from its TOML. `file` names it in problems.
    pub fn parse(text: &str, file: &str) -> Result<Self, Problem> {
        Ok(Self {
            file: file.to_owned(),
            spec: parse_toml(text, file)?,
        })
    }

    /// Makes a new session what the spec describes, with its dialog open at the last node's screen.
    ///
    /// After an error the session is only partly built, and should be dropped.
    pub fn apply(
        &self,
        engine: &Engine,
        session: &mut Session,
        missing: MissingValue,
    ) -> Result<(), Problem> {
        let applied = self.spec.apply(engine, session, missing);
        applied.map_err(|message| Problem::error(message).file(&self.file))
    }
}

/// Returns the formatted message as the error, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

impl Spec {
    fn apply(
        &self,
        engine: &Engine,
        session: &mut Session,
        missing: MissingValue,
    ) -> Result<(), String> {
        let application = engine.application();
        for flag in &self.flags {
            let number = match flag {
                FlagName::Name(name) => application.user_flag(name),
                FlagName::Number(number) => application.user_flag(&number.to_string()),
            };
            session
                .flags
                .set(number.map_err(|error| error.to_string())?, true);
        }
        session.language = self.language;
        for (key, value) in &self.data {
            session
                .data
                .set(key, value)
                .map_err(|error| error.to_string())?;
        }

        let program = application.program();
        let stack = self.stack(program)?;
        session.dialog.values = self.values(program, &stack, application.settings().fit_values)?;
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
            return Err(format!(
                "`{last}` loads `{symbol}`, and no handler is called here; give it under [values]"
            ));
        }
        let screen = screen.map_err(|fault| format!(
            "the last node cannot be shown; give the values that it needs under [values]: {fault}"
        ))?;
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

    fn stack(&self, program: &Program) -> Result<Vec<NodeId>, String> {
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
            let node = node.ok_or_else(|| format!("there is no node {name:?}; correct `path`"))?;
            ensure!(
                !program.is_flow(node),
                "`{name}` is a flow, and `path` takes only nodes of assembly; end `path` before it or leave it out, and type the answers"
            );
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
    fn values(
        &self,
        program: &Program,
        stack: &[NodeId],
        fit_values: bool,
    ) -> Result<Vec<Value>, String> {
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
                load.ok_or_else(|| format!("no node in `path` loads {name:?}; remove its value"))?;
            ensure!(
                size == 0 || fit_values || text.len() <= size as usize,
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

/// Gives the last node the spec's values, in place of running their handlers.
struct Supplier<'a> {
    engine: &'a Engine,
    values: &'a BTreeMap<String, String>,
    missing: MissingValue,
    lacking: Option<String>,
}

impl Observer for Supplier<'_> {
    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        let symbol = call.symbol();
        match self.values.get(symbol) {
            Some(text) => Some(Ok(text.as_str().into())),
            None if symbol == "_first" => Some(Ok(Reply::default())),
            None if self.missing == MissingValue::Refuse && self.engine.has_handler(symbol) => {
                self.lacking.get_or_insert_with(|| symbol.to_owned());
                Some(Err(Failure::status(0)))
            }
            None => None,
        }
    }
}
