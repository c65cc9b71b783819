use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use vise_engine::{Engine, Error, Failure, MemoryStore, Reply, Session, Settings, Store};
use vise_state::RecordError;

use crate::{engine, engine_with};

const ROOT: (&str, &str, &str) = ("root", "LOAD keep 4; DOWN pay 1 pay", "Top");
const PAY: (&str, &str, &str) = ("pay", "HALT; LOAD charge 4; HALT", "PIN?");

fn shop(nodes: &[(&str, &str, &str)]) -> Engine {
    engine(nodes)
        .handler("charge", |_| Ok("paid".into()))
        .handler("keep", |call| {
            call.data_mut().set("key", "value")?;
            Ok(Reply::new("swa").set(8).set("LANG"))
        })
}

fn store_at_pay() -> MemoryStore {
    let (engine, store) = (shop(&[ROOT, PAY]), MemoryStore::new());
    engine.stored_turn(&store, "id", "").unwrap();
    engine.stored_turn(&store, "id", "1").unwrap();
    store
}

#[test]
fn a_dialog_outlives_changes_to_other_code_and_to_templates() {
    let changed = shop(&[
        ("about", "LOAD another 1; MOUT a 1; HALT", ""),
        ROOT,
        ("pay", PAY.1, "Done: "),
    ]);
    assert_eq!(
        changed
            .stored_turn(&store_at_pay(), "id", "1234")
            .unwrap()
            .text,
        "Done: paid"
    );
}

#[test]
fn a_dialog_whose_code_has_changed_starts_again_without_its_input() {
    let root = ("root", "DOWN pay 1 pay", "Top");
    for nodes in [
        &[ROOT, ("pay", "HALT; LOAD charge 5; HALT", "PIN?")][..],
        &[root, PAY],
        &[ROOT],
    ] {
        let (changed, store) = (
            engine(nodes).handler("keep", |_| Ok("".into())),
            store_at_pay(),
        );
        assert_eq!(
            changed.stored_turn(&store, "id", "1").unwrap().text,
            "Top\n1:pay"
        );
        let session = changed.load(&store, "id").unwrap();
        assert!(session.flags.get(8));
        assert_eq!(
            (session.language.unwrap().code(), session.data.get("key")),
            ("swa", Some("value"))
        );
    }
}

#[test]
fn a_damaged_or_newer_record_is_refused_and_kept() {
    let engine = shop(&[ROOT, PAY]);
    let good = store_at_pay().load("id").unwrap().unwrap().record;
    let flipped =
        (0..good.len()).map(|at| [&good[..at], &[good[at] ^ 0x10], &good[at + 1..]].concat());
    for bad in flipped.chain((0..good.len()).map(|length| good[..length].to_vec())) {
        let store = MemoryStore::new();
        store.save("id", None, bad.clone()).unwrap();
        let Err(Error::Record { cause, .. }) = engine.stored_turn(&store, "id", "1") else {
            panic!("{bad:?} was taken")
        };
        assert_eq!(
            cause == RecordError::NewerVersion(0x12),
            bad.first() == Some(&0x12)
        );
        assert_eq!(store.load("id").unwrap().unwrap().record, bad);
    }
}

#[test]
fn invalid_input_is_not_stored() {
    let (engine, store) = (shop(&[ROOT, PAY]), MemoryStore::new());
    engine.stored_turn(&store, "id", "").unwrap();
    assert!(
        engine
            .stored_turn(&store, "id", "4321")
            .unwrap()
            .text
            .contains("4321")
    );
    assert!(
        !store
            .load("id")
            .unwrap()
            .unwrap()
            .record
            .windows(4)
            .any(|window| window == b"4321")
    );
}

const NODES: [&str; 4] = ["root", "one", "two", "_catch"];

fn any_code() -> impl Strategy<Value = String> {
    let instruction = prop_oneof![
        4 => "LOAD (a 9|b 9|rows 0)",
        2 => "LOAD (a 9\nMAP a|rows 0\nRELOAD rows)",
        3 => "HALT\nINCMP (one|two|[_^.<>]) 1\nINCMP (one|two|[.>]) [2*]",
        2 => "(MOUT x 1|MNEXT n 2|MPREV p 1|MSINK\nMOUT y 1\nMOUT z 2)\nHALT",
        1 => "(MOVE|CATCH) (one|two) 8".prop_map(|line| if line.starts_with('M') { line[..8].to_owned() } else { line }),
        1 => "CROAK 9",
    ];
    prop::collection::vec(instruction, 1..5).prop_map(|parts| {
        parts
            .iter()
            .map(|part| {
                if part.contains("INCMP") {
                    format!("{part}\nHALT")
                } else {
                    part.clone()
                }
            })
            .collect::<Vec<_>>()
            .join("\n")
    })
}

/// Handlers that depend on all that a session keeps, and can do all that a handler may.
fn eventful(code: &[String], shows_rows: bool) -> Engine {
    let mut settings = Settings::default();
    settings.layout.size = 48;
    let template = |index| {
        if shows_rows && index == 2 {
            "{{rows}}"
        } else {
            NODES[index]
        }
    };
    let nodes: Vec<_> = code
        .iter()
        .enumerate()
        .map(|(index, code)| (NODES[index], code.as_str(), template(index)))
        .collect();
    ["a", "b", "rows"]
        .into_iter()
        .fold(engine_with(settings, &nodes), |engine, symbol| {
            engine.handler(symbol, |call| {
                let count = call
                    .data()
                    .get("count")
                    .map_or(0, |count| count.parse().unwrap())
                    + 1;
                call.data_mut().set("count", count.to_string())?;
                let reply = Reply::new(format!("{count}é\n").repeat(if call.symbol() == "rows" {
                    20
                } else {
                    1
                }));
                Ok(match count % 11 {
                    3 => reply.set(8),
                    4 => reply.reset(8).set(1023),
                    5 => Reply::new("fr").set("LANG"),
                    7 => return Err(Failure::status(-count)),
                    8 => reply.set("TERMINATE"),
                    9 => Reply::default().set("TERMINATE"),
                    10 => reply.set(9),
                    _ => reply,
                })
            })
        })
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_session_stored_between_any_two_turns_behaves_the_same(
        code in prop::collection::vec(any_code(), 3..=4),
        shows_rows: bool,
        turns in prop::collection::vec(("1|1|2|2|5|98|98|97|\u{7}", any::<bool>()), 1..40),
    ) {
        let engine = eventful(&code, shows_rows);
        let (mut live, mut stored, store) = (Session::new("id"), Session::new("id"), MemoryStore::new());
        for (input, passes_through_store) in turns {
            prop_assert_eq!(engine.turn(&mut live, &input), engine.turn(&mut stored, &input));
            if passes_through_store {
                engine.save(&store, &mut stored).unwrap();
                stored = engine.load(&store, "id").unwrap();
                prop_assert_eq!(engine.current_screen(&live), engine.current_screen(&stored));
                prop_assert_eq!(engine.encode(&live).unwrap(), engine.encode(&stored).unwrap());
            }
        }
    }

    #[test]
    fn an_altered_record_with_a_right_checksum_gives_a_screen_or_an_error(at: prop::sample::Index, byte: u8) {
        let bytes = store_at_pay().load("id").unwrap().unwrap().record;
        let mut bytes = bytes[..bytes.len() - 4].to_vec();
        *at.get_mut(&mut bytes) = byte;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let store = MemoryStore::new();
        store.save("id", None, bytes).unwrap();
        let turn = shop(&[ROOT, PAY]).stored_turn(&store, "id", "1");
        prop_assert!(!matches!(turn, Err(Error::Store(_))));
    }
}
