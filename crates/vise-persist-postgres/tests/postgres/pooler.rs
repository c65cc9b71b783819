use vise_testkit::PgBouncer;

use super::*;

#[test]
fn pgbouncer_in_transaction_mode_keeps_the_contract_and_its_backends_unchanged() {
    let postgres = Postgres::new().unwrap();
    // A pooled connection cannot choose its isolation level.
    postgres
        .set("default_transaction_isolation", "repeatable read")
        .unwrap();
    let pooler = PgBouncer::new(&postgres).unwrap();
    let url = format!("{}?{PATIENT}", pooler.url());
    let store = PostgresStore::connect(&url).unwrap();
    contract::check(&store).unwrap();
    contract::check_results(&store).unwrap();
    block_on(store.ping()).unwrap();

    let left_behind = "SELECT name::bytea FROM pg_prepared_statements
        UNION SELECT name::bytea FROM pg_settings WHERE name = 'statement_timeout' AND setting <> '0'";
    assert_eq!(
        Reader::connect(&url)
            .unwrap()
            .query(left_behind)
            .unwrap()
            .len(),
        0
    );
}

#[test]
fn statements_are_prepared_unless_there_is_a_pooler() {
    let postgres = Postgres::new().unwrap();
    let proxy = Proxy::new(postgres.port()).unwrap();
    // Preparing costs a round trip. The least of three leaves out a sweep that falls in one.
    let first_load = |options: &str| {
        let store = connect_through(&proxy, &format!("{PATIENT}&{options}"));
        let before = proxy.round_trips();
        store.load("a").unwrap();
        proxy.round_trips() - before
    };
    let least = |options| (0..3).map(|_| first_load(options)).min();
    assert_eq!((least(""), least("pgbouncer=true")), (Some(2), Some(1)));
}
