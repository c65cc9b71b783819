//! What takes the place of handlers and stored data on the way to a finding.

use vise_audit::{Declaration, FlagRef};
use vise_engine::{Application, Failure, Reply, Row};
use vise_state::SymbolId;
use vise_vm::flow::{Instruction, REASON_SIZE};
use vise_vm::{Op, Program};

use crate::finding_path::FindingPath;
use crate::handler_result::HandlerResult;
use crate::release::Release;

/// The longest value that stands in for a handler's, and the length of a sink's.
const MAX_FILLER: u32 = 1024;

/// The check allows for anything that a handler may answer, so the real ones may never lead to a finding.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Handlers {
    Real,
    Longest,
    Empty,
}

/// The stand-ins for one attempt at a path.
pub(crate) struct StandIns<'a> {
    pub(crate) release: &'a Release,
    pub(crate) path: &'a FindingPath,
    pub(crate) handlers: Handlers,
}

impl StandIns<'_> {
    /// The numbers of the flags that the path needs.
    pub(crate) fn flags(&self) -> Vec<u32> {
        let application = self.release.offline.application();
        let flags = self.path.flags.iter();
        flags
            .filter_map(|flag| application.user_flag(flag).ok())
            .collect()
    }

    /// What `recall` must find in the subscriber's data.
    pub(crate) fn data(&self) -> Vec<(String, String)> {
        let recalled = flow_instructions(self.release.offline.application().program());
        let recalled = recalled.filter_map(|instruction| match instruction {
            Instruction::Recall(name, size)
                if self.handlers != Handlers::Real || self.needed(name).is_some() =>
            {
                Some((name.clone(), self.value(name, *size)))
            }
            _ => None,
        });
        recalled.collect()
    }

    pub(crate) fn results(&self) -> Vec<HandlerResult> {
        let engine = &self.release.offline;
        let (application, program) = (engine.application(), engine.application().program());
        let reason = match self.handlers {
            Handlers::Longest => "x".repeat(REASON_SIZE as usize),
            _ => "Refused.".to_owned(),
        };
        let failure = Failure::because("the finding needs this handler to fail");
        let failing = self
            .path
            .failing
            .iter()
            .map(|symbol| HandlerResult::new(symbol, Err(failure.clone())));
        let refusing = self
            .path
            .refusing
            .iter()
            .map(|symbol| HandlerResult::new(symbol, Ok(Reply::refuse(&reason))));
        let mut results: Vec<HandlerResult> = failing.chain(refusing).collect();
        if self.handlers == Handlers::Real {
            return results;
        }
        for id in program.symbols() {
            let symbol = program.symbol_name(id);
            if engine.has_handler(symbol) && results.iter().all(|result| result.symbol != symbol) {
                let declaration = self.release.check.handlers.get(symbol);
                let flags = self
                    .flags()
                    .into_iter()
                    .filter(|flag| may_set(application, declaration, *flag));
                results.push(HandlerResult::new(
                    symbol,
                    Ok(flags.fold(self.reply(program, id), Reply::set)),
                ));
            }
        }
        results
    }

    /// A reply that suits every use of a symbol.
    fn reply(&self, program: &Program, id: SymbolId) -> Reply {
        let symbol = program.symbol_name(id);
        // A value over the size of the `LOAD` that asks for it would be a failure.
        let ops = program
            .nodes()
            .filter_map(|node| program.ops(node))
            .flatten();
        let sizes = ops.filter_map(|op| match *op {
            Op::Load(loaded, size) if loaded == id && size > 0 => Some(size),
            _ => None,
        });
        let mut reply = Reply::new(self.value(symbol, sizes.min().unwrap_or(0)));
        for instruction in flow_instructions(program) {
            let Some(handler) = instruction
                .handler()
                .filter(|handler| handler.symbol == symbol)
            else {
                continue;
            };
            let fields = handler.fields.iter();
            let fields =
                fields.map(|(name, size)| (name.as_str().into(), self.value(name, *size).into()));
            match instruction {
                Instruction::Ask(_) => reply.accepts = true,
                Instruction::Pick(pick) => {
                    let mut row = Row::new(
                        self.needed(&pick.name).unwrap_or("1"),
                        self.filler(pick.size),
                    );
                    row.fields.extend(fields);
                    reply.rows.push(row);
                }
                _ => reply.fields.extend(fields),
            }
        }
        reply
    }

    /// The value that the path's conditions need a name to have.
    fn needed(&self, name: &str) -> Option<&str> {
        let (_, value) = self.path.values.iter().find(|(known, _)| known == name)?;
        Some(value)
    }

    fn value(&self, name: &str, size: u32) -> String {
        // A name that only has to be there may as well be long.
        let mut conditions = self.path.conditions.iter();
        let may_be_long =
            self.handlers == Handlers::Longest && conditions.any(|condition| condition == name);
        match self.needed(name) {
            Some(value) if !may_be_long => value.to_owned(),
            _ => self.filler(size),
        }
    }

    fn filler(&self, size: u32) -> String {
        match (self.handlers, size) {
            (Handlers::Longest, 0) => "x".repeat(MAX_FILLER as usize),
            (Handlers::Longest, _) => "x".repeat(size.min(MAX_FILLER) as usize),
            _ => String::new(),
        }
    }
}

fn flow_instructions(program: &Program) -> impl Iterator<Item = &Instruction> {
    program
        .nodes()
        .filter_map(|node| program.flow(node))
        .flatten()
}

fn may_set(application: &Application, declaration: Option<&Declaration>, flag: u32) -> bool {
    let Some(Declaration {
        flags,
        sets,
        resets,
        ..
    }) = declaration
    else {
        return true;
    };
    let names_it = |listed: &FlagRef| match listed {
        FlagRef::Number(number) => *number == flag,
        FlagRef::Name(name) => application.flag_number(name) == Some(flag),
    };
    [flags, sets, resets].iter().all(|list| list.is_none())
        || flags.iter().chain(sets).flatten().any(names_it)
}
