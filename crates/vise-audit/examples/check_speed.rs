//! Times `check` on generated applications, and prints `name<TAB>milliseconds` lines.
//!
//! ```sh
//! cargo run --release -p vise-audit --example check_speed
//! ```

use std::error::Error;
use std::fmt::Write;
use std::time::Instant;

use fastrand::Rng;
use vise_audit::{CheckOptions, Declaration, FlagRef, check};
use vise_engine::{Application, Engine, FlagDeclaration, Settings, Source};

const ROUNDS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    for scale in [1, 10] {
        let shape = Shape {
            nodes: 120 * scale,
            flags: 40 * scale,
            handlers: 100 * scale,
        };
        for (name, is_declared, has_faults) in [
            ("undeclared", false, false),
            ("declared", true, false),
            ("faulty", true, true),
        ] {
            let engine = shape.engine(has_faults)?;
            let options = if is_declared {
                shape.declarations()
            } else {
                CheckOptions::default()
            };
            let mut best = f64::MAX;
            for _ in 0..ROUNDS {
                let start = Instant::now();
                let report = check(&engine, &options);
                best = best.min(start.elapsed().as_secs_f64());
                if !report.is_complete() || report.passes() == has_faults {
                    return Err(
                        format!("{name}: the result is wrong: {:#?}", report.findings()).into(),
                    );
                }
            }
            println!("check_{}_nodes_{name}\t{:.1}", shape.nodes, best * 1000.0);
        }
    }
    Ok(())
}

/// A tree of menus in two languages, whose nodes also lead to shared sub-menus, back to earlier
/// nodes by name, and through a PIN prompt when a flag says so.
struct Shape {
    nodes: u32,
    flags: u32,
    handlers: u32,
}

impl Shape {
    fn engine(&self, has_faults: bool) -> Result<Engine, Box<dyn Error>> {
        let mut settings = Settings::default();
        settings.root = "n0".into();
        for index in 0..self.flags {
            let flag = FlagDeclaration::new(format!("f{index}"), 8 + index);
            settings.flags.push(if index % 2 == 0 {
                flag
            } else {
                flag.dialog_scoped()
            });
        }
        let mut builder = Application::builder(settings)
            .node(
                "_catch",
                "MOUT back 0\nMOUT home 9\nHALT\nINCMP _ 0\nINCMP ^ 9",
            )
            .node("pin", "MOUT back 0\nHALT\nRELOAD h0\nINCMP ^ 0\nINCMP _ *");
        let mut rng = Rng::with_seed(3);
        for node in 0..self.nodes {
            let name = format!("n{node}");
            let (own, inherited) = (
                node % self.handlers,
                node.saturating_sub(1) / 3 % self.handlers,
            );
            // A shared sub-menu that counts on its usual parent's value is the planted fault.
            let borrows = has_faults && node % 40 == 39;
            let shown = if borrows {
                format!("{{{{h{own}}}}} {{{{h{inherited}}}}}")
            } else {
                format!("{{{{h{own}}}}}")
            };
            let code = format!(
                "LOAD h{own} 30\nMAP h{own}\n{}",
                if borrows {
                    format!("MAP h{inherited}\n")
                } else {
                    String::new()
                }
            );
            builder = builder
                .node(&name, code + &self.menu(node, &mut rng)?)
                .template(&name, format!("Menu {node}\n{shown}"))
                .template(
                    &name,
                    Source::new(format!("Menyu {node}\n{shown}")).language("swa".parse()?),
                );
        }
        let engine = Engine::new(builder.build()?);
        Ok((0..self.handlers).fold(engine, |engine, index| {
            engine.handler(&format!("h{index}"), |_| Ok("".into()))
        }))
    }

    fn menu(&self, node: u32, rng: &mut Rng) -> Result<String, std::fmt::Error> {
        let mut code = String::new();
        let mut targets: Vec<u32> = (3 * node + 1..=3 * node + 3)
            .filter(|child| *child < self.nodes)
            .collect();
        targets.push(rng.u32(self.nodes / 2..self.nodes));
        targets.extend((node % 4 == 3).then(|| rng.u32(..node)));
        writeln!(code, "CATCH pin f{} 1", node % self.flags)?;
        if let Some(child) = targets.first().filter(|child| **child > node) {
            writeln!(code, "CATCH n{child} f{} 1", rng.u32(..self.flags))?;
        }
        for (selector, target) in (1..).zip(targets) {
            writeln!(code, "DOWN n{target} {selector} item{selector}")?;
        }
        Ok(code
            + if node > 0 {
                "UP 0 back\nINCMP ^ 00"
            } else {
                ""
            })
    }

    fn declarations(&self) -> CheckOptions {
        let mut options = CheckOptions::default();
        for index in 0..self.handlers {
            let mut declaration = Declaration::default();
            declaration.flags = Some(
                [index, 7 * index + 3]
                    .map(|flag| FlagRef::Number(8 + flag % self.flags))
                    .into(),
            );
            options.handlers.insert(format!("h{index}"), declaration);
        }
        options
    }
}
