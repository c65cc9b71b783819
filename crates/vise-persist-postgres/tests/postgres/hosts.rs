use super::*;

fn url(ports: [u16; 2], options: &str) -> String {
    let [first, second] = ports;
    format!("postgres://vise@127.0.0.1:{first},127.0.0.1:{second}/postgres?{options}")
}

#[test]
fn a_silent_host_leaves_time_for_the_next_which_is_then_tried_first() {
    let mut postgres = Postgres::new().unwrap();
    let (first, second) = (
        Proxy::new(postgres.port()).unwrap(),
        Proxy::new(postgres.port()).unwrap(),
    );
    first.set_silent(true);
    let store =
        PostgresStore::connect(&url([first.port(), second.port()], "timeout_ms=6000")).unwrap();
    block_on(turn(&store, "a")).unwrap();

    first.set_silent(false);
    postgres.stop().unwrap();
    postgres.start().unwrap();
    block_on(turn(&store, "a")).unwrap();
    assert_eq!(first.round_trips(), 0);
}

#[test]
fn target_session_attrs_picks_the_kind_of_server() {
    let primary = Postgres::new().unwrap();
    connect(&primary, "");
    let standby = primary.standby().unwrap();
    let (p, s) = (primary.port(), standby.port());
    for (target, ports, expected) in [
        ("any", [s, p], Ok(p)),
        ("any", [s, s], Ok(s)),
        ("read-write", [s, p], Ok(p)),
        ("primary", [s, p], Ok(p)),
        ("primary", [s, s], Err("it is a standby")),
        ("read-only", [p, s], Ok(s)),
        ("standby", [p, s], Ok(s)),
        ("standby", [p, p], Err("it is a primary")),
        ("prefer-standby", [p, s], Ok(s)),
        ("prefer-standby", [p, p], Ok(p)),
    ] {
        let url = url(ports, &format!("{PATIENT}&target_session_attrs={target}"));
        match (Reader::connect(&url), expected) {
            (Ok(reader), Ok(port)) => {
                let found = reader
                    .query("SELECT current_setting('port')::bytea")
                    .unwrap();
                assert_eq!(found, [[Some(port.to_string().into_bytes())]], "{url}");
            }
            (Err(error), Err(why)) if error.to_string().contains(why) => {}
            (result, _) => panic!("{url}: {result:?}"),
        }
    }
    // An export can be taken from a standby.
    assert_eq!(connect(&standby, "").load("a").unwrap(), None);
}
