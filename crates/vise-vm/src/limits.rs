/// The most instructions that one turn may run.
pub const MAX_STEPS: u32 = 10_000;

/// The most bytes of input that reach the code.
pub const MAX_INPUT_BYTES: usize = 255;

/// The most bytes that a dialog's names may hold after a `recall`. It keeps the record within what a store takes.
pub const MAX_RECALLED_BYTES: usize = 1024 * 1024;
