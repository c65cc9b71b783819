use std::{fmt, ops::Range, slice};

use vise_bytecode::{DecodeError, Decoder, Instruction, Target, encode};

use crate::{FlagNames, assemble};

/// The column where the comments of a listing start, unless the instruction is longer.
const LISTING_WIDTH: usize = 32;

/// Turns bytecode into assembly, one instruction a line.
///
/// ```
/// let disassembly = vise_asm::disassemble(b"\x00\x06\x01_")?;
/// assert_eq!(disassembly.text(), "MOVE _\n");
/// assert!(disassembly.listing().ends_with("#    0: 00 06 01 5f\n"));
/// assert!(disassembly.warnings().is_empty());
/// # Ok::<(), vise_bytecode::DecodeError>(())
/// ```
pub fn disassemble(bytes: &[u8]) -> Result<Disassembly, DecodeError> {
    let decoded: Vec<_> = Decoder::new(bytes).collect::<Result<_, _>>()?;
    let mut disassembly = Disassembly {
        text: String::new(),
        listing: String::new(),
        warnings: Vec::new(),
    };
    for (range, instruction) in &decoded {
        disassembly.push(range.start, &bytes[range.clone()], instruction);
    }
    disassembly.warn_of_refusals(&decoded);
    disassembly.warnings.sort_by_key(DisassemblyWarning::offset);
    Ok(disassembly)
}

/// Bytecode as text. No control character is printed raw.
#[derive(Clone, Debug)]
pub struct Disassembly {
    text: String,
    listing: String,
    warnings: Vec<DisassemblyWarning>,
}

impl Disassembly {
    /// Assembly that gives the same bytes again, unless there are [warnings](Self::warnings).
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The [text](Self::text), with each instruction's decimal offset and hex bytes in a comment.
    pub fn listing(&self) -> &str {
        &self.listing
    }

    /// Where the text does not assemble, or assembles to other bytes, in order of offset.
    pub fn warnings(&self) -> &[DisassemblyWarning] {
        &self.warnings
    }

    fn push(&mut self, offset: usize, bytes: &[u8], instruction: &Instruction) {
        self.text += &format!("{instruction}\n");
        self.listing += &format!(
            "{instruction:LISTING_WIDTH$} # {offset:4}: {}\n",
            hex(bytes)
        );

        let usual = encode(slice::from_ref(instruction));
        if usual != bytes {
            let cause = if usual.len() == bytes.len() {
                "a mode other than 0 or 1"
            } else {
                "a number in an unusual width"
            };
            self.warn(offset, format!("`{instruction}` is stored with {cause}; it assembles to other bytes that mean the same"));
        }
        if matches!(instruction, Instruction::InCmp { target: Target::Node(name), .. } if name.as_str() == "*")
        {
            self.warn(offset, format!("`{instruction}` moves to a node named `*`; assembly reads its operands the other way round"));
        }
    }

    /// Asks the assembler, so that its rules have no second copy here.
    fn warn_of_refusals(&mut self, decoded: &[(Range<usize>, Instruction)]) {
        let assembly = assemble(&self.text, &FlagNames::default());
        for error in assembly.diagnostics().iter().filter(|it| it.is_error()) {
            if let Some((range, instruction)) = decoded.get(error.line() as usize - 1) {
                self.warn(
                    range.start,
                    format!("`{instruction}` will not assemble: {}", error.message()),
                );
            }
        }
    }

    fn warn(&mut self, offset: usize, message: String) {
        self.warnings.push(DisassemblyWarning { offset, message });
    }
}

fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    pairs.join(" ")
}

/// A valid instruction that assembly cannot give back byte for byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DisassemblyWarning {
    offset: usize,
    message: String,
}

impl DisassemblyWarning {
    /// The byte offset of the instruction.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for DisassemblyWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "byte offset {}: {}", self.offset, self.message)
    }
}
