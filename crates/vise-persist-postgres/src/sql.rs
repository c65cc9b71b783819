/// How many rows one statement removes.
pub(crate) const SWEEP_STEP: usize = 500;
/// How many rows one page of a scan holds.
pub(crate) const PAGE: usize = 256;
/// How many submissions one statement counts.
pub(crate) const COUNT_STEP: u64 = 100_000;

const LIVE: &str = "(s.expires_at IS NULL OR s.expires_at > now())";
const LEASED: &str = "coalesce(s.lease_until > now(), false)";
/// A lease that a crash forgets only makes its commit fail, so it need not wait for the disk.
const NO_WAIT: &str = "set_config('synchronous_commit', 'off', true)";
const MILLISECONDS: &str = "bigint * interval '1 millisecond'";

/// Every operation is one statement, so it is atomic and costs one round trip.
///
/// For a session, `$1` is the id; in a write, `$2` is the new revision and `$3` the record.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
    Probe,
    AddSubmissions,
    CountSubmissions,
    NextForm,
    SubmissionsAfter,
    SubmissionsBefore,
    EraseSubmissions,
    ExpireSubmissions,
    AddCounts,
    Counts,
}

impl Sql {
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
        let submissions = format!("\"{name}_submissions\"");
        let submissions_page = |beyond: &str, order: &str| {
            format!(
                "SELECT id, time_ms, subscriber, body FROM {submissions}
                WHERE form = $1 AND (time_ms, id) {beyond} ($2, $3)
                ORDER BY time_ms {order}, id {order} LIMIT {PAGE}"
            )
        };
        let remove_submissions = |which: &str, if_locked: &str| {
            format!(
                "DELETE FROM {submissions} WHERE ctid = ANY (ARRAY (
                    SELECT ctid FROM {submissions} WHERE {which} LIMIT {SWEEP_STEP} FOR UPDATE {if_locked}
                )) RETURNING 1"
            )
        };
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
            // It commits as a turn does, and leaves no row. No session's id starts with the byte 255.
            Self::Probe => format!(
                "DO $$ DECLARE probe bytea := decode('ff', 'hex') || int4send(pg_backend_pid());
                BEGIN
                    INSERT INTO {table} (id, revision, record) VALUES (probe, 0, '');
                    UPDATE {table} SET revision = 1 WHERE id = probe;
                    DELETE FROM {table} WHERE id = probe;
                END $$"
            ),
            // Of two with one id, the first given is kept.
            Self::AddSubmissions => format!(
                "INSERT INTO {submissions} (form, id, time_ms, subscriber, body)
                SELECT form, id, time_ms, subscriber, body FROM unnest($1, $2, $3, $4, $5)
                    WITH ORDINALITY AS given (form, id, time_ms, subscriber, body, n)
                ORDER BY form, id COLLATE \"C\", n ON CONFLICT DO NOTHING RETURNING 1"
            ),
            Self::CountSubmissions => format!(
                "SELECT form, count(*), max(id) AS last_id FROM (
                    SELECT form, id FROM {submissions} WHERE (form, id) > ($1, $2)
                    ORDER BY form, id LIMIT {COUNT_STEP}
                ) AS step GROUP BY form ORDER BY form"
            ),
            Self::NextForm => format!("SELECT form FROM {submissions} WHERE form > $1 ORDER BY form LIMIT 1"),
            Self::SubmissionsAfter => submissions_page(">", "ASC"),
            Self::SubmissionsBefore => submissions_page("<", "DESC"),
            Self::EraseSubmissions => remove_submissions("subscriber = $1", ""),
            Self::ExpireSubmissions => remove_submissions("form = $1 AND time_ms < $2 ORDER BY time_ms", "SKIP LOCKED"),
            // A batch that is already listed gives no row to join with, so it adds nothing.
            Self::AddCounts => format!(
                "WITH batch AS (
                    INSERT INTO \"{name}_count_batches\" (id) VALUES ($1) ON CONFLICT DO NOTHING RETURNING 1
                ), forgotten AS (
                    DELETE FROM \"{name}_count_batches\" WHERE id = ANY (ARRAY (
                        SELECT id FROM \"{name}_count_batches\" WHERE added_at < now() - $8::{MILLISECONDS}
                        ORDER BY added_at LIMIT {SWEEP_STEP} FOR UPDATE SKIP LOCKED
                    ))
                )
                INSERT INTO \"{name}_counts\" AS c (day, screen, shown, answered, refused, left_at)
                SELECT given.* FROM unnest($2, $3, $4, $5, $6, $7) AS given, batch ORDER BY 1, 2
                ON CONFLICT (day, screen) DO UPDATE
                SET shown = c.shown + excluded.shown, answered = c.answered + excluded.answered,
                    refused = c.refused + excluded.refused, left_at = c.left_at + excluded.left_at"
            ),
            Self::Counts => format!(
                "SELECT day, screen, shown, answered, refused, left_at FROM \"{name}_counts\"
                WHERE day BETWEEN $1 AND $2 ORDER BY day, screen"
            ),
        }
    }
}
