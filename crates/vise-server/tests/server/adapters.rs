//! Each gateway's wire format.

use serde_json::{Value, json};
use vise_server::axum::http::Request;

use crate::rig::{NUMBER, Rig, con, config};
use crate::shop::HOME;

async fn hubtel(rig: &Rig, kind: &str, sequence: u32, message: &str) -> Value {
    let request = json!({
        "Type": kind, "SessionId": "h", "Mobile": "254700000001", "ServiceCode": "713*4", "Message": message,
        "Sequence": sequence.to_string(), "ClientState": null, "Extra": {"nested": [1]},
    });
    rig.json("/gateway/hubtel", request).await
}

#[tokio::test]
async fn hubtel_is_answered_in_its_own_terms() {
    let rig = Rig::new("");
    let expected = json!({"SessionId": "h", "Type": "response", "Message": HOME, "Label": "Shop", "DataType": "input", "FieldType": "text"});
    assert_eq!(hubtel(&rig, "initiation", 1, "*713*4#").await, expected);
    let expected = json!({"SessionId": "h", "Type": "release", "Message": "error fails:7", "Label": "error fails:7", "DataType": "display", "FieldType": "text"});
    assert_eq!(hubtel(&rig, "RESPONSE", 2, "9").await, expected);
}

#[tokio::test]
async fn hubtels_numbers_tell_repeats_late_requests_and_skipped_turns() {
    let rig = Rig::new("");
    let steps = [
        ("Initiation", 1, "*713*4*1#", "first?"),
        ("Initiation", 1, "*713*4*1#", "first?"),
        ("Response", 2, "a", "second?"),
        ("Response", 2, "a", "second?"),
        ("Response", 3, "a", "third?"),
        ("Response", 2, "a", "third?"),
        ("Initiation", 1, "*713*4*1#", "third?"),
        ("Response", 5, "for a screen never sent", "third?"),
        ("Response", 6, "c", "fourth?"),
    ];
    for (kind, sequence, message, screen) in steps {
        assert_eq!(
            hubtel(&rig, kind, sequence, message).await["Message"],
            screen
        );
    }
    assert_eq!(rig.invoked(), ["first(a)", "second(a)", "third(c)"]);
}

#[tokio::test]
async fn hubtels_end_notices_run_no_handler() {
    for kind in ["Release", "Timeout"] {
        let rig = Rig::new("");
        hubtel(&rig, "Initiation", 1, "*713*4*1#").await;
        assert_eq!(hubtel(&rig, kind, 2, "a").await["Type"], "release");
        assert!(!rig.session().dialog.is_open());
        assert_eq!(rig.invoked(), [""; 0]);
    }
}

#[tokio::test]
async fn arkesel_takes_every_input_and_repeats_its_first_and_last_reply() {
    let rig = Rig::new("");
    let steps = [
        (json!(true), json!(null), HOME),
        (json!("True"), json!("*123*1#"), HOME),
        (json!(false), json!(1), "first?"),
        (json!("false"), json!("*"), "second?"),
        (json!(true), json!(null), "second?"),
        (json!(false), json!("#"), "third?"),
        (json!(false), json!("#"), "fourth?"),
        (json!(false), json!("d"), "Paid"),
        (json!(false), json!("d"), "Paid"),
    ];
    for (is_new, data, screen) in steps {
        let request = json!({"sessionID": "k", "userID": "m", "msisdn": 254700000001u64, "newSession": is_new, "userData": data});
        let expected = json!({"sessionID": "k", "userID": "m", "msisdn": "254700000001", "message": screen, "continueSession": screen != "Paid"});
        assert_eq!(rig.json("/gateway/arkesel", request).await, expected);
    }
    assert_eq!(
        rig.invoked(),
        ["first(*)", "second(#)", "third(#)", "fourth(d)", "pay(d)"]
    );
}

#[tokio::test]
async fn nalo_works_without_a_session_id() {
    let rig = Rig::new("service_codes = ['*920*1#']");
    let nalo = async |is_first: bool, data: &str| {
        rig.json(
            "/gateway/nalo",
            json!({"USERID": "m", "MSISDN": NUMBER, "MSGTYPE": is_first, "USERDATA": data}),
        )
        .await
    };
    for _ in 0..2 {
        assert_eq!(
            nalo(true, "*920*1*1*a#").await,
            json!({"USERID": "m", "MSISDN": NUMBER, "MSG": "second?", "MSGTYPE": true})
        );
    }
    rig.age(6);
    assert_eq!(nalo(true, "*920*1*1*b#").await["MSG"], "second?");
    assert_eq!(nalo(false, "c").await["MSG"], "third?");
    assert_eq!(nalo(true, "*920*1#").await["MSG"], HOME);
    assert_eq!(nalo(false, "9").await["MSGTYPE"], false);
    assert_eq!(
        rig.invoked(),
        ["first(a)", "first(b)", "second(c)", "fails(9)"]
    );
    assert_ne!(rig.keys()[0], rig.keys()[1]);
}

#[tokio::test]
async fn a_configured_gateway_has_its_own_field_names_and_takes_get() {
    let rig =
        Rig::new("[gateways.other]\nsession_id = 'SID'\nphone_number = 'MSISDN'\ntext = 'INPUT'");
    assert_eq!(
        rig.get("/gateway/other?SID=1&msisdn=254700000001").await,
        (200, con(HOME))
    );
    assert_eq!(
        rig.post("/gateway/other", "SID=1&MSISDN=254700000001&INPUT=1")
            .await
            .1,
        "CON first?"
    );
    assert_eq!(
        rig.post(
            "/gateway/other",
            r#"{"SID":1,"MSISDN":"254700000001","INPUT":"1*a"}"#
        )
        .await
        .1,
        "CON second?"
    );
    assert_eq!(
        rig.dial("1", "").await,
        con(HOME),
        "another gateway's id 1 is another call"
    );
    assert_eq!(
        rig.get("/gateway/africastalking?sessionId=2&phoneNumber=254700000001")
            .await
            .0,
        405
    );
}

#[tokio::test]
async fn a_path_with_fields_is_routed_by_the_methods_of_its_description() {
    let rig = Rig::new("");
    let send = async |method: &str, step: &str| {
        let request = Request::builder()
            .method(method)
            .uri(format!("/gateway/infobip/session/7/{step}"));
        rig.send(
            request
                .body(r#"{"msisdn": "254700000001", "text": "1"}"#.into())
                .unwrap(),
        )
        .await
    };
    assert!(send("POST", "start").await.1.contains("Shop"));
    assert!(send("PUT", "response").await.1.contains("first?"));
    assert!(
        send("GET", "status")
            .await
            .1
            .contains(r#""sessionActive": true"#)
    );
    assert_eq!(send("DELETE", "end").await.0, 405);
    assert_eq!(send("POST", "start/more").await.0, 404);
}

#[tokio::test]
async fn a_malformed_request_is_told_what_is_wrong_and_is_not_quoted() {
    let rig = Rig::new("");
    let long = format!("sessionId=a&phoneNumber={}", "4321".repeat(70));
    let cases = [
        (
            "africastalking",
            "phoneNumber=4321",
            "`sessionId` is missing",
        ),
        (
            "africastalking",
            "sessionId=a&phoneNumber=43%0A21",
            "`phoneNumber` has a control character",
        ),
        ("africastalking", &long, "over 250 bytes"),
        (
            "hubtel",
            r#"{"Type":"4321","SessionId":"h","Mobile":"1"}"#,
            "`Type` must be",
        ),
        (
            "hubtel",
            r#"{"Type":"Response","SessionId":"h","Mobile":"1","Sequence":-4321}"#,
            "`Sequence` must be",
        ),
        (
            "arkesel",
            r#"{"sessionID":"k","msisdn":"1"}"#,
            "`newSession` must be",
        ),
        ("nalo", r#"{"USERDATA":["4321"]}"#, "no JSON object"),
        ("nalo", r#""4321""#, "no JSON object"),
    ];
    for (gateway, body, message) in cases {
        let (status, reply) = rig
            .post(&format!("/gateway/{gateway}"), body.to_owned())
            .await;
        assert!(
            status == 400 && reply.contains(message) && !reply.contains("4321"),
            "{status} {reply}"
        );
    }
}

#[test]
fn bad_settings_are_named() {
    let cases = [
        ("max_turns = 0", "`max_turns` is 0"),
        ("deadline = '2h'", "`deadline`"),
        ("service_codes = ['shop']", "no service code"),
        ("paging_keys = ['9*8']", "no paging key"),
        ("[gateways.hubtel]", "cannot be named"),
        ("[gateways.'{a}']", "cannot be named"),
        ("[gateways.a]\ntext = 'SESSIONID'", "repeated field name"),
    ];
    for (table, message) in cases {
        assert!(
            config(table)
                .check()
                .unwrap_err()
                .to_string()
                .contains(message),
            "{table}"
        );
    }
}
