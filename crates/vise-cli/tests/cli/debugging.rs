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
