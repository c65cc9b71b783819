use vise_testkit::{Postgres, Proxy};

use crate::service::{Service, TIMEOUT};

const POOL_SIZE: usize = 3;
/// A statement that is being cancelled has a second connection.
const CONNECTIONS: usize = 2 * POOL_SIZE;

/// A test cannot fill the disk, so this gives every write the error that a full one does.
const FILL: &str =
    "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
    CREATE TRIGGER no_room BEFORE INSERT OR UPDATE ON vise_sessions EXECUTE FUNCTION no_room()";
const FREE: &str = "DROP FUNCTION no_room CASCADE";

fn url(ports: &[u16]) -> String {
    let hosts: Vec<_> = ports
        .iter()
        .map(|port| format!("127.0.0.1:{port}"))
        .collect();
    format!(
        "postgres://vise@{}/postgres?{TIMEOUT}&pool_size={POOL_SIZE}",
        hosts.join(",")
    )
}

#[test]
fn on_postgres() {
    let (folder, mut postgres) = (tempfile::tempdir().unwrap(), Postgres::new().unwrap());
    let network = Proxy::new(postgres.port()).unwrap();
    let service = Service::start(folder.path(), &url(&[network.port()]), CONNECTIONS);
    service.survives("killed", |on| {
        if on {
            postgres.stop()
        } else {
            postgres.start()
        }
        .unwrap()
    });
    service.survives("frozen", |on| postgres.set_frozen(on).unwrap());
    service.survives("full", |on| {
        drop(postgres.sql(if on { FILL } else { FREE }).unwrap())
    });
    service.survives("silent", |on| network.set_silent(on));
    assert!(postgres.backends().unwrap() <= POOL_SIZE);
}

#[test]
fn on_postgres_with_a_synchronous_standby() {
    let (folder, primary) = (tempfile::tempdir().unwrap(), Postgres::new().unwrap());
    let mut standby = primary.standby().unwrap();
    primary.set("synchronous_standby_names", "*").unwrap();
    let service = Service::start(
        folder.path(),
        &url(&[primary.port(), standby.port()]),
        CONNECTIONS,
    );

    standby.stop().unwrap();
    service.expect_outage("the standby is away", || {
        assert!(primary.backends().unwrap() <= POOL_SIZE)
    });
    standby.start().unwrap();
    service.expect_whole("the standby is back");

    // The store now reaches only the standby, which takes no writes until it is promoted.
    primary.set_frozen(true).unwrap();
    service.expect_outage("the first host is frozen", || {});
    standby.sql("SELECT pg_promote()").unwrap();
    service.expect_whole("the second host is promoted");
}
