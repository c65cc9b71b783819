use serde_json::json;
use vise_testkit::{PASSWORD, Postgres};

use crate::{REAL_STATE, Scratch};

/// Makes go-vise's table in a new schema, with a state and a name for each of `count` subscribers.
fn fill(postgres: &Postgres, schema: &str, count: u32) {
    let state: String = REAL_STATE
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    let sql = format!(
        r"CREATE SCHEMA {schema};
        CREATE TABLE {schema}.kv_vise (id serial, key bytea NOT NULL UNIQUE, value bytea NOT NULL);
        INSERT INTO {schema}.kv_vise (key, value)
        SELECT key, value FROM generate_series(1, {count}) AS n,
            convert_to('+' || 254700000000 + n, 'UTF8') AS id,
            LATERAL (VALUES ('\x10' || id, '\x{state}'::bytea),
                            ('\x20' || id || '\x2e000b', convert_to(n::text, 'UTF8')),
                            ('\x04' || id, 'a template')) AS entry (key, value)
        ORDER BY md5(key)"
    );
    postgres.sql(&sql).unwrap();
}

#[test]
fn a_reader_over_tls_takes_the_table_from_any_schema() {
    let (scratch, postgres) = (Scratch::new(), Postgres::secured().unwrap());
    let url = format!(
        "postgres://reader:{PASSWORD}@127.0.0.1:{}/postgres?sslmode=verify-full&sslrootcert={}",
        postgres.port(),
        postgres.ca_file().display()
    );
    let role = format!("CREATE ROLE reader LOGIN PASSWORD '{PASSWORD}' IN ROLE pg_read_all_data");
    postgres.sql(&role).unwrap();
    let printed = scratch.import(&format!("'{url}'"), 1, &["has a table `kv_vise`"]);
    assert!(!printed.contains(PASSWORD));

    fill(&postgres, r#""Ussd ""1""#, 1200);
    let huge =
        r#"UPDATE "Ussd ""1".kv_vise SET value = repeat('x', 5000000)::bytea WHERE value = '7'"#;
    postgres.sql(huge).unwrap();
    let named = r"the data `+254700000007.\x00\x0b` of";
    let printed = scratch.import(
        &format!("'{url}'"),
        1,
        &[named, "imported 1200 sessions; refused 1"],
    );
    assert!(!printed.contains(PASSWORD));
    assert_eq!(
        scratch.sessions()["+254700001200"],
        json!([[8, 17], "swa", {"\0\x0b": "1200"}])
    );

    fill(&postgres, "other", 3);
    scratch.import(
        &format!("'{url}'"),
        1,
        &["\"other\"]; name one with `schema=`"],
    );
    scratch.import(&format!("'{url}&schema=other'"), 0, &["kept 3"]);
    let on_path = format!("'{url}&options=-csearch_path%3Dother'");
    scratch.import(&on_path, 0, &["has a `kv_vise` too", "kept 3"]);
}

#[test]
fn a_second_run_finishes_an_interrupted_one() {
    let (scratch, postgres) = (Scratch::new(), Postgres::new().unwrap());
    fill(&postgres, "old", 2500);
    let url = postgres.url();
    let arguments = format!("'{url}' --store '{url}'");
    let export = format!(r#""$VISE" session export --store '{url}' | sort"#);
    scratch.ok(&export);

    // The store fails in the second batch.
    let limit = "ALTER TABLE vise_sessions ADD CONSTRAINT fails CHECK (id < '+254700001500')";
    postgres.sql(limit).unwrap();
    scratch.import(&arguments, 1, &["PostgreSQL at"]);
    postgres
        .sql("ALTER TABLE vise_sessions DROP CONSTRAINT fails")
        .unwrap();
    scratch.import(&arguments, 0, &["imported 1500 sessions; kept 1000"]);

    scratch.import(&format!("'{url}'"), 0, &["imported 2500 sessions"]);
    assert!(scratch.ok(&export) == scratch.ok(r#""$VISE" session export | sort"#));
}
