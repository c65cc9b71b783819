//! The VM alone, with no engine: each test gives it code and input, and looks at the session.
#![allow(clippy::unwrap_used, clippy::panic)]

mod flows;
mod handlers;
mod instructions;
mod keys;

use vise_asm::{FlagNames, assemble};
use vise_state::{Dialog, Session};
use vise_vm::{Fault, Options, Program, Vm, Yield};

/// A program, and one subscriber's session in it.
#[derive(Clone)]
struct Subscriber {
    program: Program,
    session: Session,
    /// Each handler that has run, with its input.
    ran: Vec<String>,
    /// The dialog as the last screen showed it.
    shown: Dialog,
}

/// Nodes are given as `name: INSTRUCTION; INSTRUCTION`.
fn subscriber_with(options: Options, nodes: &[&str]) -> Subscriber {
    let nodes = nodes.iter().map(|node| {
        let (name, code) = node.split_once(':').unwrap();
        let assembly = assemble(&code.replace(';', "\n"), &FlagNames::default());
        assert!(
            !assembly.diagnostics().iter().any(|found| found.is_error()),
            "{node}"
        );
        (name.to_owned(), assembly.instructions().to_vec())
    });
    Subscriber::of(Program::link(nodes, options).unwrap())
}

fn subscriber(nodes: &[&str]) -> Subscriber {
    subscriber_with(Options::default(), nodes)
}

impl Subscriber {
    fn of(program: Program) -> Self {
        Self {
            program,
            session: Session::new("id"),
            ran: Vec::new(),
            shown: Dialog::default(),
        }
    }

    /// Takes a turn in which `handler` answers the VM, and gives the stack of the screen.
    fn turn_with(
        &mut self,
        input: &str,
        mut handler: impl FnMut(&mut Vm<'_>, &mut Session),
    ) -> Result<String, Fault> {
        let mut vm = Vm::start(&self.program, &mut self.session, input);
        while let Yield::Call(symbol) = vm.run(&mut self.session)? {
            self.ran.push(format!(
                "{}({})",
                self.program.symbol_name(symbol),
                vm.handler_input()
            ));
            handler(&mut vm, &mut self.session);
        }
        self.shown = self.session.dialog.clone();
        vm.shown(&mut self.session, self.shown.page, false);
        self.session.turns += 1;
        let stack: Vec<_> = self
            .shown
            .stack
            .iter()
            .map(|node| self.program.node_name(*node))
            .collect();
        Ok(stack.join(" "))
    }

    /// Takes turns in which every handler returns its input.
    fn turns(&mut self, inputs: &[&str]) -> Result<String, Fault> {
        inputs.iter().try_fold(String::new(), |_, input| {
            self.turn_with(input, |vm, session| {
                let input = vm.handler_input().to_owned();
                vm.answer(session, input, &[], &[]).unwrap();
            })
        })
    }

    fn value(&self, symbol: &str) -> Option<&str> {
        Some(&self.shown.value(self.program.symbol(symbol)?)?.text)
    }

    fn menu(&self) -> Vec<&str> {
        let entries = self.shown.view.menu().iter();
        entries
            .map(|entry| self.program.entries()[entry.0 as usize].label.as_str())
            .collect()
    }
}
