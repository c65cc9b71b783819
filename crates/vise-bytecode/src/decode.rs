use std::{iter::FusedIterator, ops::Range};

use crate::{Instruction, Opcode, Target, Text};

/// The most bytes that a number operand may have.
const MAX_NUMBER_BYTES: usize = size_of::<u32>();

/// Reads a whole program.
///
/// ```
/// use vise_bytecode::{Instruction, decode};
///
/// assert_eq!(decode(&[0, 7]).unwrap(), [Instruction::Halt]);
/// assert_eq!(decode(&[0, 7, 0, 99]).unwrap_err().offset(), 2);
/// ```
pub fn decode(bytes: &[u8]) -> Result<Vec<Instruction>, DecodeError> {
    Decoder::new(bytes).map(|item| Ok(item?.1)).collect()
}

/// Reads one instruction at a time, with the bytes that it occupies. It ends after an error.
///
/// ```
/// use vise_bytecode::{Decoder, Instruction};
///
/// let mut decoder = Decoder::new(&[0, 9, 0, 7]);
/// assert_eq!(decoder.nth(1), Some(Ok((2..4, Instruction::Halt))));
/// ```
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    rest: &'a [u8],
    length: usize,
}

impl<'a> Decoder<'a> {
    /// Starts at the first byte.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            length: bytes.len(),
        }
    }

    fn offset(&self) -> usize {
        self.length - self.rest.len()
    }

    fn instruction(&mut self) -> Result<Instruction, Damage> {
        let (number, rest) = self.rest.split_first_chunk().ok_or(Damage::CutOpcode)?;
        self.rest = rest;
        let number = u16::from_be_bytes(*number);
        let opcode = Opcode::from_number(number).ok_or(Damage::UnknownOpcode(number))?;
        self.operands(opcode)
            .map_err(|bad| Damage::Operand(opcode, bad))
    }

    fn operands(&mut self, opcode: Opcode) -> Result<Instruction, BadOperand> {
        Ok(match opcode {
            Opcode::Catch => Instruction::Catch {
                target: self.target()?,
                flag: self.number()?,
                mode: self.mode()?,
            },
            Opcode::Croak => Instruction::Croak {
                flag: self.number()?,
                mode: self.mode()?,
            },
            Opcode::Load => Instruction::Load {
                symbol: self.text()?,
                size: self.number()?,
            },
            Opcode::Reload => Instruction::Reload {
                symbol: self.text()?,
            },
            Opcode::Map => Instruction::Map {
                symbol: self.text()?,
            },
            Opcode::Move => Instruction::Move {
                target: self.target()?,
            },
            Opcode::Halt => Instruction::Halt,
            Opcode::InCmp => Instruction::InCmp {
                target: self.target()?,
                selector: self.text()?,
            },
            Opcode::MSink => Instruction::MSink,
            Opcode::MOut => Instruction::MOut {
                label: self.text()?,
                selector: self.text()?,
            },
            Opcode::MNext => Instruction::MNext {
                label: self.text()?,
                selector: self.text()?,
            },
            Opcode::MPrev => Instruction::MPrev {
                label: self.text()?,
                selector: self.text()?,
            },
        })
    }

    fn target(&mut self) -> Result<Target, BadOperand> {
        self.text().map(Target::from)
    }

    fn text(&mut self) -> Result<Text, BadOperand> {
        let length = self.byte()?;
        let text = str::from_utf8(self.bytes(length.into())?).map_err(|_| BadOperand::NotUtf8)?;
        Text::new(text).map_err(|_| BadOperand::EmptyString)
    }

    fn number(&mut self) -> Result<u32, BadOperand> {
        let length = self.byte()?.into();
        if length > MAX_NUMBER_BYTES {
            return Err(BadOperand::WideNumber(length));
        }
        let digits = self.bytes(length)?.iter();
        Ok(digits.fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn mode(&mut self) -> Result<bool, BadOperand> {
        Ok(self.byte()? != 0)
    }

    fn byte(&mut self) -> Result<u8, BadOperand> {
        self.rest.split_off_first().copied().ok_or(BadOperand::Cut)
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8], BadOperand> {
        self.rest.split_off(..count).ok_or(BadOperand::Cut)
    }
}

impl Iterator for Decoder<'_> {
    type Item = Result<(Range<usize>, Instruction), DecodeError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        }
        let offset = self.offset();
        Some(match self.instruction() {
            Ok(instruction) => Ok((offset..self.offset(), instruction)),
            Err(damage) => {
                self.rest = &[];
                Err(DecodeError { offset, damage })
            }
        })
    }
}

impl FusedIterator for Decoder<'_> {}

/// Bytes that are not bytecode.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("damaged bytecode at byte offset {offset}: {damage}")]
pub struct DecodeError {
    offset: usize,
    damage: Damage,
}

impl DecodeError {
    /// Where the damaged instruction starts, from 0. The bytes before it decode.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Damage {
    #[error("the code ends inside an opcode")]
    CutOpcode,
    #[error("unknown opcode {0} (0x{0:04x})")]
    UnknownOpcode(u16),
    #[error("{mnemonic} {1}", mnemonic = .0.mnemonic())]
    Operand(Opcode, BadOperand),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum BadOperand {
    #[error("is cut short by the end of the code")]
    Cut,
    #[error("has an empty string")]
    EmptyString,
    #[error("has a string that is not UTF-8")]
    NotUtf8,
    #[error("has a number of {0} bytes, and the most is {MAX_NUMBER_BYTES}")]
    WideNumber(usize),
}
