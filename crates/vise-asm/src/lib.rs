#![doc = include_str!("../README.md")]

mod assemble;
mod diagnostic;
mod disassemble;
mod flags;
mod mnemonic;
mod operands;
mod report;
mod reversed;
mod source;
mod statement;
mod token;
mod wording;

pub use assemble::{Assembly, assemble};
pub use diagnostic::{Diagnostic, MAX_DIAGNOSTICS};
pub use disassemble::{Disassembly, DisassemblyWarning, disassemble};
pub use flags::FlagNames;
pub use report::{Report, escape_controls};
pub use wording::closest;
