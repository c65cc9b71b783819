use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::operator::{ABORT, ANSWER, DIAL, deliver_sm, with};
use crate::rig::{AMINA, HOME, JUMA, Rig, wait_until};

/// The named fields of a PDU.
fn fields(pdu: &Value, names: &str) -> Value {
    names.split(' ').map(|name| pdu[name].clone()).collect()
}

const MARKS: &str = "ussd_service_op its_session_info data_coding text";

#[tokio::test]
async fn a_dialog_in_swahili_goes_in_the_default_alphabet() {
    let rig = Rig::bound(json!({})).await;
    rig.order(deliver_sm(AMINA, DIAL, "*123#"));
    assert_eq!(rig.next("deliver_sm_resp").await["command_status"], 0);
    let screen = rig.next(AMINA).await;
    assert_eq!(fields(&screen, MARKS), json!([2, [7, 4], 0, HOME]));
    assert_eq!(
        fields(
            &screen,
            "service_type esm_class source_addr source_addr_ton dest_addr_ton dest_addr_npi"
        ),
        json!(["USSD", 0, "123", 0, 1, 1])
    );
    assert_eq!(rig.ask(AMINA, ANSWER, "1").await, "Kiasi gani?");
    let in_payload = json!({"message_payload": "50€_@", "its_session_info": [7, 8]});
    rig.order(with(deliver_sm(AMINA, ANSWER, ""), in_payload));
    assert_eq!(
        fields(&rig.next(AMINA).await, MARKS),
        json!([0x11, [7, 8], 0, "Umetuma 50€_@"])
    );
    rig.wait_for_metric(r#"vise_turns_total{gateway="smpp:telco"} 3"#)
        .await;
    rig.wait_for_metric(r#"vise_smpp_screens_accepted_total{link="telco"} 3"#)
        .await;
}

#[tokio::test]
async fn a_dialog_in_amharic_goes_in_ucs2() {
    let rig = Rig::bound(json!({})).await;
    rig.ask(AMINA, DIAL, "*123#").await;
    rig.order(deliver_sm(AMINA, ANSWER, "2"));
    assert_eq!(
        fields(&rig.next(AMINA).await, MARKS),
        json!([2, [7, 4], 8, "ባንክ\n1:ገንዘብ ላክ\n2:Amharic"])
    );
    assert_eq!(rig.ask(AMINA, ANSWER, "1").await, "ስንት ብር?");
    assert_eq!(rig.ask(AMINA, ANSWER, "መቶ").await, "መቶ ተልኳል");
    assert_eq!(rig.ask(JUMA, DIAL, "*123#").await, HOME);
}

#[tokio::test]
async fn the_code_is_in_the_text_or_else_in_the_address() {
    let rig = Rig::bound(json!({})).await;
    assert_eq!(rig.ask(AMINA, DIAL, "*123*1*70#").await, "Umetuma 70");
    assert_eq!(rig.ask(JUMA, DIAL, "").await, HOME);
}

#[tokio::test]
async fn a_long_screen_goes_in_the_payload() {
    let rig = Rig::bound(json!({})).await;
    rig.order(deliver_sm(AMINA, DIAL, "*123*3#"));
    let screen = rig.next(AMINA).await;
    assert_eq!(
        screen["message_payload"]["message"].as_str().unwrap().len(),
        300
    );
    assert_eq!(screen["short_message"]["message"], "");
}

#[tokio::test]
async fn an_abort_closes_its_own_call_and_gets_no_screen() {
    let rig = Rig::bound(json!({})).await;
    let in_call = |call: u8, op, text| {
        with(
            deliver_sm(AMINA, op, text),
            json!({"its_session_info": [call, 0]}),
        )
    };
    rig.order(in_call(6, DIAL, "*123#"));
    rig.next(AMINA).await;
    rig.ask(AMINA, DIAL, "*123#").await;
    rig.order(in_call(6, ABORT, ""));
    rig.order(deliver_sm(AMINA, 0x25, ""));
    assert_eq!(rig.ask(AMINA, ANSWER, "1").await, "Kiasi gani?");

    rig.order(deliver_sm(AMINA, ABORT, ""));
    assert!(rig.ask(AMINA, ANSWER, "50").await.starts_with("Sorry"));
    rig.wait_for_metric(r#"vise_dialogs_abandoned_total{node="amount"} 1"#)
        .await;
    rig.wait_for_metric(r#"vise_smpp_pdus_ignored_total{link="telco",reason="unknown_op"} 1"#)
        .await;
    assert!(rig.payments().is_empty() && rig.rest(AMINA).await.is_empty());
}

#[tokio::test]
async fn an_answer_that_comes_again_before_its_screen_is_applied_once() {
    let rig = Rig::bound(json!({"window": 1})).await;
    rig.ask(AMINA, DIAL, "*123*1#").await;
    // The copy arrives while the turn runs.
    rig.order(deliver_sm(AMINA, ANSWER, "999"));
    rig.order(deliver_sm(AMINA, ANSWER, "999"));
    assert!(rig.rest(AMINA).await.is_empty());
    rig.bank.slow_payments.add_permits(1);
    for _ in 0..2 {
        assert_eq!(rig.next(AMINA).await["text"], "Umetuma 999");
    }

    // The copy arrives while the screen waits for the window. As an amount, it would be paid.
    rig.confirmed(json!({"policy": {"submit_sm": null}})).await;
    rig.order(deliver_sm(JUMA, DIAL, "*123#"));
    let first = rig.next(JUMA).await;
    rig.order(deliver_sm(JUMA, ANSWER, "1"));
    rig.wait_for_metric(r#"vise_smpp_screens_waiting{link="telco"} 1"#)
        .await;
    rig.order(deliver_sm(JUMA, ANSWER, "1"));
    rig.order(json!({"command": "submit_sm_resp", "sequence_number": first["sequence_number"]}));
    assert_eq!(rig.next(JUMA).await["text"], "Kiasi gani?");
    rig.wait_for_metric(r#"vise_smpp_pdus_ignored_total{link="telco",reason="repeat"} 2"#)
        .await;
    assert_eq!(rig.payments(), ["+254700000001 999"]);
}

#[tokio::test]
async fn a_flood_from_one_number_is_turned_away_and_holds_up_no_other() {
    let rig = Rig::bound(json!({})).await;
    for _ in 0..vise_smpp::MAX_QUEUED_PER_SUBSCRIBER + 2 {
        rig.order(deliver_sm(AMINA, DIAL, "*123*1*999#"));
    }
    let responses = rig.rest("deliver_sm_resp").await;
    let statuses: Vec<_> = responses
        .iter()
        .map(|response| &response["command_status"])
        .collect();
    assert_eq!(json!(statuses), json!([0, 0, 0, 0, 0, 0, 0, 0, 0, 0x64]));
    assert_eq!(rig.ask(JUMA, DIAL, "*123#").await, HOME);
    rig.bank.slow_payments.add_permits(9);
    for _ in 0..9 {
        assert_eq!(rig.next(AMINA).await["text"], "Umetuma 999");
    }
    assert_eq!(rig.payments().len(), 1);
}

#[tokio::test]
async fn a_thousand_calls_go_on_at_once() {
    let rig = Rig::bound(json!({"window": 100})).await;
    let numbers: Vec<String> = (0..1000).map(|call| format!("25471{call:07}")).collect();
    for (op, text, screen) in [(DIAL, "*123#", HOME), (ANSWER, "1", "Kiasi gani?")] {
        let shown = join_all(numbers.iter().map(|number| rig.ask(number, op, text))).await;
        assert!(shown.iter().all(|shown| shown == screen));
    }
    let all_paid = join_all(numbers.iter().map(|number| rig.ask(number, ANSWER, "999")));
    let (shown, ()) = tokio::join!(all_paid, async {
        wait_until("every turn is in flight", || rig.payments().len() == 1000).await;
        rig.bank.slow_payments.add_permits(1000);
    });
    assert!(shown.iter().all(|shown| shown == "Umetuma 999"));
    let mut payments = rig.payments();
    payments.sort();
    assert!(
        payments
            .into_iter()
            .eq(numbers.iter().map(|number| format!("+{number} 999")))
    );
}

#[tokio::test]
async fn the_vendors_differences_are_settings() {
    let last_screen = async |settings, changes, names| {
        let rig = Rig::bound(settings).await;
        rig.order(with(deliver_sm(AMINA, DIAL, "*123*1*5#"), changes));
        fields(&rig.next(AMINA).await, names)
    };
    let marks = "ussd_service_op its_session_info";
    assert_eq!(
        last_screen(json!({"closing_op": 0x17}), json!({}), marks).await,
        json!([0x17, [7, 4]])
    );
    assert_eq!(
        last_screen(json!({"closing_op": 2}), json!({}), marks).await,
        json!([2, [7, 5]])
    );
    assert_eq!(
        last_screen(
            json!({"end_bit": true}),
            json!({"its_session_info": null}),
            marks
        )
        .await,
        json!([0x11, [0, 1]])
    );
    let latin_1 = json!({"alphabet": "latin1", "gsm_data_coding": 3, "message_payload": true});
    let typed = json!({"data_coding": 3, "short_message": "*123*1*£5@#"});
    assert_eq!(
        last_screen(latin_1, typed, "data_coding message_payload").await,
        json!([3, {"message": "Umetuma £5@"}])
    );
}

#[tokio::test]
async fn a_call_can_be_known_by_its_reference_or_by_the_number_alone() {
    for call_id in ["user_message_reference", "number"] {
        let rig = Rig::bound(json!({"call_id": call_id, "abort_ops": [0x21]})).await;
        for (session, op, text, shown) in
            [(1, DIAL, "*123#", HOME), (2, ANSWER, "1", "Kiasi gani?")]
        {
            let changes =
                json!({"its_session_info": [session, 0], "user_message_reference": 40000});
            rig.order(with(deliver_sm(AMINA, op, text), changes));
            assert_eq!(
                fields(&rig.next(AMINA).await, "text user_message_reference"),
                json!([shown, 40000])
            );
        }
        rig.order(deliver_sm(AMINA, 0x21, ""));
        rig.wait_for_metric(r#"vise_dialogs_abandoned_total{node="amount"} 1"#)
            .await;
    }
}
