use std::sync::Barrier;

use vise_store::{BatchOptions, CountBatch, Form, Revision, ScreenCounts, Stored};

use super::*;

/// The fixture is what the first release created, and must never be changed.
#[test]
fn tables_of_layout_1_serve_a_role_that_cannot_create_tables() {
    let postgres = Postgres::new().unwrap();
    postgres.sql(include_str!("layout-1.sql")).unwrap();
    let role = "CREATE ROLE clerk LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC;
        GRANT SELECT, INSERT, UPDATE, DELETE ON vise_sessions, vise_sessions_aside TO clerk";
    postgres.sql(role).unwrap();
    let store = connect(&postgres, "user=clerk");
    let expected = Stored::new(Revision(u64::MAX), b"first".to_vec());
    assert_eq!(store.load("for good").unwrap(), Some(expected));
    assert_eq!(store.load("until 2001").unwrap(), None);
    assert!(store.set_aside("for good").unwrap());
    block_on(turn(&store, "until 2001")).unwrap();
    block_on(store.ping()).unwrap();

    // The tables of results come once their owner has connected.
    assert_eq!(store.forms().unwrap(), []);
    assert_eq!(store.erase_submissions("for good").unwrap(), 0);
    let error = store.add_submission(&submission(1)).unwrap_err();
    assert!(error.to_string().contains("may create tables"), "{error}");
    connect(&postgres, "");
    postgres
        .sql("GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO clerk")
        .unwrap();
    assert!(store.add_submission(&submission(1)).unwrap());

    connect(&postgres, "table=fresh");
    let columns = |table: &str| {
        let query = format!(
            "SELECT column_name, data_type, is_nullable, obj_description('{table}'::regclass)
            FROM information_schema.columns WHERE table_name IN ('{table}', '{table}_aside')
            ORDER BY table_name, ordinal_position"
        );
        postgres.sql(&query).unwrap()
    };
    assert_eq!(columns("fresh"), columns("vise_sessions"));
}

#[test]
fn the_rows_of_results_are_pinned() {
    let postgres = Postgres::new().unwrap();
    let store = connect(&postgres, "");
    store.add_submission(&submission(255)).unwrap();
    let batch = CountBatch::new([ScreenCounts::new(7, "pin", [4, 3, 2, -1])]);
    store.add_counts(&batch.unwrap()).unwrap();
    let rows =
        "SET bytea_output = escape; TABLE vise_sessions_submissions; TABLE vise_sessions_counts";
    let expected = "survey|000000000000000000000000000000ff|1000|+254700000001|yes\n7|pin|4|3|2|-1";
    assert_eq!(postgres.sql(rows).unwrap(), expected);
}

#[test]
fn forms_are_counted_across_steps() {
    let postgres = Postgres::new().unwrap();
    let store = connect(&postgres, "");
    let rows = "DROP INDEX vise_sessions_submissions_time, vise_sessions_submissions_subscriber;
        INSERT INTO vise_sessions_submissions
        SELECT CASE WHEN n <= 3 THEN 'a' WHEN n <= 100010 THEN 'b' ELSE 'c' END::bytea, n, n, 's', ''
        FROM generate_series(1, 100015) AS n";
    postgres.sql(rows).unwrap();
    let expected = [
        Form::new("a", 3),
        Form::new("b", 100_007),
        Form::new("c", 5),
    ];
    assert_eq!(store.forms().unwrap(), expected);
}

#[test]
fn a_newer_layout_is_refused() {
    let postgres = Postgres::new().unwrap();
    connect(&postgres, "");
    let comment = "COMMENT ON TABLE vise_sessions IS 'vise sessions, layout 2'";
    postgres.sql(comment).unwrap();
    let error = PostgresStore::connect(&postgres.url()).unwrap_err();
    assert!(error.to_string().contains("use a newer vise"), "{error}");
}

#[test]
fn servers_that_start_at_once_create_the_tables_once() {
    let postgres = Postgres::new().unwrap();
    let barrier = Barrier::new(6);
    thread::scope(|scope| {
        for id in ["1", "2", "3", "4", "5", "6"] {
            scope.spawn(|| {
                barrier.wait();
                block_on(turn(&connect(&postgres, ""), id)).unwrap();
            });
        }
    });
    let count = postgres.sql("SELECT count(*) FROM vise_sessions");
    assert_eq!(count.unwrap(), "6");
}

#[test]
fn a_commit_checks_the_revision() {
    let postgres = Postgres::new().unwrap();
    let store = connect(&postgres, "");
    store.save("a", None, vec![1]).unwrap();
    let Ok(Acquired::Granted { lease, .. }) = block_on(store.acquire("a", Duration::MAX)) else {
        panic!("the session is free");
    };
    postgres
        .sql("UPDATE vise_sessions SET revision = 7")
        .unwrap();
    let result = block_on(store.commit(&lease, vec![2], None));
    assert!(matches!(result, Err(StoreError::Conflict)));
}

#[test]
fn expired_rows_and_forgotten_leases_leave_the_table() {
    let postgres = Postgres::new().unwrap();
    let store = connect(&postgres, "");
    store.save("kept", None, vec![1]).unwrap();
    block_on(store.acquire("leased", Duration::MAX)).unwrap();
    block_on(store.acquire("forgotten", Duration::ZERO)).unwrap();
    let records = (0..1200).map(|n| (n.to_string(), vec![1])).collect();
    let options = BatchOptions::default().retention(Some(Duration::ZERO));
    store.save_batch(records, options).unwrap();
    let ids = "SELECT encode(id, 'escape') FROM vise_sessions ORDER BY id";
    wait_until(|| postgres.sql(ids).unwrap() == "kept\nleased");
}
