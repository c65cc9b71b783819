//! What handlers, flows and the world outside can do to the flags.

use vise_engine::{Engine, Flags, Problem};
use vise_state::SymbolId;
use vise_vm::flow::Instruction;

use super::{Model, Source, Symbol};
use crate::check::flows::FlowSlots;
use crate::check::options::{CheckOptions, Declaration, FlagRef};
use crate::flow_code::instructions;

impl Model<'_> {
    pub(super) fn declare(&mut self, id: SymbolId, declaration: Option<&Declaration>) {
        let declared = self.declared(self.program.symbol_name(id), declaration);
        let symbol = &mut self.symbols[id.0 as usize];
        if symbol.source == Source::Handler {
            (symbol.writes, symbol.certain) = (declared.writes, declared.certain);
            symbol.include(&self.language_change);
        } else {
            symbol.writes = vec![0; declared.writes.len()];
        }
        symbol.is_effect =
            declared.is_effect || matches!(symbol.source, Source::Empty | Source::Failing);
    }

    /// What a handler with this declaration can do to the flags.
    fn declared(&mut self, name: &str, declaration: Option<&Declaration>) -> Symbol {
        let none = Declaration::default();
        let declared = declaration.unwrap_or(&none);
        let lists = [
            &declared.flags,
            &declared.sets,
            &declared.resets,
            &declared.always_sets,
            &declared.always_resets,
        ];
        let subject = format!("`[check.handlers]` gives `{name}`");
        let is_open = lists.iter().all(|list| list.is_none());
        let [both, set, reset, always_set, always_reset] =
            lists.map(|list| self.numbers(&subject, list.as_deref().unwrap_or_default()));
        if let Some(flag) = always_set.iter().find(|flag| always_reset.get(*flag)) {
            let message = format!(
                "`[check.handlers]` says that `{name}` always sets `{}`, and always resets it; keep one of the two",
                self.application.flag_label(flag)
            );
            self.problems
                .push(Problem::error(message).file("vise.toml"));
        }
        let (mut writes, mut certain) = (Vec::new(), Vec::new());
        for (slot, &flag) in self.flags.iter().enumerate() {
            // Resets apply first, so a flag that is also set ends up set.
            if always_set.get(flag) || always_reset.get(flag) && !set.get(flag) {
                certain.push((slot, always_set.get(flag)));
                continue;
            }
            let is_free = is_open || both.get(flag);
            writes.extend((is_free || set.get(flag)).then_some((slot, true)));
            writes.extend(
                (is_free || reset.get(flag) || always_reset.get(flag)).then_some((slot, false)),
            );
        }
        writes.extend(&certain);
        Symbol {
            certain,
            is_effect: declared.effect,
            ..Symbol::writing(self.slots, writes)
        }
    }

    pub(super) fn declare_external(&mut self, flags: &[FlagRef]) {
        let numbers = self.numbers("`external_flags` under `[check]` has", flags);
        let slots = (0..self.flags.len()).filter(|slot| numbers.get(self.flags[*slot]));
        self.outside = Symbol::writing(
            self.slots,
            slots.flat_map(|slot| [(slot, false), (slot, true)]),
        );
    }

    /// Finds the flags that an earlier dialog can leave set, and those that can change before Back.
    pub(super) fn follow_flags(&mut self, options: &CheckOptions) {
        let written = FlowSlots::written_flags(self.program).into_iter();
        let written = written.filter_map(|(flag, value)| Some((self.slot(flag)?, value)));
        let by_flows = Symbol::writing(self.slots, written);
        let abandoned = self.abandoned_handler(options);
        let writers = || {
            self.symbols
                .iter()
                .chain([&self.outside, &by_flows, &abandoned])
        };
        let lasting = (0..self.flags.len())
            .filter(|slot| !self.program.options().dialog_flags.get(self.flags[*slot]));
        self.left_set = lasting
            .filter(|slot| writers().any(|writer| writer.may_write(*slot, true)))
            .collect();

        if self.program.options().back.is_empty() {
            return;
        }
        self.before_back = by_flows;
        for (_, instruction) in instructions(self.program) {
            match instruction {
                // Back cannot cross a `run`.
                Instruction::Run(..) => {}
                Instruction::SetLanguage(_) => self.before_back.include(&self.language_change),
                _ => {
                    if let Some(symbol) = instruction
                        .handler()
                        .and_then(|handler| self.program.symbol(&handler.symbol))
                    {
                        self.before_back.include(&self.symbols[symbol.0 as usize]);
                    }
                }
            }
        }
    }

    /// What `_abandoned` can do to the flags between two dialogs.
    fn abandoned_handler(&mut self, options: &CheckOptions) -> Symbol {
        let declaration = options.handlers.get(Engine::ABANDONED);
        if declaration.is_some() || self.engine.has_handler(Engine::ABANDONED) {
            self.declared(Engine::ABANDONED, declaration)
        } else {
            Symbol::writing(self.slots, [])
        }
    }

    /// `subject` begins the message about a flag that is unknown.
    fn numbers(&mut self, subject: &str, flags: &[FlagRef]) -> Flags {
        let mut numbers = Flags::default();
        for flag in flags {
            let (number, written) = match flag {
                FlagRef::Number(number) => (
                    Some(*number).filter(|number| *number < Flags::COUNT),
                    number.to_string(),
                ),
                FlagRef::Name(name) => (self.application.flag_number(name), format!("{name:?}")),
            };
            if let Some(number) = number {
                numbers.set(number, true);
                continue;
            }
            let message = format!(
                "{subject} the unknown flag {written}; use a name from `[flags]`, or 8 to 1023"
            );
            self.problems
                .push(Problem::error(message).file("vise.toml"));
        }
        numbers
    }
}
