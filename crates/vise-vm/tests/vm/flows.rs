//! Flows written as instructions. vise-flow tests them from their source.

use vise_vm::flow::{Entry, Flow, Handler, Instruction, Menu, MenuKind, Screen, TextId};
use vise_vm::{FaultKind, Options, Program};

use crate::Subscriber;

/// A menu whose one entry, `1`, leads to the instruction at `next`.
fn menu(name: &str, next: u32) -> Instruction {
    let mut menu = Menu::new(Screen::new(name, TextId(0)), MenuKind::Menu);
    menu.entries.push(Entry::new("1", TextId(0), next));
    Instruction::Menu(menu)
}

fn with_inner(middle: Instruction) -> Subscriber {
    let root = vec![
        Instruction::Enter,
        Instruction::Do("inner".into()),
        middle,
        menu("outer", 4),
        Instruction::Return,
    ];
    let inner = vec![Instruction::Enter, menu("inner", 2), Instruction::Return];
    let flows = [Flow::new("root", root, 1), Flow::new("inner", inner, 2)];
    Subscriber::of(Program::link_with_flows([], flows, Options::default()).unwrap())
}

#[test]
fn back_returns_into_a_flow_that_has_ended_and_forgets_what_was_bound_since() {
    let mut caller = with_inner(Instruction::Get(Handler::new("read", 0, 0), 9));
    assert_eq!(caller.turns(&["", "1"]).unwrap(), "root");
    assert_eq!(&*caller.shown.flow.binding("read").unwrap().value, "1");
    assert_eq!(caller.turns(&["0"]).unwrap(), "root inner");
    assert_eq!(
        (caller.shown.flow.binding("read"), caller.ran.len()),
        (None, 1)
    );
}

#[test]
fn back_cannot_cross_a_run() {
    let mut caller = with_inner(Instruction::Run(Handler::new("pay", 0, 0), 9));
    assert_eq!(caller.turns(&["", "1", "0"]).unwrap(), "root");
    assert_eq!(
        caller.shown.flow.screen.unwrap().reason.as_deref(),
        Some("_not_offered")
    );
}

#[test]
fn the_outermost_flow_cannot_return() {
    let fault = with_inner(Instruction::SetFlag(8, true))
        .turns(&["", "1", "1"])
        .unwrap_err();
    assert_eq!(fault.kind, FaultKind::OutOfStatements);
}
