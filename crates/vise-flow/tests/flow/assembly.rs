//! Flows and assembly in one application.

use vise_engine::{Application, Engine};

use crate::{play, settings, with_flows};

fn mixed() -> Engine {
    let builder = Application::builder(settings())
        .node(
            "root",
            "LOAD greeting 9\nMAP greeting\nDOWN order 1 Order\nDOWN help 2 Help",
        )
        .template("root", "{{greeting}}")
        .node("help", "LOAD heard 9\nMAP heard\nUP 0 Back")
        .template("help", "Help [{{heard}}]")
        .node("_catch", "HALT")
        .template("_catch", "Caught");
    let source = r#"flow order
  menu "Order"
    1 "Seed"
      run broken 4
        failed: end "{{reason}}"
    2 "Help"
      ask pin secret 4 "PIN"
      go help
    3 "Home": go root
  end ".""#;
    Engine::new(with_flows(builder, source).build().unwrap())
        .handler("greeting", |_| Ok("Shop".into()))
        .handler("heard", |call| Ok(call.input().into()))
        .handler("broken", |_| Err(vise_engine::Failure::status(7)))
}

#[test]
fn back_on_a_flows_first_screen_goes_up_to_assembly() {
    assert_eq!(
        play(&mixed(), &["1"]).text,
        "Order\n1:Seed\n2:Help\n3:Home\n0:Back"
    );
    assert_eq!(
        play(&mixed(), &["1", "2", "0", "0"]).text,
        "Shop\n1:Order\n2:Help"
    );
}

#[test]
fn go_starts_assembly_under_the_root_and_keeps_a_secret_from_it() {
    assert_eq!(play(&mixed(), &["1", "2", "2580"]).text, "Help []\n0:Back");
    assert_eq!(
        play(&mixed(), &["1", "2", "2580", "0"]).text,
        "Shop\n1:Order\n2:Help"
    );
}

#[test]
fn the_stack_does_not_grow_between_flows_and_assembly() {
    assert_eq!(
        play(&mixed(), &["1", "3"].repeat(200)).text,
        "Shop\n1:Order\n2:Help"
    );
}

#[test]
fn catch_plays_no_part_in_a_flow() {
    assert_eq!(
        play(&mixed(), &["1", "1"]).text,
        "Sorry, something went wrong. Please try again later."
    );
    assert!(
        play(&mixed(), &["1", "7"])
            .text
            .starts_with("Choose from the list.\nOrder")
    );
}
