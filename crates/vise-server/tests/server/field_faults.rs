//! Faults that other USSD systems have had in the field.

use std::time::Duration;

use serde_json::json;
use tokio::time::Instant;
use vise_engine::{Application, Settings, Unit};

use crate::rig::{NUMBER, Rig, con, config, end};
use crate::shop::{FAULT, HOME, OFFER};

#[tokio::test]
async fn a_star_within_an_input_stays_in_it() {
    let rig = Rig::new("");
    assert_eq!(
        rig.walk("a", &["1", "a*b", "*", "", "é"]).await,
        end("Paid")
    );
    assert_eq!(
        rig.invoked(),
        ["first(a*b)", "second(*)", "third()", "fourth(é)", "pay(é)"]
    );
}

#[tokio::test]
async fn a_repeat_gets_the_same_reply_and_runs_nothing() {
    let rig = Rig::new("");
    let invalid = format!("CON invalid input: 'x'\n{HOME}");
    let steps = [
        ("", &*con(HOME)),
        ("x", &invalid),
        ("x*1", "CON first?"),
        ("x*1*a", "CON second?"),
        ("x*1*a*b", "CON third?"),
        ("x*1*a*b*c", "CON fourth?"),
        ("x*1*a*b*c*d", "END Paid"),
    ];
    for (text, expected) in steps {
        let at_once = tokio::join!(
            rig.dial("a", text),
            rig.dial("a", text),
            rig.dial("a", text)
        );
        assert_eq!(
            [at_once.0, at_once.1, at_once.2, rig.dial("a", text).await],
            [expected; 4]
        );
    }
    assert_eq!(
        rig.invoked(),
        ["first(a)", "second(b)", "third(c)", "fourth(d)", "pay(d)"]
    );
    rig.assert_metric(r#"vise_turns_total{gateway="africastalking"} 7"#)
        .await;
    rig.assert_metric(r#"vise_requests_unapplied_total{reason="repeat"} 21"#)
        .await;
}

#[tokio::test]
async fn a_repeated_opening_runs_its_handlers_once() {
    let rig = Rig::new("");
    let at_once = tokio::join!(rig.dial("a", "1*a*b*c*d"), rig.dial("a", "1*a*b*c*d"));
    assert_eq!(at_once, (end("Paid"), end("Paid")));
    rig.age(3600);
    assert_eq!(rig.dial("a", "1*a*b*c*d").await, end("Paid"));
    assert_eq!(rig.invoked().len(), 5);
}

#[tokio::test]
async fn a_late_request_changes_nothing() {
    let rig = Rig::new("");
    rig.walk("old", &["1", "x"]).await;
    rig.walk("new", &["1", "a", "b"]).await;
    let before = rig.session();
    for text in ["", "1", "1*a"] {
        assert_eq!(rig.dial("new", text).await, "CON third?");
    }
    for text in ["", "1*x", "1*x*y"] {
        assert_eq!(rig.dial("old", text).await, end(FAULT));
    }
    rig.hang_up("old").await;
    rig.hang_up("never seen").await;
    assert_eq!(rig.session(), before);
    assert_eq!(rig.dial("new", "1*a*b*c").await, "CON fourth?");
}

#[tokio::test]
async fn the_dial_string_is_no_answer_to_the_first_screen() {
    let asks_name = Application::builder(Settings::default())
        .node("root", "HALT\nLOAD name 9\nHALT")
        .template("root", "Name?");
    let rig = Rig::of(asks_name, config(""));
    let hubtel = json!({"Type": "Initiation", "SessionId": "h", "Mobile": NUMBER, "ServiceCode": "123", "Message": "*123#", "Sequence": 1});
    assert_eq!(
        rig.json("/gateway/hubtel", hubtel).await["Message"],
        "Name?"
    );
    let arkesel =
        json!({"sessionID": "k", "msisdn": NUMBER, "newSession": true, "userData": "*123#"});
    assert_eq!(
        rig.json("/gateway/arkesel", arkesel).await["message"],
        "Name?"
    );
    let nalo = json!({"MSISDN": NUMBER, "MSGTYPE": true, "USERDATA": "*123#"});
    assert_eq!(rig.json("/gateway/nalo", nalo).await["MSG"], "Name?");
    assert_eq!(rig.dial("a", "*123#").await, "CON Name?");
    assert_eq!(rig.invoked(), [""; 0]);
    rig.dial("a", "*123#*Amina").await;
    assert_eq!(rig.invoked(), ["name(Amina)"]);
}

#[tokio::test]
async fn dialled_shortcuts_are_applied_up_to_the_first_invalid_one() {
    let rig = Rig::new("service_codes = ['*123*7#']");
    let arkesel =
        json!({"sessionID": "k", "msisdn": NUMBER, "newSession": true, "userData": "*123*7*1*2#"});
    assert_eq!(
        rig.json("/gateway/arkesel", arkesel).await["message"],
        "second?"
    );
    assert_eq!(rig.dial("a", "1*2").await, "CON second?");
    assert_eq!(rig.dial("a", "1*2*3").await, "CON third?");
    assert_eq!(rig.invoked(), ["first(2)", "first(2)", "second(3)"]);
    for _ in 0..2 {
        assert_eq!(
            rig.dial("b", "77*1").await,
            format!("CON invalid input: '77'\n{HOME}")
        );
    }
}

#[tokio::test]
async fn a_call_that_drops_after_two_prompts_goes_on_at_the_third() {
    let rig = Rig::new("resume = '5m'");
    rig.walk("a", &["1", "a", "b"]).await;
    assert_eq!(rig.dial("b", "").await, con(OFFER));
    assert_eq!(rig.dial("b", "1").await, "CON third?");
    assert_eq!(rig.dial("b", "1*c").await, "CON fourth?");
    assert_eq!(rig.invoked(), ["first(a)", "second(b)", "third(c)"]);
}

#[tokio::test(start_paused = true)]
async fn a_silent_back_end_gives_an_error_screen_before_the_gateway_gives_up() {
    let rig = Rig::new("");
    let start = Instant::now();
    assert_eq!(rig.walk("a", &["6"]).await, end(FAULT));
    assert!((Duration::from_secs(8)..Duration::from_secs(10)).contains(&start.elapsed()));
    assert_eq!(rig.session().data.get("stuck"), Some("called"));
    assert_eq!(rig.dial("a", "6").await, end(FAULT));
    assert_eq!(rig.invoked(), ["stuck(6)"]);
    assert_eq!(rig.dial("b", "").await, con(HOME));
    rig.assert_metric(r#"vise_faults_total{cause="deadline"} 1"#)
        .await;
}

#[tokio::test]
async fn one_subscribers_language_is_not_anothers() {
    let rig = Rig::new("");
    assert!(rig.walk("a", &["3"]).await.starts_with("CON Duka"));
    assert_eq!(rig.dial_from("+254700000002", "b", "").await, con(HOME));
    assert!(rig.dial("c", "").await.starts_with("CON Duka"));
}

#[tokio::test]
async fn a_number_in_any_form_is_one_session() {
    let rig = Rig::new("country_code = 254");
    rig.dial_from("+254700000001", "a", "").await;
    rig.dial_from("254700000001", "a", "1").await;
    rig.post(
        "/gateway/africastalking",
        "sessionId=a&phoneNumber=+254700000001&text=1*a",
    )
    .await;
    rig.dial_from("0700000001", "a", "1*a*b").await;
    assert_eq!(rig.session().turns, 4);
    assert_eq!(rig.invoked(), ["first(a)", "second(b)"]);
}

#[tokio::test]
async fn a_value_outside_the_gsm_alphabet_is_sent_plain_only_where_it_must_be() {
    let padding = "x".repeat(80);
    for (template, expected) in [
        ("", "Ng’ang’a, garçon".to_owned()),
        (&*padding, format!("{padding}Ng'ang'a, garcon")),
    ] {
        let mut settings = Settings::default();
        (settings.layout.unit, settings.layout.transliterate) = (Unit::Gsm, true);
        let application = Application::builder(settings)
            .node("root", "LOAD payee 40\nMAP payee\nHALT")
            .template("root", format!("{template}{{{{payee}}}}"))
            .content("payee", "Ng’ang’a, garçon");
        assert_eq!(
            Rig::of(application, config("")).dial("a", "").await,
            end(&expected)
        );
    }
}
