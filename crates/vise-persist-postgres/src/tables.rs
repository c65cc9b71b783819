//! Creates the tables that are missing, and checks the layout of those that exist.

use tokio_postgres::Client;
use tokio_postgres::error::SqlState;

use crate::failure::Failure;

/// The comment on the table of sessions, which names its layout.
const LAYOUT: &str = "vise sessions, layout 1";

/// Starts a creation. It takes the advisory lock "vise" (in ASCII), since `IF NOT EXISTS` alone
/// fails when two servers start at once. It waits for no standby: the first turn will.
const BEGIN_CREATION: &str = "SELECT pg_advisory_xact_lock(x'76697365'::bigint), \
    set_config('synchronous_commit', 'local', true)";

/// Looks before it creates, so that a role with no right to create tables can use them.
pub(crate) async fn ensure(client: &Client, name: &str) -> Result<(), Failure> {
    let find = format!(
        "SELECT obj_description(oid, 'pg_class') AS comment, relnamespace::regnamespace::text AS schema,
            to_regclass('\"{name}_submissions\"') IS NOT NULL AS has_results
        FROM pg_class WHERE oid = to_regclass('\"{name}\"')"
    );
    let Some(row) = client.query_typed_opt(&find, &[]).await? else {
        let (sessions, results) = (session_tables(name), result_tables("", name));
        let create = format!("{BEGIN_CREATION}; {sessions}; {results}");
        return Ok(client.batch_execute(&create).await?);
    };
    // A dump can be restored without its comments.
    if let Some(found) = row.try_get::<_, Option<&str>>("comment")?
        && found != LAYOUT
    {
        return Err(Failure::Other(format!(
            "the table `{name}` is marked {found:?}, not {LAYOUT:?}; use a newer vise, or name another with `table=`"
        )));
    }
    if row.try_get("has_results")? {
        return Ok(());
    }
    let schema = format!("{}.", row.try_get::<_, &str>("schema")?);
    let create = format!("{BEGIN_CREATION}; {}", result_tables(&schema, name));
    match client.batch_execute(&create).await.map_err(Failure::from) {
        // Sessions are served without these tables, so a role or a server that cannot add them will do.
        Err(failure) if failure.is(&SqlState::INSUFFICIENT_PRIVILEGE) => Ok(()),
        Err(failure) if failure.is(&SqlState::READ_ONLY_SQL_TRANSACTION) => Ok(()),
        created => created,
    }
}

fn session_tables(name: &str) -> String {
    format!(
        "CREATE TABLE IF NOT EXISTS \"{name}\" (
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

/// `schema` is empty, or a quoted name and a dot.
fn result_tables(schema: &str, name: &str) -> String {
    let submissions = format!("{schema}\"{name}_submissions\"");
    let batches = format!("{schema}\"{name}_count_batches\"");
    format!(
        "CREATE TABLE IF NOT EXISTS {submissions} (
            form bytea NOT NULL,
            id text COLLATE \"C\" NOT NULL,
            time_ms bigint NOT NULL,
            subscriber bytea NOT NULL,
            body bytea NOT NULL,
            PRIMARY KEY (form, id)
        );
        CREATE INDEX IF NOT EXISTS \"{name}_submissions_time\" ON {submissions} (form, time_ms, id);
        CREATE INDEX IF NOT EXISTS \"{name}_submissions_subscriber\" ON {submissions} (subscriber);
        CREATE TABLE IF NOT EXISTS {schema}\"{name}_counts\" (
            day bigint NOT NULL,
            screen bytea NOT NULL,
            shown bigint NOT NULL,
            answered bigint NOT NULL,
            refused bigint NOT NULL,
            left_at bigint NOT NULL,
            PRIMARY KEY (day, screen)
        );
        CREATE TABLE IF NOT EXISTS {batches} (
            id bigint PRIMARY KEY,
            added_at timestamptz NOT NULL DEFAULT now()
        );
        CREATE INDEX IF NOT EXISTS \"{name}_count_batches_time\" ON {batches} (added_at)"
    )
}
