use std::sync::LazyLock;

use redis::Value;

use crate::request::Script;

/// Every operation on a session is one script, so it is atomic and costs one round trip.
///
/// `KEYS` are the record and the lease. A script may be sent again after a lost reply, so each
/// recognises its own work: by the lease's token, or by the new revision inside `ARGV[1]`.
pub(crate) static SCRIPTS: LazyLock<Scripts> = LazyLock::new(|| Scripts {
    load: script(
        "local value, revision = read()
        return revision == DAMAGED and DAMAGED or value or MISSING",
    ),
    acquire: script(
        "local holder = redis.call('GET', KEYS[2])
        if holder and holder ~= ARGV[1] then return BUSY end
        local value, revision = read()
        if revision == DAMAGED then return DAMAGED end
        redis.call('SET', KEYS[2], ARGV[1], 'PX', ARGV[2])
        return value or MISSING",
    ),
    commit: script(
        "local value, revision = read()
        if value == ARGV[1] then return DONE end
        if redis.call('GET', KEYS[2]) ~= ARGV[3] then return LEASE_LOST end
        if revision ~= '' and revision ~= ARGV[2] then return CONFLICT end
        if ARGV[4] == '' then
            redis.call('SET', KEYS[1], ARGV[1])
        else
            redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[4])
        end
        redis.call('DEL', KEYS[2])
        return DONE",
    ),
    release: script(
        "if redis.call('GET', KEYS[2]) == ARGV[1] then redis.call('DEL', KEYS[2]) end
        return DONE",
    ),
    save: script(
        "local value, revision = read()
        if value == ARGV[1] then return DONE end
        if exists(KEYS[2]) then return BUSY end
        if revision == DAMAGED then return DAMAGED end
        if revision ~= ARGV[2] then return CONFLICT end
        redis.call('SET', KEYS[1], ARGV[1], 'KEEPTTL')
        return DONE",
    ),
    import: script(
        "local value, revision = read()
        if value == ARGV[1] then return DONE end
        if exists(KEYS[2]) then return BUSY end
        if revision ~= '' and ARGV[2] == '' then return KEPT end
        redis.call('SET', KEYS[1], ARGV[1], 'KEEPTTL')
        if ARGV[3] ~= '' then redis.call('PEXPIRE', KEYS[1], ARGV[3]) end
        return DONE",
    ),
    delete: script(
        "if exists(KEYS[2]) then return BUSY end
        return redis.call('DEL', KEYS[1]) == 1 and DONE or MISSING",
    ),
    set_aside: script(
        "if exists(KEYS[3]) then return DONE end
        if exists(KEYS[2]) then return BUSY end
        if not exists(KEYS[1]) then return MISSING end
        redis.call('RENAME', KEYS[1], KEYS[3])
        redis.call('PERSIST', KEYS[3])
        return DONE",
    ),
    // A key of another type is given as its type and its DUMP, which cannot pass for a record.
    raw: script(
        "local kind = redis.call('TYPE', KEYS[1]).ok
        if kind == 'none' then return MISSING end
        if kind == 'string' then return redis.call('GET', KEYS[1]) end
        return kind .. ':' .. redis.call('DUMP', KEYS[1])",
    ),
    // It fails wherever a turn's write would, and leaves nothing behind.
    probe: script(
        "redis.call('SET', KEYS[1], '')
        redis.call('DEL', KEYS[1])
        return DONE",
    ),
});

/// `read` gives the record's value and revision: '' for no record, or DAMAGED. It raises any other
/// error by repeating the command, so that the error keeps Redis's own words.
const PRELUDE: &str = "\
local DONE, MISSING, BUSY, KEPT, DAMAGED, CONFLICT, LEASE_LOST = 0, 1, 2, 3, 4, 5, 6
local function exists(key) return redis.call('EXISTS', key) == 1 end
local function read()
    local value = redis.pcall('GET', KEYS[1])
    if not value then return false, '' end
    if type(value) == 'table' and not value.err:find('WRONGTYPE') then redis.call('GET', KEYS[1]) end
    if type(value) == 'table' or #value < 9 or value:byte() ~= 1 then return false, DAMAGED end
    return value, value:sub(2, 9)
end
";

pub(crate) struct Scripts {
    pub(crate) load: Script,
    pub(crate) acquire: Script,
    pub(crate) commit: Script,
    pub(crate) release: Script,
    pub(crate) save: Script,
    pub(crate) import: Script,
    pub(crate) delete: Script,
    pub(crate) set_aside: Script,
    pub(crate) raw: Script,
    pub(crate) probe: Script,
}

fn script(body: &str) -> Script {
    Script::new(PRELUDE, body).refusing(Reply::denies_write)
}

/// What a script returns: a key's value, or a code from the prelude.
pub(crate) enum Reply {
    Value(Vec<u8>),
    Done,
    Missing,
    Busy,
    Kept,
    Damaged,
    Conflict,
    LeaseLost,
}

impl Reply {
    pub(crate) fn parse(value: Value) -> Option<Self> {
        Some(match value {
            Value::BulkString(bytes) => Self::Value(bytes),
            Value::Int(0) => Self::Done,
            Value::Int(1) => Self::Missing,
            Value::Int(2) => Self::Busy,
            Value::Int(3) => Self::Kept,
            Value::Int(4) => Self::Damaged,
            Value::Int(5) => Self::Conflict,
            Value::Int(6) => Self::LeaseLost,
            _ => return None,
        })
    }

    /// Whether a reply tells the caller that its write never happened.
    fn denies_write(value: &Value) -> bool {
        matches!(value, Value::Int(_))
            && matches!(
                Self::parse(value.clone()),
                Some(Self::Conflict | Self::LeaseLost)
            )
    }
}
