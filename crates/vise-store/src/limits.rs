use std::time::Duration;

/// The longest session id, in bytes of UTF-8.
pub const MAX_SESSION_ID_BYTES: usize = 255;

/// The largest record that a store accepts.
pub const MAX_RECORD_BYTES: usize = 4 * 1024 * 1024;

/// The longest lease or retention time, about a century. Longer ones are cut to this.
pub const MAX_DURATION: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

/// The longest name of a form or a screen, in bytes of UTF-8.
pub const MAX_NAME_BYTES: usize = 1024;

/// The largest body of a submission.
pub const MAX_SUBMISSION_BYTES: usize = 256 * 1024;

/// The latest time of a submission, in Unix milliseconds: the end of the year 9999.
pub const MAX_TIME_MS: u64 = 253_402_300_799_999;

/// The most by which one batch changes a count, up or down.
pub const MAX_COUNT_CHANGE: u64 = 1 << 40;

/// How many of the latest batches of counts a store in one process recognises when they are sent again.
pub const REMEMBERED_BATCHES: usize = 64;

/// For how long a store that servers share recognises a batch of counts when it is sent again.
pub const BATCH_MEMORY: Duration = Duration::from_secs(60 * 60);
