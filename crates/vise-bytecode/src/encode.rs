use crate::{Instruction, instruction::Operand};

/// Writes instructions as bytecode, with each number in its shortest form.
///
/// ```
/// use vise_bytecode::{Instruction, encode};
///
/// assert_eq!(encode(&[Instruction::MSink, Instruction::Halt]), [0, 9, 0, 7]);
/// ```
pub fn encode(instructions: &[Instruction]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for instruction in instructions {
        bytes.extend(instruction.opcode().number().to_be_bytes());
        instruction.with_operands(|operands| {
            for operand in operands {
                push_operand(&mut bytes, *operand);
            }
        });
    }
    bytes
}

fn push_operand(bytes: &mut Vec<u8>, operand: Operand<'_>) {
    match operand {
        Operand::Text(text) => push_with_length(bytes, text.as_bytes()),
        Operand::Number(number) => {
            // Zero keeps one byte.
            let leading_zero_bytes = (number | 1).leading_zeros() as usize / 8;
            push_with_length(bytes, &number.to_be_bytes()[leading_zero_bytes..]);
        }
        Operand::Mode(mode) => bytes.push(mode.into()),
    }
}

fn push_with_length(bytes: &mut Vec<u8>, content: &[u8]) {
    // `Text` keeps its length within a byte.
    bytes.push(content.len() as u8);
    bytes.extend(content);
}
