use vise_vm::idempotency_key;

use crate::{Subscriber, subscriber};

fn payments() -> Subscriber {
    let mut caller = subscriber(&[
        "root: HALT; INCMP confirm 1; INCMP confirm 2",
        "confirm: HALT; INCMP paid *",
        "paid: LOAD pay 0; HALT; INCMP ^ *",
    ]);
    caller.turns(&[""]).unwrap();
    caller
}

/// The key of the handler that the last input runs.
fn key(caller: &mut Subscriber, inputs: &[&str]) -> u128 {
    let mut keys = Vec::new();
    for input in inputs {
        let turn = caller.turn_with(input, |vm, session| {
            keys.push(idempotency_key(session, vm.key_seed(session)));
            vm.answer(session, String::new(), &[], &[]).unwrap();
        });
        turn.unwrap();
    }
    keys.pop().unwrap()
}

#[test]
fn another_choice_gives_another_key_though_it_leads_to_the_same_node() {
    assert_ne!(
        key(&mut payments(), &["1", "2580"]),
        key(&mut payments(), &["2", "2580"])
    );
}

#[test]
fn neither_a_typo_nor_what_a_wildcard_took_changes_the_key() {
    assert_eq!(
        key(&mut payments(), &["1", "2580"]),
        key(&mut payments(), &["x", "1", "1111"])
    );
}

#[test]
fn the_same_choices_later_give_a_new_key() {
    let mut caller = payments();
    let first = key(&mut caller, &["1", "2580"]);
    let in_the_same_dialog = key(&mut caller, &["0", "1", "2580"]);
    caller.session.dialog.end();
    let in_the_next = key(&mut caller, &["", "1", "2580"]);
    assert!(
        first != in_the_same_dialog && first != in_the_next && in_the_next != in_the_same_dialog
    );
}
