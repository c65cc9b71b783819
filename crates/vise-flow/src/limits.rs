/// How deep blocks may nest, and likewise the parentheses and negations of a condition.
pub const MAX_NESTING: usize = 32;

/// How many flows may run inside one another through `do`.
pub const MAX_DO_DEPTH: usize = 32;

/// The most statements that a flow may have, counting those of every flow that it runs, each time.
pub const MAX_EXPANSION: usize = 100_000;

/// The most rows in a list. A pick offers at most [`MAX_ROWS`](crate::MAX_ROWS) of them at once.
pub const MAX_LIST_ROWS: usize = 100_000;

/// The most bytes in the pattern of a `match`.
pub const MAX_PATTERN_BYTES: usize = 1000;

/// The most memory that a compiled pattern may take.
pub const MAX_COMPILED_PATTERN_BYTES: usize = 4 * 1024 * 1024;

/// The most bytes in a name.
pub const MAX_NAME_BYTES: usize = 64;

/// The largest size that a name can be given.
pub const MAX_SIZE: u32 = 10_000;

/// The most digits before the decimal mark in the bounds of a `number` or of `money`.
pub const MAX_BOUND_DIGITS: usize = 18;

/// The most errors that are reported for an application's flows.
pub const MAX_ERRORS: usize = 200;
