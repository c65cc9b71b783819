use serde::Deserialize;

/// What a script may use in one invocation, and again in its top level: the `[lua]` table of `vise.toml`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of Lua memory, the loaded scripts included.
    pub memory: usize,
    /// Lua instructions. Work inside library functions counts too.
    pub instructions: u64,
    /// Milliseconds of running, without the time spent waiting for HTTP.
    pub time_ms: u64,
    /// HTTP requests.
    pub requests: u32,
}

impl Limits {
    /// The default of [`memory`](Self::memory).
    pub const DEFAULT_MEMORY: usize = 16 * 1024 * 1024;
    /// The default of [`instructions`](Self::instructions).
    pub const DEFAULT_INSTRUCTIONS: u64 = 10_000_000;
    /// The default of [`time_ms`](Self::time_ms).
    pub const DEFAULT_TIME_MS: u64 = 5_000;
    /// The default of [`requests`](Self::requests).
    pub const DEFAULT_REQUESTS: u32 = 16;
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            memory: Self::DEFAULT_MEMORY,
            instructions: Self::DEFAULT_INSTRUCTIONS,
            time_ms: Self::DEFAULT_TIME_MS,
            requests: Self::DEFAULT_REQUESTS,
        }
    }
}

/// The message for a script that went past the limit that `key` sets.
pub(crate) fn over_limit(limit: u64, unit: &str, key: &str) -> String {
    format!(
        "the script went past its limit of {limit} {unit}; do less, or raise `{key}` under [lua] in vise.toml"
    )
}
