use super::*;

#[test]
fn the_server_crashes_and_comes_back() {
    let mut postgres = Postgres::new().unwrap();
    let store = connect(&postgres, "");
    block_on(turn(&store, "a")).unwrap();
    postgres.stop().unwrap();
    // Errors come long before the timeout of a minute.
    for result in [block_on(turn(&store, "a")), block_on(store.ping())] {
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with("PostgreSQL at 127.0.0.1:"), "{message}");
        assert!(!message.contains("no answer within"), "{message}");
    }
    postgres.start().unwrap();
    assert_eq!(store.load("a").unwrap().unwrap().record, b"turn");

    // A restart while the store is idle fails no turn.
    postgres.stop().unwrap();
    postgres.start().unwrap();
    block_on(turn(&store, "a")).unwrap();
}

#[test]
fn a_silent_server_times_out_and_is_connected_again() {
    let postgres = Postgres::new().unwrap();
    block_on(turn(&connect(&postgres, ""), "a")).unwrap();
    let proxy = Proxy::new(postgres.port()).unwrap();
    let store = connect_through(&proxy, "");
    proxy.set_silent(true);
    let error = store.load("a").unwrap_err().to_string();
    assert!(error.contains("no answer within 3s"), "{error}");
    proxy.set_silent(false);
    wait_until(|| store.load("a").is_ok_and(|stored| stored.is_some()));
}

#[test]
fn a_server_with_few_connections_to_spare_serves_every_turn() {
    let postgres = Postgres::new().unwrap();
    let role = "CREATE ROLE clerk LOGIN CONNECTION LIMIT 1; GRANT ALL ON SCHEMA public TO clerk";
    postgres.sql(role).unwrap();
    let store = connect(&postgres, "user=clerk");
    let ids: Vec<String> = (0..50).map(|n| n.to_string()).collect();
    let turns = ids.iter().map(|id| turn(&store, id));
    block_on(futures_util::future::try_join_all(turns)).unwrap();
}

#[test]
fn a_read_only_server_is_not_ready() {
    let postgres = Postgres::new().unwrap();
    connect(&postgres, "");
    let store = connect(&postgres, "options=-c%20default_transaction_read_only%3Don");
    assert_eq!(store.load("a").unwrap(), None);
    let error = block_on(store.ping()).unwrap_err();
    assert!(error.to_string().contains("read-only"), "{error}");
}

#[test]
fn a_server_that_refuses_turns_is_not_ready_and_the_probe_leaves_no_row() {
    let postgres = Postgres::new().unwrap();
    connect(&postgres, "");
    postgres
        .sql("CREATE ROLE clerk LOGIN; GRANT ALL ON vise_sessions TO clerk")
        .unwrap();
    let store = connect(&postgres, "user=clerk");
    block_on(store.ping()).unwrap();
    assert_eq!(postgres.sql("TABLE vise_sessions").unwrap(), "");
    postgres
        .sql("REVOKE UPDATE ON vise_sessions FROM clerk")
        .unwrap();
    let error = block_on(store.ping()).unwrap_err();
    assert!(error.to_string().contains("permission denied"), "{error}");
}

#[test]
fn a_backend_that_the_network_left_behind_is_ended() {
    let postgres = Postgres::new().unwrap();
    let proxy = Proxy::new(postgres.port()).unwrap();
    let store = connect_through(&proxy, "pool_size=1");
    proxy.set_silent(true);
    store.load("a").unwrap_err();
    proxy.set_silent(false);
    wait_until(|| store.load("a").is_ok());
    wait_until(|| postgres.backends().unwrap() == 1);
}

#[test]
fn a_refused_row_stays_out_of_the_error() {
    let postgres = Postgres::new().unwrap();
    let store = connect(&postgres, "");
    postgres
        .sql("ALTER TABLE vise_sessions ADD CHECK (false)")
        .unwrap();
    let error = store.save("a", None, vec![0x12, 0x34]).unwrap_err();
    assert!(error.to_string().contains("check constraint"), "{error}");
    assert!(!format!("{error:?}").contains("x1234"), "{error:?}");
}
