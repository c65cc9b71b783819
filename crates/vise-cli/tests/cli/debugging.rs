use snapbox::assert_data_eq;

use crate::{NOTES, Scratch};

#[test]
fn a_trace_gives_each_instruction_and_its_changes() {
    assert_data_eq!(
        Scratch::new(&NOTES).sh("vise run --trace", "1\n0\n").err,
        r#"(vm) [..] => push root
root.vis:1          CATCH gone vip 1
root.vis:2          MOUT write 1
root.vis:3          HALT
root.vis:4          INCMP note 1 [..] => push note, set INMATCH
note.vis:1          LOAD text 20 [..] => text = "1", set wrote
note.vis:2          RELOAD text
note.vis:3          HALT
(vm) [..] => reset INMATCH
note.vis:4          INCMP _ 0 [..] => pop note, free text, set INMATCH
...
"#
    );
}

#[test]
fn the_debugger_stops_at_each_kind_of_breakpoint() {
    let script = "break node note\nbreak flag wrote\nbreak line note.vis:3\nbreak symbol text\ndelete 4\n\
                  continue\n> 1\ncontinue\nprint\nhandler text = mine\ncontinue\nstep\n";
    assert_data_eq!(
        Scratch::new(&NOTES).ok("vise debug", script),
        r#"   (vm) [..] => push root
-> root.vis:1          CATCH gone vip 1
breakpoint 1: node note
breakpoint 2: flag wrote
breakpoint 3: line note.vis:3
breakpoint 4: symbol text
| Notes
| 1:write
breakpoint 1: node note
-> note.vis:1          LOAD text 20
breakpoint 2: flag wrote
   note.vis:1          LOAD text 20 [..] => text = "1", set wrote
-> note.vis:2          RELOAD text
stack     root > note
page      1
language  none
flags     INMATCH wrote
value     text = "1" (1 bytes, size 20, in note)
data      last = "1"
breakpoint 3: line note.vis:3
-> note.vis:3          HALT
| [mine]
"#
    );
}

#[test]
fn a_flag_set_in_the_debugger_steers_the_code() {
    let outcome = Scratch::new(&NOTES).sh("vise debug", "set vip\ncontinue\n");
    assert!(
        outcome.code == 1 && outcome.err.contains("there is no node `gone`"),
        "{outcome:?}"
    );
}

#[test]
fn quitting_in_a_turn_calls_no_handler_and_stores_nothing_of_it() {
    let scratch = Scratch::new(&NOTES);
    scratch.ok(
        "vise debug --persist",
        "break symbol text\ncontinue\n> 1\nquit\n",
    );
    let shown = scratch.ok("vise session show +254700000001", "");
    assert!(
        shown.contains("dialog    root, page 1") && !shown.contains("last"),
        "{shown}"
    );
}

#[test]
fn a_wrong_command_fails_a_script() {
    for (script, message) in [
        ("break node no", "no node \"no\""),
        ("break root.vis:9", "holds no instruction"),
        ("> 1", "`continue` first"),
        ("1234", "no command"),
    ] {
        let outcome = Scratch::new(&NOTES).sh("vise debug", script);
        assert!(
            outcome.code == 1 && outcome.err.contains(message),
            "{outcome:?}"
        );
    }
}

const SHOP: [(&str, &str); 2] = [
    (
        "shop.flow",
        r#"flow root
  menu "Shop"
    1 "Order": do order  # the only way in
  end "Bye"

flow order
  ask bags number 1..9 "Bags?"
  ask pin secret 4 "PIN?"
    check check_pin
  if bags > 5: save orders
  run pay 10
"#,
    ),
    (
        "handlers.lua",
        "return { check_pin = function(ctx) return ctx.input == '7391' and { accept = true } or { refuse = 'No.' } end,
        pay = function(ctx) return ctx.answers.bags == '1' and { refuse = 'Too few.' } or 'R1' end }",
    ),
];

#[test]
fn a_trace_of_a_flow_gives_statements_and_no_secret() {
    assert_data_eq!(
        Scratch::new(&SHOP)
            .sh("vise run --trace", "1\nx\n2\n0\n6\n8642\n7391\n")
            .err,
        r#"shop.flow:2         menu "Shop"                  => show root.shop
shop.flow:2         menu "Shop"                  => chose 1
shop.flow:3         do order
shop.flow:7         ask bags number 1..9 "Bags?" => show order.bags
shop.flow:7         ask bags number 1..9 "Bags?" => refused: "Enter a number from 1 to 9."
shop.flow:7         ask bags number 1..9 "Bags?" => bags = "2"
shop.flow:8         ask pin secret 4 "PIN?"      => show order.pin
(input)                                          => back to order.bags, forget bags
shop.flow:7         ask bags number 1..9 "Bags?" => bags = "6"
shop.flow:8         ask pin secret 4 "PIN?"      => show order.pin
shop.flow:8         ask pin secret 4 "PIN?"      => refused: "No."
shop.flow:8         ask pin secret 4 "PIN?"      => secret accepted
shop.flow:10        if bags > 5                  => true
shop.flow:10        save orders                  => saved orders with 1 answer
shop.flow:11        run pay 10                   => pay = "R1"
shop.flow:4         end "Bye"                    => show root.bye
note: saved the form `orders`: bags = "6"
note: it is lost [..]
"#
    );
    let refused = Scratch::new(&SHOP)
        .sh("vise run --trace", "1\n1\n7391\n")
        .err;
    assert_data_eq!(
        refused,
        r#"...
shop.flow:10        if bags > 5                  => false
shop.flow:11        run pay 10                   => reason = "Too few."
shop.flow:11        (show the reason)            => show order.pay.refused
"#
    );
}

#[test]
fn a_trace_follows_a_dialog_between_assembly_and_a_flow() {
    let scratch = Scratch::new(&[
        ("root.vis", "MOUT Join 1\nHALT\nINCMP join 1"),
        (
            "join.flow",
            "flow join\n  ask age number 1..99 \"Age?\"\n  go root",
        ),
    ]);
    assert_data_eq!(
        scratch.sh("vise run --trace", "1\n0\n1\n30\n").err,
        r#"...
root.vis:3          INCMP join 1 [..] => push join, set INMATCH
join.flow:2         ask age number 1..99 "Age?"  => show join.age
join.flow:2         ask age number 1..99 "Age?"  => back to root
root.vis:1          MOUT Join 1
...
join.flow:3         go root [..] => forget age
root.vis:1          MOUT Join 1
root.vis:2          HALT
"#
    );
}

#[test]
fn the_debugger_stops_at_flows_screens_lines_and_checks() {
    let script = "break flow order\nbreak screen order.pin\nbreak shop.flow:11\nbreak symbol check_pin\n\
                  continue\n> 1\ncontinue\n> 6\nprint\ncontinue\n> 1111\nhandler check_pin accepts\n\
                  step\ncontinue\ncontinue\n";
    assert_data_eq!(
        Scratch::new(&SHOP).ok("vise debug --network Airtel", script),
        r#"-> shop.flow:2         menu "Shop"
breakpoint 1: flow order
breakpoint 2: screen order.pin
breakpoint 3: line shop.flow:11
breakpoint 4: symbol check_pin
| Shop
| 1:Order
breakpoint 1: flow order
-> shop.flow:7         ask bags number 1..9 "Bags?"
| Bags?
| 0:Back
breakpoint 2: screen order.pin
-> shop.flow:8         ask pin secret 4 "PIN?"
stack     root > order
page      1
language  none
flags     none
network   Airtel
name      caller = "+254700000001"
answer    bags = "6"
| PIN?
| 0:Back
breakpoint 4: symbol check_pin
-> shop.flow:8         ask pin secret 4 "PIN?"  (takes the answer)
   shop.flow:8         ask pin secret 4 "PIN?"      => secret accepted
-> shop.flow:10        if bags > 5
breakpoint 3: line shop.flow:11
-> shop.flow:11        run pay 10
saved the form `orders`: bags = "6"
| Bye
the call has ended
"#
    );
}

#[test]
fn a_breakpoint_that_a_flow_cannot_have_is_refused() {
    for (script, message) in [
        ("break flow pay", "no flow \"pay\""),
        (
            "break screen order.bag",
            "those of `order` are order.bags, order.pin",
        ),
        ("break shop.flow:6", "no statement begins at shop.flow:6"),
        ("break main.flow:2", "no file \"main.flow\""),
    ] {
        let outcome = Scratch::new(&SHOP).sh("vise debug", script);
        assert!(
            outcome.code == 1 && outcome.err.contains(message),
            "{outcome:?}"
        );
    }
}
