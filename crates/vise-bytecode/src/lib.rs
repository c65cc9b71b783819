#![doc = include_str!("../README.md")]

mod decode;
mod encode;
mod instruction;
#[cfg(feature = "proptest")]
pub mod laws;
mod opcode;
mod print;
#[cfg(feature = "proptest")]
pub mod strategies;
mod target;
mod text;

pub use decode::{DecodeError, Decoder, decode};
pub use encode::encode;
pub use instruction::Instruction;
pub use opcode::Opcode;
pub use print::is_unprintable;
pub use target::Target;
pub use text::{Text, TextError};
