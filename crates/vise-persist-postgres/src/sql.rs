/// The comment on the table, which names its layout.
pub(crate) const LAYOUT: &str = "vise sessions, layout 1";
/// How many expired rows one statement removes.
pub(crate) const SWEEP_STEP: usize = 500;
/// How many rows one page of a scan holds.
const PAGE: usize = 256;
/// The advisory lock under which tables are created: "vise" in ASCII.
const CREATION_LOCK: u32 = 0x7669_7365;

const LIVE: &str = "(s.expires_at IS NULL OR s.expires_at > now())";
const LEASED: &str = "coalesce(s.lease_until > now(), false)";
/// A lease that a crash forgets only makes its commit fail, so it need not wait for the disk.
const NO_WAIT: &str = "set_config('synchronous_commit', 'off', true)";
const MILLISECONDS: &str = "bigint * interval '1 millisecond'";

/// Every operation is one statement, so it is atomic and costs one round trip.
///
/// `$1` is the id; in a write, `$2` is the new revision and `$3` the record.
#[derive(Clone, Copy)]
pub(crate) enum Sql {
    Load,
    Create,
    Replace,
    Delete,
    SetAside,
    Scan,
    ScanAside,
    Import,
    Acquire,
    Commit,
    Release,
    Sweep,
    Ping,
}

impl Sql {
    pub(crate) const COUNT: usize = Self::Ping as usize + 1;

    pub(crate) fn text(self, name: &str) -> String {
        let table = format!("\"{name}\" AS s");
        let saved = |write: String| {
            format!(
                "WITH written AS ({write} RETURNING 1)
                SELECT EXISTS (TABLE written) AS written,
                    EXISTS (SELECT FROM {table} WHERE id = $1 AND {LEASED}) AS leased"
            )
        };
        let removal = format!(
            "WITH found AS (
                SELECT {LIVE} AS live, {LEASED} AS leased FROM {table} WHERE id = $1 FOR UPDATE
            ), removed AS (
                DELETE FROM {table} USING found WHERE id = $1 AND NOT leased
                RETURNING id, record, live
            )"
        );
        match self {
            Self::Load => format!("SELECT revision, record FROM {table} WHERE id = $1 AND {LIVE}"),
            Self::Create => saved(format!(
                "INSERT INTO {table} (id, revision, record) VALUES ($1, $2, $3)
                ON CONFLICT (id) DO UPDATE
                SET revision = $2, record = $3, expires_at = NULL, lease_token = NULL
                WHERE NOT {LIVE} AND NOT {LEASED}"
            )),
            Self::Replace => saved(format!(
                "UPDATE {table} SET revision = $2, record = $3, lease_token = NULL
                WHERE id = $1 AND revision = $4 AND {LIVE} AND NOT {LEASED}"
            )),
            Self::Delete => format!("{removal} TABLE found"),
            Self::SetAside => format!(
                "{removal}, kept AS (
                    INSERT INTO \"{name}_aside\" (id, record) SELECT id, record FROM removed WHERE live
                ) TABLE found"
            ),
            Self::Scan => format!(
                "SELECT id AS position, id, record FROM {table}
                WHERE id > $1 AND {LIVE} ORDER BY id LIMIT {PAGE}"
            ),
            Self::ScanAside => format!(
                "SELECT number AS position, id, record FROM \"{name}_aside\"
                WHERE number > $1 ORDER BY number LIMIT {PAGE}"
            ),
            // Rows are locked in the order of their ids, so that two imports cannot deadlock.
            Self::Import => format!(
                "WITH given AS (
                    SELECT * FROM unnest($1::bytea[], $3::bytea[]) WITH ORDINALITY AS g (id, record, n)
                ), written AS (
                    INSERT INTO {table} (id, revision, record, expires_at)
                    SELECT id, $2, record, now() + $4::{MILLISECONDS} FROM given ORDER BY id
                    ON CONFLICT (id) DO UPDATE
                    SET revision = $2, record = excluded.record, lease_token = NULL, expires_at =
                        coalesce(excluded.expires_at, CASE WHEN {LIVE} THEN s.expires_at END)
                    WHERE NOT {LEASED} AND ($5 OR NOT {LIVE})
                    RETURNING id
                )
                SELECT given.id IN (TABLE written) AS written,
                    NOT $5 AND coalesce(
                        (SELECT {LIVE} AND NOT {LEASED} FROM {table} WHERE s.id = given.id), false
                    ) AS kept
                FROM given ORDER BY n"
            ),
            // A session with no record gets a row that has already expired, to carry the lease.
            Self::Acquire => format!(
                "INSERT INTO {table} (id, revision, record, expires_at, lease_token, lease_until)
                SELECT $1, 0, '', '-infinity', $2, now() + $3::{MILLISECONDS} FROM {NO_WAIT}
                ON CONFLICT (id) DO UPDATE
                SET lease_token = excluded.lease_token, lease_until = excluded.lease_until
                WHERE NOT {LEASED}
                RETURNING revision, CASE WHEN {LIVE} THEN record END AS record"
            ),
            Self::Commit => format!(
                "WITH written AS (
                    UPDATE {table} SET revision = $2, record = $3, lease_token = NULL,
                        lease_until = NULL, expires_at = now() + $6::{MILLISECONDS}
                    WHERE id = $1 AND lease_token = $5 AND {LEASED} AND (revision = $4 OR NOT {LIVE})
                    RETURNING 1
                )
                SELECT EXISTS (TABLE written) AS written, EXISTS (
                    SELECT FROM {table} WHERE id = $1 AND lease_token = $5 AND {LEASED}
                ) AS replaced"
            ),
            Self::Release => format!(
                "UPDATE {table} SET lease_token = NULL, lease_until = NULL FROM {NO_WAIT}
                WHERE id = $1 AND lease_token = $2"
            ),
            Self::Sweep => format!(
                "DELETE FROM {table} WHERE id = ANY (ARRAY (
                    SELECT id FROM {table} WHERE expires_at <= now() AND NOT {LEASED}
                    ORDER BY expires_at LIMIT {SWEEP_STEP} FOR UPDATE SKIP LOCKED
                )) RETURNING 1"
            ),
            Self::Ping => "SELECT current_setting('transaction_read_only')::bool AS read_only".into(),
        }
    }
}

/// Gives the table's comment, or no row if there is no such table.
pub(crate) fn find_table(name: &str) -> String {
    format!(
        "SELECT obj_description(oid, 'pg_class') FROM pg_class WHERE oid = to_regclass('\"{name}\"')"
    )
}

/// One transaction, under a lock: `IF NOT EXISTS` alone fails when two servers start at once.
pub(crate) fn create_tables(name: &str) -> String {
    format!(
        "SELECT pg_advisory_xact_lock({CREATION_LOCK});
        CREATE TABLE IF NOT EXISTS \"{name}\" (
            id bytea PRIMARY KEY,
            revision bigint NOT NULL,
            record bytea NOT NULL,
            expires_at timestamptz,
            lease_token bigint,
            lease_until timestamptz
        ) WITH (fillfactor = 80);
        CREATE INDEX IF NOT EXISTS \"{name}_expiry\" ON \"{name}\" (expires_at)
            WHERE expires_at IS NOT NULL;
        CREATE TABLE IF NOT EXISTS \"{name}_aside\" (
            number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
            id bytea NOT NULL,
            record bytea NOT NULL,
            set_aside_at timestamptz NOT NULL DEFAULT now()
        );
        COMMENT ON TABLE \"{name}\" IS '{LAYOUT}'"
    )
}
