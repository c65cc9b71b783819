//! Descriptions, and what the log says of a gateway that lacks one.

use crate::client::{Sent, dial, get};
use crate::operating::refusal;
use crate::process::App;

#[test]
fn a_printed_description_can_be_adapted() {
    let app = App::counter();
    let printed = app
        .command(&["--print-gateway", "flares"])
        .output()
        .unwrap()
        .stdout;
    app.write(
        "vise.toml",
        &String::from_utf8(printed)
            .unwrap()
            .replace("\"MSISDN\"", "\"mobile\""),
    );
    let server = app.serve(&["--store", "memory:"]);
    let flares = |query| {
        get(
            server.address,
            &format!("/gateway/flares?SessionID=1&input=123&{query}"),
        )
    };
    assert_eq!(flares("mobile=254700000001"), (200, "1".into()));
    assert_eq!(flares("MSISDN=254700000001").0, 400);
    let start = Sent::new(
        server.address,
        "PUT /gateway/infobip/session/9/start/",
        r#"{"msisdn": 1}"#,
    );
    assert!(start.unwrap().screen().contains(r#""ussdMenu": "1""#));
    assert!(refusal(&mut app.command(&["--print-gateway", "flare"])).contains("flares, infobip"));
}

#[test]
fn a_wrong_description_is_refused_with_its_line() {
    let app = App::counter();
    for (lines, place, message) in [
        ("input = 'last'", "vise.toml:4", "`latest`"),
        (
            "reply.end.body = 'Bye'\nreply.body = '{{text}}'",
            "vise.toml:5",
            "{{screen}}",
        ),
        (
            "sequence = 'n'",
            "vise.toml:3",
            "gateway `acme` has a `sequence`",
        ),
    ] {
        app.write(
            "vise.toml",
            &format!("[server.gateways.good]\n\n[server.gateways.acme]\n{lines}\n"),
        );
        let error = refusal(&mut app.command(&[]));
        assert!(error.contains(place) && error.contains(message), "{error}");
    }
}

#[test]
fn a_text_that_does_not_continue_the_last_is_logged_without_the_text() {
    let app = App::counter();
    let server = app.serve(&["--store", "memory:", "--paging-key", "98"]);
    for text in ["", "", "1", "1*98*2", "1*98*2"] {
        dial(server.address, 1, 1, text);
    }
    assert!(!server.log().contains("WARN"), "{}", server.log());
    for (earlier, text) in ["", "a", "b", "secret", "pin"].into_iter().enumerate() {
        dial(server.address, 1, 2, text);
        assert_eq!(
            server.log().matches("WARN").count(),
            earlier.saturating_sub(1)
        );
    }
    let log = server.log();
    assert!(
        log.contains("does not continue") && !log.contains("secret") && !log.contains("pin"),
        "{log}"
    );
}
