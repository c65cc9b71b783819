//! Round-trip checks, to run over the [`strategies`](crate::strategies).
//!
//! ```
//! use proptest::test_runner::TestRunner;
//! use vise_bytecode::{laws, strategies};
//!
//! TestRunner::deterministic()
//!     .run(&strategies::program(), |program| laws::decode_after_encode(&program))
//!     .unwrap();
//! ```

use std::fmt::Display;

use proptest::{prelude::*, test_runner::TestCaseResult};

use crate::{Instruction, decode, encode};

/// Encoding a program and decoding the bytes gives the same program.
pub fn decode_after_encode(program: &[Instruction]) -> TestCaseResult {
    prop_assert_eq!(decode(&encode(program))?, program);
    Ok(())
}

/// Any bytes either decode to a program that obeys [`decode_after_encode`], or give an error
/// whose offset lies inside them, with sound code before it.
pub fn decode_any_bytes(bytes: &[u8]) -> TestCaseResult {
    let program = match decode(bytes) {
        Ok(program) => program,
        Err(error) => {
            prop_assert!(error.offset() < bytes.len(), "{error}");
            decode(&bytes[..error.offset()])?
        }
    };
    decode_after_encode(&program)
}

/// Printing a program and giving the text to `assemble` gives the same bytes and the same text.
///
/// This holds for every [`assemblable_program`](crate::strategies::assemblable_program).
pub fn assemble_after_disassemble<E: Display>(
    program: &[Instruction],
    assemble: impl FnOnce(&str) -> Result<Vec<Instruction>, E>,
) -> TestCaseResult {
    let text = print(program);
    let assembled =
        assemble(&text).map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
    prop_assert_eq!(print(&assembled), text);
    prop_assert_eq!(encode(&assembled), encode(program));
    Ok(())
}

fn print(program: &[Instruction]) -> String {
    program
        .iter()
        .map(|instruction| format!("{instruction}\n"))
        .collect()
}
