//! Times `check` on a generated service of 100 flows and 500 screens, and prints `name<TAB>milliseconds` lines.
//!
//! ```sh
//! cargo run --release -p vise-audit --example flow_speed
//! ```

use std::error::Error;
use std::time::Instant;

use vise_audit::{CheckOptions, Code, Level, check};
use vise_engine::{Application, Engine, FlagDeclaration, Settings, Unit};
use vise_flow::Flows;

const FLOWS: usize = 100;
const ROUNDS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    for (name, has_faults) in [("sound", false), ("faulty", true)] {
        let text: String = (0..FLOWS)
            .map(|index| flow(index, has_faults && index % 10 == 9))
            .collect();
        let mut options = CheckOptions::default();
        options.host_handlers = true;
        options.levels.insert(Code::DoubleSend, Level::Warning);
        let (mut start_up, mut checking) = (f64::MAX, f64::MAX);
        for _ in 0..ROUNDS {
            let start = Instant::now();
            let engine = engine(&text)?;
            start_up = start_up.min(start.elapsed().as_secs_f64());
            let start = Instant::now();
            let report = check(&engine, &options);
            checking = checking.min(start.elapsed().as_secs_f64());
            let faults = if has_faults { FLOWS / 10 } else { 0 };
            if report.screens().len() != 5 * FLOWS || report.findings().len() != faults {
                return Err(
                    format!("{name}: the result is wrong: {:#?}", report.findings()).into(),
                );
            }
        }
        println!("build_{FLOWS}_flows_{name}\t{:.1}", start_up * 1000.0);
        println!("check_{FLOWS}_flows_{name}\t{:.1}", checking * 1000.0);
    }
    Ok(())
}

fn engine(text: &str) -> Result<Engine, Box<dyn Error>> {
    let mut settings = Settings::default();
    (settings.root, settings.layout.unit) = ("f0".into(), Unit::Gsm);
    settings.flags = (0..20)
        .map(|index| FlagDeclaration::new(format!("flag{index}"), 8 + index))
        .collect();
    let mut flows = Flows::new();
    flows.add_file("service.flow", text);
    Ok(Engine::new(
        flows.add_to(Application::builder(settings)).build()?,
    ))
}

/// A menu that leads to three more flows and to a shared one, and a payment in four screens.
///
/// The planted fault is a name that is too long on only one of two paths.
fn flow(n: usize, has_fault: bool) -> String {
    let children = (3 * n + 1..=3 * n + 3)
        .chain([FLOWS - 1 - n % 7])
        .filter(|child| (n + 1..FLOWS).contains(child));
    let entries: String = (4..)
        .zip(children)
        .map(|(key, child)| format!("    {key} \"Service {child}\": do f{child}\n"))
        .collect();
    let (size, flag) = (if has_fault { 150 } else { 20 }, n % 20);
    let ending = if n == 0 { "  again\n" } else { "" };
    format!(
        r#"flow f{n}
  recall name 20
  menu "Menu {n}, {{{{name}}}}"
    1 "Pay"
      pick payee{n} from payees{n} "Whom?"
        size 20
      ask amount{n} money 10..70000 "How much for {{{{payee{n}}}}}?"
      get note{n} 10
      if amount{n} > 1000 and not flag{flag}: get note{n} {size}
      ask pin secret 4 "Pay {{{{amount{n}}}}} to {{{{payee{n}}}}}? {{{{note{n}}}}}"
        check check_pin
        tries 3: go f0
      run pay{n} 10
      show "Paid. Receipt {{{{pay{n}}}}}."
        1 "Go on"
    2 "Home" if flag{flag}: go f0
{entries}{ending}"#
    )
}
