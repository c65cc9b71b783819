//! The benchmark workload: `turns live|stored ROUNDS [COPIES [ROWS]]`.
//!
//! A round is twelve inputs that lead back to the first screen. `live` keeps the session in memory;
//! `stored` loads it from a memory store and saves it in every turn. `COPIES` multiplies the nodes
//! of the application and `ROWS` the rows of its statement, to show what a turn's cost depends on.

mod workload;

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use vise_engine::{MemoryStore, Screen, Session};
use workload::Workload;

const USAGE: &str = "usage: turns live|stored ROUNDS [COPIES [ROWS]]";
const SUBSCRIBER: &str = "+254700000001";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (mode, numbers) = arguments.split_first().ok_or(USAGE)?;
    let numbers: Vec<usize> = numbers
        .iter()
        .map(|number| number.parse())
        .collect::<Result<_, _>>()
        .map_err(|_| USAGE)?;
    let rounds = *numbers.first().ok_or(USAGE)?;
    let factor = |index: usize| numbers.get(index).copied().unwrap_or(1);

    let workload = Workload::read()?;
    let engine = workload.engine(factor(1), factor(2))?;
    match mode.as_str() {
        "live" => {
            let mut session = Session::new(SUBSCRIBER);
            play(&workload, rounds, |input| engine.turn(&mut session, input))
        }
        "stored" => {
            let store = MemoryStore::new();
            play(&workload, rounds, |input| {
                engine.stored_turn(&store, SUBSCRIBER, input)
            })
        }
        _ => Err(USAGE.into()),
    }
}

/// Checks every screen once, then times the rounds.
fn play<E: Error + 'static>(
    workload: &Workload,
    rounds: usize,
    mut turn: impl FnMut(&str) -> Result<Screen, E>,
) -> Result<(), Box<dyn Error>> {
    // The round ends on the screen that dialling gives.
    let dialling = workload.screens.last().map(|first| ("", first));
    for (input, expected) in dialling.into_iter().chain(
        workload
            .inputs
            .iter()
            .map(String::as_str)
            .zip(&workload.screens),
    ) {
        let shown = turn(input)?.text;
        if shown != *expected {
            return Err(
                format!("after {input:?} the screen is {shown:?}, not {expected:?}").into(),
            );
        }
    }
    let start = Instant::now();
    for _ in 0..rounds {
        for input in &workload.inputs {
            black_box(turn(black_box(input))?);
        }
    }
    let turns = rounds * workload.inputs.len();
    println!(
        "{turns} turns, {:.0} ns a turn",
        start.elapsed().as_nanos() as f64 / turns.max(1) as f64
    );
    Ok(())
}
