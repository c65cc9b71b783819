use std::fmt::{self, Write};

use crate::{Instruction, instruction::Operand};

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = self.opcode().mnemonic().to_owned();
        self.with_operands(|operands| operands.iter().try_for_each(|it| write!(line, " {it}")))?;
        f.pad(&line)
    }
}

impl fmt::Display for Operand<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Text(text) if text.contains(needs_quotes) => write_quoted(f, text),
            Self::Text(text) => f.write_str(text),
            Self::Number(number) => write!(f, "{number}"),
            Self::Mode(mode) => write!(f, "{}", u8::from(mode)),
        }
    }
}

/// Whether a character could break a line, drive a terminal, reorder text or hide in it.
///
/// Printed assembly shows such a character as `\u{..}`. The joiners that Persian, Indic scripts
/// and emoji need are printable.
///
/// ```
/// assert!(vise_bytecode::is_unprintable('\u{1b}'));
/// assert!(!vise_bytecode::is_unprintable('é'));
/// ```
pub fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}' | '\u{2066}'..='\u{2069}' | '\u{feff}'
        )
}

fn needs_quotes(character: char) -> bool {
    character.is_whitespace()
        || is_unprintable(character)
        || matches!(character, '"' | '#' | '\\' | '\'' | '«' | '»' | '‘'..='‟')
}

fn write_quoted(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for character in text.chars() {
        match character {
            '"' | '\\' => write!(f, "\\{character}")?,
            _ if is_unprintable(character) => write!(f, "{}", character.escape_unicode())?,
            _ => f.write_char(character)?,
        }
    }
    f.write_char('"')
}
