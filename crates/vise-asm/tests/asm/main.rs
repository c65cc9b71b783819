#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod accepted;
mod cases;
mod disassembly;
mod laws;
mod messages;
mod reports;

use vise_asm::{Assembly, FlagNames};

fn assemble(source: &str) -> Assembly {
    let mut flags = FlagNames::default();
    flags.insert("registered", 8);
    flags.insert("beyond", 2000);
    vise_asm::assemble(source, &flags)
}
