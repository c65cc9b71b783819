use anyhow::{Context, Result, bail};
use vise_engine::{Application, Flags, Position, Session};
use vise_state::{NodeId, SymbolId};
use vise_vm::Op;

#[derive(Clone, Copy)]
pub(super) enum Breakpoint {
    Line(NodeId, u32),
    Node(NodeId),
    Symbol(SymbolId),
    Flag(u32),
}

impl Breakpoint {
    /// Reads what follows `break`.
    pub(super) fn parse(written: &str, application: &Application) -> Result<Self> {
        let program = application.program();
        let node = |name: &str| {
            let found = program
                .node(name)
                .filter(|node| program.ops(*node).is_some_and(|ops| !ops.is_empty()));
            found.with_context(|| format!("there is no node {name:?} with code"))
        };
        Ok(match written.split_whitespace().collect::<Vec<_>>()[..] {
            ["node", name] => Self::Node(node(name)?),
            ["symbol", name] => Self::Symbol(
                program
                    .symbol(name)
                    .with_context(|| format!("no code loads {name:?}"))?,
            ),
            ["flag", name] => {
                let built_in = application
                    .flag_number(name)
                    .or(name.parse().ok())
                    .filter(|flag| *flag < Flags::FIRST_USER);
                Self::Flag(built_in.map_or_else(|| application.user_flag(name), Ok)?)
            }
            ["line", place] | [place] if place.contains(':') => {
                let (file, line) = place.rsplit_once(':').unwrap_or_default();
                let (node, line) = (
                    node(file.trim_end_matches(".vis"))?,
                    line.parse().context("write `FILE:LINE`")?,
                );
                let mut lines = (0..).map_while(|index| application.line(Position { node, index }));
                if !lines.any(|found| found == line) {
                    bail!("{place} holds no instruction");
                }
                Self::Line(node, line)
            }
            [name] => Self::Node(node(name)?),
            _ => bail!(
                "write `break node NAME`, `break line FILE:LINE`, `break symbol NAME` or `break flag NAME`"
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
        match self {
            Self::Node(node) => position == Position { node, index: 0 },
            Self::Line(node, line) => {
                position.node == node && application.line(position) == Some(line)
            }
            Self::Symbol(wanted) => match application.program().op(position) {
                Some(Op::Load(symbol, _)) => {
                    symbol == wanted && session.dialog.value(symbol).is_none()
                }
                Some(Op::Reload(symbol)) => symbol == wanted,
                _ => false,
            },
            Self::Flag(_) => false,
        }
    }

    pub(super) fn describe(self, application: &Application) -> String {
        let program = application.program();
        match self {
            Self::Node(node) => format!("node {}", program.node_name(node)),
            Self::Line(node, line) => format!("line {}.vis:{line}", program.node_name(node)),
            Self::Symbol(symbol) => format!("symbol {}", program.symbol_name(symbol)),
            Self::Flag(flag) => format!("flag {}", application.flag_label(flag)),
        }
    }
}
