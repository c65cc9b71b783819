//! The benchmark of a flow's turn: `flow_turns typed|phone ROUNDS`.
//!
//! Every turn loads its session from a memory store and saves it. A round of `typed` answers a form
//! of five questions, and a round of `phone` gives five phone numbers. Each ends on its first screen.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use vise_engine::{Application, Engine, MemoryStore, Settings, Unit};
use vise_flow::Flows;

const USAGE: &str = "usage: flow_turns typed|phone ROUNDS";
const SUBSCRIBER: &str = "+254700000001";

const TYPED: &str = r#"flow root
  ask name text 2..20 "Your name?"
  ask id_number digits 8 "Your ID number, {{name}}?"
  ask born date today-120y..today-18y "Your date of birth?"
  ask acres number 1..500 "How many acres?"
  ask loan money 500..200000 "How much for {{acres}} acres?"
  go root
"#;

const PHONE: &str = r#"flow root
  ask payee phone "The number to send to?"
  go root
"#;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [mode, rounds] = arguments.as_slice() else {
        return Err(USAGE.into());
    };
    let rounds: usize = rounds.parse().map_err(|_| USAGE)?;
    let (source, inputs) = match mode.as_str() {
        "typed" => (TYPED, ["Amina", "27461938", "1/2/1990", "12", "15,000"]),
        "phone" => (
            PHONE,
            [
                "0712345678",
                "0733 000 111",
                "+254722000111",
                "254110345678",
                "0799111222",
            ],
        ),
        _ => return Err(USAGE.into()),
    };
    let (mut settings, mut flows) = (Settings::default(), Flows::new());
    (settings.layout.unit, settings.country) = (Unit::Gsm, Some("KE".into()));
    flows.add_file("app.flow", source);
    let engine = Engine::new(flows.add_to(Application::builder(settings)).build()?);
    let store = MemoryStore::new();

    let start = Instant::now();
    for input in [""].into_iter().chain(inputs) {
        let screen = engine.stored_turn(&store, SUBSCRIBER, input)?;
        if screen.invalid_input {
            return Err(format!("{input:?} was refused: {}", screen.text).into());
        }
    }
    let (first_round, start) = (start.elapsed(), Instant::now());
    for input in inputs.iter().cycle().take(rounds * inputs.len()) {
        black_box(engine.stored_turn(&store, SUBSCRIBER, black_box(input))?);
    }
    let turns = rounds * inputs.len();
    let each = start.elapsed().as_nanos() as f64 / turns.max(1) as f64;
    println!(
        "{turns} turns, {each:.0} ns a turn, {:.1} ms for the first round",
        first_round.as_secs_f64() * 1e3
    );
    Ok(())
}
