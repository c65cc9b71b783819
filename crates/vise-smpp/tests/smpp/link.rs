use std::process::Command;
use std::time::Instant;

use serde_json::json;

use crate::operator::{ANSWER, DIAL, Operator, deliver_sm, with};
use crate::rig::{AMINA, HOME, JUMA, PASSWORD, Rig, wait_until};

#[tokio::test]
async fn a_refused_bind_is_tried_again_ever_more_slowly() {
    let operator = Operator::start(&[]);
    operator
        .confirmed(json!({"policy": {"bind_transceiver": 0x0e}}))
        .await;
    let start = Instant::now();
    let rig = Rig::new(operator, json!({"system_type": "USSD"}));
    let bind = rig.next("bind_transceiver").await;
    for (field, value) in [
        ("system_id", "vise"),
        ("password", PASSWORD),
        ("system_type", "USSD"),
    ] {
        assert_eq!(bind[field], value);
    }
    assert_eq!(bind["interface_version"], 0x34);
    for _ in 0..2 {
        rig.next("bind_transceiver").await;
    }
    assert_eq!(
        (rig.links.are_ready(), &*rig.links.status()),
        (false, "smpp telco: down\n")
    );

    rig.confirmed(json!({"policy": {"bind_transceiver": 0}}))
        .await;
    rig.wait_for_bind().await;
    // The pauses are at least three quarters of 250, 500 and 1,000 ms.
    assert!(start.elapsed().as_millis() > 1300);
    assert_eq!(rig.links.status(), "smpp telco: bound\n");
}

#[tokio::test]
async fn a_link_that_is_not_required_does_not_hold_up_readiness() {
    let operator = Operator::start(&[]);
    operator
        .confirmed(json!({"policy": {"bind_transceiver": null}}))
        .await;
    let rig = Rig::new(
        operator,
        json!({"required": false, "response_timeout": "500ms"}),
    );
    for _ in 0..2 {
        rig.next("bind_transceiver").await;
    }
    assert_eq!(
        (rig.links.are_ready(), &*rig.links.status()),
        (true, "smpp telco: down\n")
    );
}

#[tokio::test]
async fn a_silent_link_is_noticed_and_bound_again() {
    let rig = Rig::bound(json!({"enquire_interval": "50ms", "response_timeout": "2s"})).await;
    for _ in 0..3 {
        rig.next("enquire_link").await;
    }
    rig.confirmed(json!({"policy": {"enquire_link": null}}))
        .await;
    rig.next("close").await;
    rig.confirmed(json!({"policy": {"enquire_link": 0}})).await;
    rig.wait_for_bind().await;
    assert_eq!(rig.ask(AMINA, DIAL, "*123#").await, HOME);
}

#[tokio::test]
async fn dialogs_go_on_after_the_link_is_cut() {
    let rig = Rig::bound(json!({})).await;
    rig.ask(AMINA, DIAL, "*123*1#").await;
    rig.order(deliver_sm(AMINA, ANSWER, "999"));
    // Neither of these screens gets its response.
    rig.confirmed(json!({"policy": {"submit_sm": null}})).await;
    rig.ask(JUMA, DIAL, "*123*1#").await;
    rig.ask("254700000003", DIAL, "*123*1*30#").await;

    rig.confirmed(json!({"cut": true, "policy": {"submit_sm": 0}}))
        .await;
    rig.wait_for_metric(r#"vise_smpp_screens_lost_total{link="telco",reason="no_response"} 1"#)
        .await;
    rig.bank.slow_payments.add_permits(1);
    rig.wait_for_bind().await;
    assert_eq!(rig.next(AMINA).await["text"], "Umetuma 999");
    assert_eq!(rig.next("254700000003").await["text"], "Umetuma 30");
    assert_eq!(rig.ask(JUMA, ANSWER, "20").await, "Umetuma 20");
    assert_eq!(rig.payments().len(), 3);
    rig.wait_for_metric(r#"vise_smpp_binds_total{link="telco"} 2"#)
        .await;
}

#[tokio::test]
async fn the_window_is_kept_and_throttling_narrows_it() {
    let rig = Rig::bound(json!({"window": 2})).await;
    rig.confirmed(json!({"policy": {"submit_sm": null}})).await;
    let respond = |screen: &serde_json::Value, command: &str, status: u32| {
        let sequence = &screen["sequence_number"];
        rig.order(
            json!({"command": command, "sequence_number": sequence, "command_status": status}),
        );
    };
    let mut screens = Vec::new();
    for number in [AMINA, JUMA] {
        rig.order(deliver_sm(number, DIAL, "*123#"));
        screens.push(rig.next(number).await);
    }
    let third = "254700000003";
    rig.order(deliver_sm(third, DIAL, "*123#"));
    rig.wait_for_metric(r#"vise_smpp_screens_waiting{link="telco"} 1"#)
        .await;
    assert!(rig.rest(third).await.is_empty());

    let start = Instant::now();
    respond(&screens[1], "submit_sm_resp", 0x58);
    respond(&screens[0], "generic_nack", 0x14);
    let again = rig.next(AMINA).await;
    assert!(start.elapsed().as_millis() >= 100 && again["text"] == HOME);
    assert!(rig.rest(JUMA).await.is_empty());

    respond(&again, "submit_sm_resp", 0);
    respond(&rig.next(JUMA).await, "submit_sm_resp", 0x0b);
    rig.next(third).await;
    rig.wait_for_metric(r#"vise_smpp_throttled_total{link="telco"} 2"#)
        .await;
    rig.wait_for_metric(r#"vise_smpp_screens_lost_total{link="telco",reason="refused"} 1"#)
        .await;
}

#[tokio::test]
async fn a_screen_with_no_response_gives_up_its_place_in_the_window() {
    let rig = Rig::bound(json!({"window": 1, "response_timeout": "2s"})).await;
    rig.confirmed(json!({"policy": {"submit_sm": null}})).await;
    rig.ask(AMINA, DIAL, "*123#").await;
    assert_eq!(rig.ask(JUMA, DIAL, "*123#").await, HOME);
    rig.next("enquire_link").await;
}

#[tokio::test]
async fn a_bad_pdu_costs_only_itself() {
    let rig = Rig::bound(json!({})).await;
    rig.ask(AMINA, DIAL, "*123*1#").await;
    for (pdu, status) in [
        // A `deliver_sm` with no body, one that is cut short, and an unknown command.
        ("00000010 00000005 00000000 0000004d", 2),
        ("00000014 00000005 00000000 0000004d 55535344", 2),
        ("00000011 00000777 00000000 0000004d ff", 3),
    ] {
        rig.order(json!({"raw": pdu.replace(' ', "")}));
        let nack = rig.next("generic_nack").await;
        assert_eq!(
            json!([nack["sequence_number"], nack["command_status"]]),
            json!([0x4d, status])
        );
    }
    rig.rest("deliver_sm_resp").await;
    for (changes, status) in [
        (json!({"ussd_service_op": null}), 0),
        (json!({"esm_class": 4}), 0),
        (json!({"source_addr": ""}), 0x0a),
    ] {
        rig.order(with(deliver_sm(AMINA, ANSWER, "13"), changes));
        assert_eq!(rig.next("deliver_sm_resp").await["command_status"], status);
    }
    assert_eq!(rig.ask(AMINA, ANSWER, "40").await, "Umetuma 40");
    rig.wait_for_metric(r#"vise_smpp_binds_total{link="telco"} 1"#)
        .await;
}

#[tokio::test]
async fn an_impossible_length_or_an_unbind_brings_a_new_bind() {
    let rig = Rig::bound(json!({})).await;
    rig.ask(AMINA, DIAL, "*123*1#").await;
    for (order, response) in [
        (
            json!({"raw": "ffffffff000000050000000000000009"}),
            "generic_nack",
        ),
        (
            json!({"raw": "00000004000000050000000000000009"}),
            "generic_nack",
        ),
        (json!({"command": "unbind"}), "unbind_resp"),
    ] {
        rig.order(order);
        rig.next(response).await;
        rig.wait_for_bind().await;
    }
    assert_eq!(rig.ask(AMINA, ANSWER, "40").await, "Umetuma 40");
}

#[tokio::test]
async fn stopping_unbinds_after_the_turns_in_flight() {
    let mut rig = Rig::bound(json!({})).await;
    rig.order(deliver_sm(AMINA, DIAL, "*123*1*999#"));
    rig.next("deliver_sm_resp").await;
    let stopped = rig.running.take().unwrap().stop();
    assert!(rig.rest("unbind").await.is_empty());
    rig.order(deliver_sm(JUMA, DIAL, "*123#"));
    assert_eq!(rig.next("deliver_sm_resp").await["command_status"], 0x64);

    rig.bank.slow_payments.add_permits(1);
    stopped.await;
    let (screen, unbind) = (rig.next(AMINA).await, rig.next("unbind").await);
    assert_eq!(screen["text"], "Umetuma 999");
    assert!(screen["sequence_number"].as_u64() < unbind["sequence_number"].as_u64());
    rig.next("close").await;
}

#[tokio::test]
async fn stopping_does_not_wait_for_ever_on_a_silent_operator() {
    let mut rig = Rig::bound(json!({"response_timeout": "2s"})).await;
    rig.confirmed(json!({"policy": {"unbind": null}})).await;
    rig.running.take().unwrap().stop().await;
    rig.next("unbind").await;
}

#[tokio::test]
async fn tls_verifies_the_operators_certificate_and_name() {
    let folder = tempfile::tempdir().unwrap();
    let make = |name: &str| {
        let request = format!(
            "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN={name} \
             -addext subjectAltName=DNS:ussd.example -addext basicConstraints=CA:FALSE \
             -keyout {name}.key -out {name}.crt"
        );
        let mut openssl = Command::new("openssl");
        let made = openssl
            .args(request.split_whitespace())
            .current_dir(&folder)
            .output();
        assert!(made.unwrap().status.success());
        ["key", "crt"].map(|kind| folder.path().join(format!("{name}.{kind}")))
    };
    let (own, other) = (make("own"), make("other"));
    for settings in [
        json!({"tls": true, "tls_ca": own[1]}),
        json!({"tls": true, "tls_ca": other[1], "tls_name": "ussd.example"}),
    ] {
        let rig = Rig::new(Operator::start(&own), settings);
        rig.next("tls_error").await;
        assert!(!rig.links.are_ready());
    }
    let settings = json!({"tls": true, "tls_ca": own[1], "tls_name": "ussd.example"});
    let rig = Rig::new(Operator::start(&own), settings);
    wait_until("the link is bound", || rig.links.are_ready()).await;
    assert_eq!(rig.ask(AMINA, DIAL, "*123#").await, HOME);
}
