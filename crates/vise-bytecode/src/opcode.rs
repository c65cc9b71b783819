macro_rules! opcodes {
    ($($variant:ident = $number:literal $mnemonic:literal,)*) => {
        /// The kind of an instruction, without its operands.
        ///
        /// ```
        /// use vise_bytecode::Opcode;
        ///
        /// assert_eq!(Opcode::from_number(7).map(Opcode::mnemonic), Some("HALT"));
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Opcode {
            $(#[doc = concat!("`", $mnemonic, "`")] $variant = $number,)*
        }

        impl Opcode {
            /// Every opcode, in order of number.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The opcode that has this number, if there is one.
            pub const fn from_number(number: u16) -> Option<Self> {
                match number {
                    $($number => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its number in bytecode.
            pub const fn number(self) -> u16 {
                self as u16
            }

            /// Its name in assembly, in upper case.
            pub const fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::$variant => $mnemonic,)*
                }
            }
        }
    };
}

opcodes! {
    Catch = 1 "CATCH",
    Croak = 2 "CROAK",
    Load = 3 "LOAD",
    Reload = 4 "RELOAD",
    Map = 5 "MAP",
    Move = 6 "MOVE",
    Halt = 7 "HALT",
    InCmp = 8 "INCMP",
    MSink = 9 "MSINK",
    MOut = 10 "MOUT",
    MNext = 11 "MNEXT",
    MPrev = 12 "MPREV",
}
