use crate::{Opcode, Target, Text};

/// One step of a node's code. It prints as one line of assembly, with no raw control character.
///
/// ```
/// use vise_bytecode::{Instruction, Text};
///
/// let entry = Instruction::MOut { label: Text::new("Send money")?, selector: Text::new("1")? };
/// assert_eq!(entry.to_string(), r#"MOUT "Send money" 1"#);
/// # Ok::<(), vise_bytecode::TextError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Instruction {
    /// Tests a flag, and on success drops the pending code and moves.
    Catch {
        /// Where to move.
        target: Target,
        /// The number of the flag.
        flag: u32,
        /// Whether the flag must be set, rather than clear.
        mode: bool,
    },
    /// Tests a flag, and on success clears all flags and starts the dialog again.
    Croak {
        /// The number of the flag.
        flag: u32,
        /// Whether the flag must be set, rather than clear.
        mode: bool,
    },
    /// Runs a handler and keeps its result, unless the symbol has a value already.
    Load {
        /// The name of the handler and of its value.
        symbol: Text,
        /// The most bytes that the value may have. With 0 it has no limit, and is paged.
        size: u32,
    },
    /// Runs the handler of a loaded symbol again, and exposes the new value.
    Reload {
        /// The loaded symbol.
        symbol: Text,
    },
    /// Exposes a loaded symbol to the template.
    Map {
        /// The loaded symbol.
        symbol: Text,
    },
    /// Moves, and appends the code of the node reached to the pending code.
    Move {
        /// Where to move.
        target: Target,
    },
    /// Shows the screen and waits for input.
    Halt,
    /// Moves if the input matches, unless an earlier comparison has matched.
    InCmp {
        /// Where to move.
        target: Target,
        /// The input that matches, or `*` for any.
        selector: Text,
    },
    /// Spreads the menu over pages.
    MSink,
    /// Adds a menu entry.
    MOut {
        /// What the entry says, or the key of its translations.
        label: Text,
        /// What the subscriber types.
        selector: Text,
    },
    /// Sets the entry that is shown when a page follows.
    MNext {
        /// What the entry says, or the key of its translations.
        label: Text,
        /// What the subscriber types.
        selector: Text,
    },
    /// Sets the entry that is shown when a page precedes.
    MPrev {
        /// What the entry says, or the key of its translations.
        label: Text,
        /// What the subscriber types.
        selector: Text,
    },
}

/// An operand, as the encoder and the printer see it.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Text(&'a str),
    Number(u32),
    Mode(bool),
}

impl Instruction {
    /// The kind of this instruction.
    pub fn opcode(&self) -> Opcode {
        match self {
            Self::Catch { .. } => Opcode::Catch,
            Self::Croak { .. } => Opcode::Croak,
            Self::Load { .. } => Opcode::Load,
            Self::Reload { .. } => Opcode::Reload,
            Self::Map { .. } => Opcode::Map,
            Self::Move { .. } => Opcode::Move,
            Self::Halt => Opcode::Halt,
            Self::InCmp { .. } => Opcode::InCmp,
            Self::MSink => Opcode::MSink,
            Self::MOut { .. } => Opcode::MOut,
            Self::MNext { .. } => Opcode::MNext,
            Self::MPrev { .. } => Opcode::MPrev,
        }
    }

    /// Lends out the operands, in the order that bytecode and assembly share.
    pub(crate) fn with_operands<T>(&self, visit: impl FnOnce(&[Operand<'_>]) -> T) -> T {
        use Operand::{Mode, Number, Text};
        match self {
            Self::Catch { target, flag, mode } => {
                visit(&[Text(target.as_str()), Number(*flag), Mode(*mode)])
            }
            Self::Croak { flag, mode } => visit(&[Number(*flag), Mode(*mode)]),
            Self::Load { symbol, size } => visit(&[Text(symbol), Number(*size)]),
            Self::Reload { symbol } | Self::Map { symbol } => visit(&[Text(symbol)]),
            Self::Move { target } => visit(&[Text(target.as_str())]),
            Self::Halt | Self::MSink => visit(&[]),
            Self::InCmp { target, selector } => visit(&[Text(target.as_str()), Text(selector)]),
            Self::MOut { label, selector }
            | Self::MNext { label, selector }
            | Self::MPrev { label, selector } => visit(&[Text(label), Text(selector)]),
        }
    }
}
