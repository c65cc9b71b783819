//! What an edit does to open dialogs and to the names of screens.

use vise_engine::{Application, Engine, MemoryStore, Row};
use vise_flow::{Flows, List, ListRow, listing};

use crate::{engine, play, play_in, settings};

const SOURCE: &str = r#"flow root
  ask name text 1..9 "Name?"
  do farm
  end "Thanks, {{name}}. Goodbye now."
flow farm
  menu "{{name}}, what do you grow?"
    1 "Maize": ask bags number 1..9 "Bags?"
"#;

/// Plays some inputs on one version, and the next on another.
fn across(before: &Engine, inputs: &[&str], after: &Engine, input: &str) -> String {
    let store = MemoryStore::new();
    play_in(&store, before, inputs);
    play_in(&store, after, &[input]).text
}

#[test]
fn a_dialog_outlives_a_change_to_texts_comments_and_other_flows() {
    let edited = format!(
        "# New\nflow other\n  end \"x\"\n\n{}",
        SOURCE
            .replace("Bags?", "Sacks, {{name}}?")
            .replace("Maize", "Corn")
    );
    assert_eq!(
        across(&engine(SOURCE), &["", "Amina"], &engine(&edited), "1"),
        "Sacks, Amina?\n0:Back"
    );
}

#[test]
fn a_dialog_starts_again_if_a_flow_that_back_can_reach_has_changed() {
    let longer = SOURCE.replace("  end", "  ask age digits 2 \"Age?\"\n  end");
    let edited = longer.replace("number 1..9", "number 1..5");
    assert_eq!(
        across(
            &engine(&longer),
            &["", "Amina", "1", "7"],
            &engine(&edited),
            "0"
        ),
        "Name?"
    );
}

#[test]
fn a_number_never_comes_to_mean_another_row_of_a_list() {
    let with_rows = |rows: [(&str, &str); 2]| {
        let mut flows = Flows::new();
        flows.add_file(
            "app.flow",
            "flow root\n  pick crop from crops \"Crop?\"\n  end \"{{crop}}\"",
        );
        flows.add_list(
            "crops",
            List::new(
                "crops.csv",
                rows.map(|(id, label)| ListRow::new(Row::new(id, label), 2))
                    .into(),
            ),
        );
        Engine::new(
            flows
                .add_to(Application::builder(settings()))
                .build()
                .unwrap(),
        )
    };
    let before = with_rows([("m", "Maize"), ("b", "Beans")]);
    assert_eq!(
        across(
            &before,
            &[""],
            &with_rows([("m", "Corn"), ("b", "Beans")]),
            "1"
        ),
        "Corn"
    );
    assert_eq!(
        across(
            &before,
            &[""],
            &with_rows([("b", "Beans"), ("m", "Maize")]),
            "1"
        ),
        "Crop?\n1:Beans\n2:Maize"
    );
}

#[test]
fn screens_keep_their_names_when_others_are_added() {
    let edited = SOURCE
        .replace("  do farm", "  if name = \"x\": end \"No\"\n  do farm")
        .replace(
            "  menu",
            "  if member\n    menu \"First\"\n      1 \"Ok\"\n  menu",
        );
    for engine in [engine(SOURCE), engine(&edited)] {
        let names = [0, 1, 2, 3].map(|turns| {
            play(&engine, &["Amina", "1", "7"][..turns])
                .name
                .to_string()
        });
        assert_eq!(
            names,
            [
                "root.name",
                "farm.what_do_you",
                "farm.bags",
                "root.thanks_goodbye_now"
            ]
        );
    }
}

#[test]
fn the_listing_gives_each_instruction_its_line() {
    let listing = listing(engine(SOURCE).application());
    let words: Vec<String> = listing
        .lines()
        .take(6)
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(
        words,
        [
            "flow farm # app.flow",
            "0 ENTER # line 5",
            "1 MENU \"{{name}}, what do you grow?\" # line 6, screen farm.what_do_you",
            "1 \"Maize\" -> 2",
            "2 ASK bags number 1..9 \"Bags?\" # line 7, screen farm.bags",
            "3 JUMP -> 4 # line 7",
        ]
    );
}
