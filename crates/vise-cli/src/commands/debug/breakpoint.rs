use std::path::Path;

use anyhow::{Context, Result, bail};
use vise_audit::trace::is_generated;
use vise_engine::{Application, Flags, Position, Session};
use vise_state::{NodeId, SymbolId};
use vise_vm::Op;
use vise_vm::flow::{Flow, Instruction};

#[derive(Clone, Copy)]
pub(super) enum Breakpoint {
    Line(NodeId, u32),
    /// The start of a node or flow.
    Node(NodeId),
    Screen(Position),
    Symbol(SymbolId),
    Flag(u32),
}

impl Breakpoint {
    /// Reads what follows `break`.
    pub(super) fn parse(written: &str, application: &Application) -> Result<Self> {
        let (kind, name) = written
            .split_once(char::is_whitespace)
            .map_or(("", written), |(kind, name)| (kind, name.trim()));
        Ok(match kind {
            "line" | "" if name.contains(':') => line(name, application)?,
            "screen" => screen(name, application)?,
            "" if name.contains('.') => screen(name, application)?,
            "flow" => Self::Node(
                node(name, application).with_context(|| format!("there is no flow {name:?}"))?,
            ),
            "node" | "" => Self::Node(
                node(name, application)
                    .with_context(|| format!("there is no node {name:?} with code"))?,
            ),
            "symbol" => Self::Symbol(
                application
                    .program()
                    .symbol(name)
                    .with_context(|| format!("no code loads or runs {name:?}"))?,
            ),
            "flag" => {
                let built_in = application
                    .flag_number(name)
                    .or(name.parse().ok())
                    .filter(|flag| *flag < Flags::FIRST_USER);
                Self::Flag(built_in.map_or_else(|| application.user_flag(name), Ok)?)
            }
            _ => bail!(
                "write `break` and then `flow NAME`, `screen NAME`, `node NAME`, `line FILE:LINE`, \
                 `symbol NAME` or `flag NAME`"
            ),
        })
    }

    /// Whether to stop before the instruction at `position`.
    pub(super) fn is_before(
        self,
        position: Position,
        session: &Session,
        application: &Application,
    ) -> bool {
        let (program, dialog) = (application.program(), &session.dialog);
        // A screen's statement runs again to take the answer, and is not reached anew by that.
        let is_answered = dialog.flow.screen.is_some();
        match (self, program.flow_instruction(position)) {
            (Self::Symbol(symbol), Some(instruction)) => {
                let handler = instruction
                    .handler()
                    .and_then(|handler| program.symbol(&handler.symbol));
                // Only a question runs its handler on the answer.
                handler == Some(symbol) && is_answered == matches!(instruction, Instruction::Ask(_))
            }
            (Self::Symbol(wanted), None) => match program.op(position) {
                Some(Op::Load(symbol, _)) => symbol == wanted && dialog.value(symbol).is_none(),
                Some(Op::Reload(symbol)) => symbol == wanted,
                _ => false,
            },
            _ if is_answered => false,
            (Self::Node(node), Some(_)) => {
                position
                    == Position {
                        node,
                        index: Flow::START,
                    }
            }
            (Self::Node(node), None) => position == Position { node, index: 0 },
            (Self::Screen(screen), _) => position == screen,
            (Self::Line(node, line), _) => {
                position.node == node && application.line(position) == Some(line)
            }
            (Self::Flag(_), _) => false,
        }
    }

    pub(super) fn describe(self, application: &Application) -> String {
        let program = application.program();
        match self {
            Self::Node(node) if program.is_flow(node) => {
                format!("flow {}", program.node_name(node))
            }
            Self::Node(node) => format!("node {}", program.node_name(node)),
            Self::Screen(position) => format!(
                "screen {}",
                screen_name(position, application).unwrap_or_default()
            ),
            Self::Line(node, line) => format!("line {}:{line}", file_of(node, application)),
            Self::Symbol(symbol) => format!("symbol {}", program.symbol_name(symbol)),
            Self::Flag(flag) => format!("flag {}", application.flag_label(flag)),
        }
    }
}

fn node(name: &str, application: &Application) -> Option<NodeId> {
    let program = application.program();
    program
        .node(name)
        .filter(|node| program.ops(*node).is_some_and(|ops| !ops.is_empty()))
}

fn screen(name: &str, application: &Application) -> Result<Breakpoint> {
    let screens =
        || positions(application).filter_map(|at| Some((at, screen_name(at, application)?)));
    if let Some((position, _)) = screens().find(|(_, known)| *known == name) {
        return Ok(Breakpoint::Screen(position));
    }
    let flow = name.split('.').next().unwrap_or_default();
    let of_flow = screens().filter(|(at, _)| application.program().node_name(at.node) == flow);
    match of_flow
        .map(|(_, known)| known)
        .collect::<Vec<_>>()
        .join(", ")
    {
        known if known.is_empty() => {
            bail!("there is no screen {name:?}; write `FLOW.NAME`, as in `pay.amount`")
        }
        known => bail!("there is no screen {name:?}; those of `{flow}` are {known}"),
    }
}

/// Reads `FILE:LINE`. The file may lack its extension.
fn line(place: &str, application: &Application) -> Result<Breakpoint> {
    let (file, line) = place.rsplit_once(':').unwrap_or_default();
    let line = line.parse().context("write `FILE:LINE`")?;
    let in_file: Vec<Position> = positions(application)
        .filter(|at| {
            let known = Path::new(file_of(at.node, application));
            Path::new(file).ends_with(known) || known.with_extension("") == Path::new(file)
        })
        .collect();
    let is_on_line = |at: &&Position| application.line(**at) == Some(line);
    match (
        in_file
            .iter()
            .find(|at| is_on_line(at) && !is_generated(application, **at)),
        in_file.first(),
    ) {
        (Some(at), _) => Ok(Breakpoint::Line(at.node, line)),
        (None, None) => bail!("no file {file:?} holds code"),
        (None, Some(at)) if application.program().is_flow(at.node) => {
            bail!(
                "no statement begins at {place}; give the line of one, not of an option or an entry"
            )
        }
        (None, Some(_)) => bail!("{place} holds no instruction"),
    }
}

/// The place of every instruction of the application.
fn positions(application: &Application) -> impl Iterator<Item = Position> {
    let program = application.program();
    program.nodes().flat_map(move |node| {
        let length = program.ops(node).map_or(0, <[Op]>::len);
        (0..length as u32).map(move |index| Position { node, index })
    })
}

fn screen_name(position: Position, application: &Application) -> Option<&str> {
    Some(
        &application
            .program()
            .flow_instruction(position)?
            .screen()?
            .name,
    )
}

fn file_of(node: NodeId, application: &Application) -> &str {
    application.code_source(node).map_or("", |(file, _)| file)
}
