use vise_audit::transcript::Explorer;
use vise_engine::{Application, Engine, Settings};

use crate::{run, shop};

fn inputs(transcript: &str) -> Vec<&str> {
    transcript
        .lines()
        .filter_map(|line| line.strip_prefix("> "))
        .collect()
}

#[test]
fn a_fault_is_shrunk_to_a_transcript_that_meets_it() {
    let found = Explorer::new(3).subscribers(10).run(&shop());
    let [discovery] = &found.discoveries[..] else {
        panic!("{:?}", found.discoveries)
    };
    let typed = inputs(&discovery.transcript);
    assert_eq!((typed.len(), typed[0], typed[1].len()), (2, "2", 52));
    assert!(discovery.transcript.starts_with("dial\n"));
    assert!(
        run(&discovery.transcript).mismatches[0]
            .message
            .contains("does not fit")
    );
    assert_eq!(
        Explorer::new(3).subscribers(10).run(&shop()).turns,
        found.turns
    );
}

#[test]
fn the_shortest_of_two_routes_is_kept() {
    let application = Application::builder(Settings::default())
        .node(
            "root",
            "DOWN long 1 a\nDOWN long 2 b\nDOWN long 3 c\nDOWN broken 4 d",
        )
        .node("long", "DOWN broken 1 on")
        .node("broken", "MAP nothing");
    let engine = Engine::new(application.build().unwrap());
    for seed in 0..5 {
        assert_eq!(
            inputs(&Explorer::new(seed).subscribers(1).run(&engine).discoveries[0].transcript),
            ["4"]
        );
    }
}

#[test]
fn a_sound_application_gives_no_discovery() {
    let application = Application::builder(Settings::default())
        .node("root", "DOWN quit 1 Quit")
        .node("quit", "LOAD abend 1");
    let found = Explorer::new(1)
        .subscribers(2)
        .run(&Engine::new(application.build().unwrap()));
    assert_eq!(
        (found.discoveries.len(), found.turns),
        (0, 2 * Explorer::TURNS_EACH as u64)
    );
    assert_eq!(found.failures.keys().collect::<Vec<_>>(), ["abend"]);
}
