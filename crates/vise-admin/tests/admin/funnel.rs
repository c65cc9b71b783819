use vise_admin::{Admin, Detail, Funnel, Local};
use vise_engine::Application;
use vise_store::{CountBatch, MemoryStore, ScreenCounts, Store};
use vise_transfer::Time;

use crate::with_flows;

fn funnel(
    application: Option<&Application>,
    since: u32,
    counts: &[(u32, &str, [i64; 4])],
) -> Funnel {
    let store = MemoryStore::new();
    let counts = counts
        .iter()
        .map(|&(day, screen, counts)| ScreenCounts::new(day, screen, counts));
    store.add_counts(&CountBatch::new(counts).unwrap()).unwrap();
    let admin = Local::new(&store).application(application);
    admin.funnel(Time::from_day(since), Detail::ByDay).unwrap()
}

fn names(funnel: &Funnel) -> String {
    let names: Vec<&str> = funnel
        .screens
        .iter()
        .map(|step| step.screen.as_str())
        .collect();
    names.join(" ")
}

const FLOWS: &str = r#"
flow about
  end "About"

flow pay
  ask amount number 1..9 "Amount?"
  menu "Sure?"
    1 "Change": again
    2 "Yes"
      ask note text 1..9 "Note?"
    3 "Yes, with a friend"
      ask friend text 1..9 "Friend?"
  run transfer 10
    failed: end "Unknown"
  end "Paid"

flow root
  if not locked: do register
  menu "Main"
    1 "Pay": do pay
    2 "Help": go help
    3 "Quit": end "Bye"

flow register
  ask name text 1..9 "Name?"
  ask age number 1..99 "Age?"
"#;

#[test]
fn screens_come_in_the_order_in_which_a_caller_meets_them() {
    let nodes = [
        ("calls", "HALT"),
        ("fees", "UP 0 Back"),
        ("help", "DOWN fees 1 Fees\nDOWN calls 2 Calls"),
    ];
    let application = with_flows(FLOWS, &nodes);
    let counts = [
        (1, "a.removed", [1; 4]),
        (1, "pay.transfer.refused", [1; 4]),
    ];
    assert_eq!(
        names(&funnel(Some(&application), 0, &counts)),
        "register.name register.age root.main pay.amount pay.sure pay.note pay.friend pay.paid \
         pay.transfer.refused pay.unknown help fees calls root.bye about.about a.removed"
    );
}

#[test]
fn days_add_up_and_lost_counts_give_no_impossible_figure() {
    let counts = [
        (1, "b", [50, 50, 0, 0]),
        (2, "(calls)", [9, 0, 0, 0]),
        (2, "b", [10, 6, 1, 3]),
        (3, "a", [1, 0, 0, 7]),
        (3, "b", [2, 3, 0, -1]),
    ];
    let funnel = funnel(None, 2, &counts);
    assert_eq!((names(&funnel).as_str(), funnel.calls), ("a b", 9));
    let [a, b] = [0, 1].map(|index| &funnel.screens[index]);
    assert_eq!(
        (a.left, b.shown, b.left, b.share_left()),
        (1, 12, 3, Some(0.25))
    );
    let days = funnel
        .days
        .iter()
        .map(|day| (day.day.as_str(), day.calls, day.left, day.screens.len()));
    assert_eq!(
        days.collect::<Vec<_>>(),
        [("1970-01-03", 9, 3, 1), ("1970-01-04", 0, 1, 2)]
    );
}
