//! The suite of faults, in each gateway's own terms.

use serde_json::{Value, json};
use vise_gateway::contract::{self, Abilities, Message, Operator, SERVICE_CODE, Shown, Step};

use crate::site::{Site, element, form, from_the_docs};

struct Speaker<F>(Site, F);

impl<F: AsyncFn(&Site, &Message) -> Option<Shown>> Operator for Speaker<F> {
    async fn send(&self, message: &Message) -> Option<Shown> {
        (self.1)(&self.0, message).await
    }
}

async fn check(
    abilities: Abilities,
    description: &str,
    speak: impl AsyncFn(&Site, &Message) -> Option<Shown> + Copy,
) {
    contract::run(abilities, async |service| {
        Speaker(Site::new(&service, description), speak)
    })
    .await;
}

fn all_abilities() -> Abilities {
    Abilities::default().marking_repeats().with_end_notice()
}

fn only_notices() -> Abilities {
    Abilities::default().with_end_notice()
}

/// Picks the word for dialling, for answering or for hanging up.
fn by_step<T>(message: &Message, [dial, answer, hang_up]: [T; 3]) -> T {
    match message.step {
        Step::Dial => dial,
        Step::Answer => answer,
        Step::HangUp => hang_up,
    }
}

/// Reads a reply whose mark must be one of two words: the first goes on, and the second ends.
fn shown(
    text: impl Into<Value>,
    mark: impl Into<Value>,
    words: [impl Into<Value>; 2],
) -> Option<Shown> {
    let mark = mark.into();
    let end = words
        .map(Into::into)
        .iter()
        .position(|word| *word == mark)?
        == 1;
    Some(Shown {
        text: text.into().as_str()?.into(),
        end,
    })
}

async fn cumulative(
    site: &Site,
    name: &str,
    message: &Message,
    code: &str,
    text: &str,
) -> Option<Shown> {
    let call = message.call.to_string();
    let fields = [
        ("sessionId", &*call),
        ("phoneNumber", message.number),
        ("serviceCode", code),
        ("text", text),
    ];
    let path = [name, by_step(message, ["", "", "/events"])].concat();
    let reply = site.text(&path, form(&fields)).await;
    let (mark, text) = reply.split_once(' ')?;
    shown(text, mark, ["CON", "END"])
}

/// The message's inputs after a prefix.
fn after(prefix: &str, message: &Message) -> String {
    let inputs = message.inputs_so_far();
    [prefix, if inputs.is_empty() { "" } else { "*" }, &inputs].concat()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

#[tokio::test(start_paused = true)]
async fn africas_talking() {
    check(all_abilities(), "", async |site, message| {
        cumulative(
            site,
            "africastalking",
            message,
            SERVICE_CODE,
            &message.inputs_so_far(),
        )
        .await
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn a_shared_code_whose_rest_comes_in_the_text() {
    check(all_abilities(), "", async |site, message| {
        cumulative(
            site,
            "africastalking",
            message,
            "*415#",
            &after("33", message),
        )
        .await
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn a_whole_dial_string_that_nobody_described() {
    check(all_abilities(), "", async |site, message| {
        cumulative(
            site,
            "africastalking",
            message,
            "",
            &(after("*415*33", message) + "#"),
        )
        .await
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn a_whole_dial_string_without_its_star_and_hash() {
    check(
        all_abilities(),
        "server.gateways.acme.input = 'dial_string'",
        async |site, message| {
            cumulative(site, "acme", message, "", &after("415*33", message)).await
        },
    )
    .await;
}

#[tokio::test(start_paused = true)]
async fn cumulative_answers_that_start_afresh_after_a_marked_opening() {
    let description = "server.gateways.acme.opens = { field = 'serviceCode', is = 'new' }";
    check(
        all_abilities(),
        description,
        async |site, message| match message.step {
            Step::Dial => cumulative(site, "acme", message, "new", &message.dial_string()).await,
            _ => cumulative(site, "acme", message, "", &message.answers.join("*")).await,
        },
    )
    .await;
}

#[tokio::test(start_paused = true)]
async fn hubtel() {
    check(all_abilities(), "", async |site, message| {
        let request = json!({
            "Type": by_step(message, ["Initiation", "Response", "Release"]), "SessionId": message.call,
            "Mobile": message.number, "ServiceCode": "415", "Message": message.latest(), "Sequence": message.sequence(),
        });
        let reply = site.json("hubtel", request).await;
        shown(reply["Message"].clone(), reply["Type"].clone(), ["response", "release"])
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn arkesel() {
    check(Abilities::default(), "", async |site, message| {
        let request = json!({
            "sessionID": message.call, "msisdn": message.number, "newSession": message.step == Step::Dial,
            "userData": message.latest(),
        });
        let reply = site.json("arkesel", request).await;
        shown(reply["message"].clone(), reply["continueSession"].clone(), [true, false])
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn nalo() {
    check(Abilities::default(), "", async |site, message| {
        let request = json!({
            "SESSIONID": message.call, "MSISDN": message.number, "MSGTYPE": message.step == Step::Dial,
            "USERDATA": message.latest(),
        });
        let reply = site.json("nalo", request).await;
        shown(reply["MSG"].clone(), reply["MSGTYPE"].clone(), [true, false])
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn the_json_api() {
    check(all_abilities(), "", async |site, message| {
        let request = json!({
            "session_id": message.number, "call_id": message.call, "turn": message.sequence(),
            "input": message.answers.last(), "shortcuts": message.shortcuts.join("*"),
        });
        let reply = site
            .json(
                by_step(message, ["/v1/turn", "/v1/turn", "/v1/end"]),
                request,
            )
            .await;
        shown(reply["text"].clone(), reply["end"].clone(), [false, true])
    })
    .await;
}

fn flares_input(message: &Message) -> String {
    match message.step {
        Step::Dial => message.dial_string().trim_matches(['*', '#']).to_owned(),
        _ => message.latest(),
    }
}

async fn flares_query(site: &Site, message: &Message, more: &str) -> Option<Shown> {
    let (call, input) = (message.call.to_string(), flares_input(message));
    let query = form(&[
        ("MSISDN", message.number),
        ("SessionID", &call),
        ("input", &input),
    ]);
    let (head, body) = site
        .send(&format!("flares?{query}{more}"), "")
        .await
        .unwrap()
        .into_parts();
    assert_eq!(body.is_empty(), message.step == Step::HangUp);
    shown(
        String::from_utf8(body).unwrap(),
        head.headers["Freeflow"].to_str().unwrap(),
        ["FC", "FB"],
    )
}

#[tokio::test(start_paused = true)]
async fn flares_in_a_query() {
    check(only_notices(), "", async |site, message| {
        let more = by_step(
            message,
            ["&newRequest=1", "&newRequest=0", "&clean=clean-session"],
        );
        flares_query(site, message, more).await
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn flares_in_a_query_that_marks_no_opening() {
    check(only_notices(), "", async |site, message| {
        flares_query(site, message, by_step(message, ["", "", "&clean"])).await
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn flares_in_xml() {
    check(only_notices(), "", async |site, message| {
        let request = format!(
            "<?xml version='1.0' encoding='UTF-8' standalone='yes'?>\n<request type='{}'>\n  <msisdn>{}</msisdn>\n  \
             <sessionId>{}</sessionId><newRequest>{}</newRequest><subscriberInput>{}</subscriberInput>\n</request>",
            by_step(message, ["pull", "pull", "cleanup"]),
            message.number,
            message.call,
            u8::from(message.step == Step::Dial),
            escaped(&flares_input(message)),
        );
        let reply = site.text("flares", request).await;
        assert_eq!(element(&reply, "msisdn"), message.number);
        shown(element(&reply, "applicationResponse"), element(&reply, "freeflowState"), ["FC", "FB"])
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn truroute() {
    check(only_notices(), "", async |site, message| {
        let request = format!(
            "<ussd><msisdn>{}</msisdn><sessionid>{}</sessionid><type>{}</type><msg>{}</msg></ussd>",
            message.number,
            message.call,
            by_step(message, [1, 2, 3]),
            escaped(&message.latest()),
        );
        let reply = site.text("truroute", request).await;
        shown(element(&reply, "msg"), element(&reply, "type"), ["2", "3"])
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn infobip() {
    check(only_notices(), "", async |site, message| {
        let (step, request) = by_step(
            message,
            [
                ("start", json!({"msisdn": message.number, "shortCode": message.dial_string(), "text": ""})),
                ("response", json!({"msisdn": message.number, "text": message.latest()})),
                ("end", json!({"reason": "aborted", "exitCode": 510})),
            ],
        );
        let reply = site.json(&format!("infobip/session/{}/{step}", message.call), request).await;
        assert_eq!((&reply["responseExitCode"], &reply["responseMessage"]), (&json!(200), &json!("")));
        shown(reply["ussdMenu"].clone(), reply["shouldClose"].clone(), [false, true])
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn uzo() {
    check(
        only_notices(),
        from_the_docs("uzo"),
        async |site, message| {
            let request = json!({
                "sessionID": message.call, "msisdn": message.number, "ussdString": message.latest(),
                "ussdServiceOp": by_step(message, [1, 18, 30]),
            });
            let reply = site.json("uzo", request).await;
            shown(
                reply["message"].clone(),
                reply["ussdServiceOp"].clone(),
                [2, 17],
            )
        },
    )
    .await;
}

#[tokio::test(start_paused = true)]
async fn beem() {
    check(only_notices(), from_the_docs("beem"), async |site, message| {
        let request = json!({
            "command": by_step(message, ["initiate", "continue", "terminate"]), "msisdn": message.number,
            "session_id": message.call.to_string(), "operator": "vodacom",
            "payload": {"request_id": message.answers.len(), "response": message.latest()},
        });
        let reply = site.json("beem", request.clone()).await;
        for echoed in ["/msisdn", "/session_id", "/operator", "/payload/request_id"] {
            assert_eq!(reply.pointer(echoed), request.pointer(echoed));
        }
        shown(reply["payload"]["request"].clone(), reply["command"].clone(), ["continue", "terminate"])
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn wigal() {
    check(
        Abilities::default(),
        from_the_docs("wigal"),
        async |site, message| {
            let (call, mode) = (
                message.call.to_string(),
                by_step(message, ["start", "more", "end"]),
            );
            let query = form(&[
                ("network", "mtn"),
                ("msisdn", message.number),
                ("sessionid", &call),
                ("mode", mode),
                ("userdata", &message.latest()),
                ("username", "shop"),
                ("trafficid", "t9"),
            ]);
            let reply = site.text(&format!("wigal?{query}"), "").await;
            let parts: Vec<_> = reply.split('|').collect();
            assert_eq!(
                parts,
                [
                    "mtn",
                    parts[1],
                    message.number,
                    &call,
                    parts[4],
                    "shop",
                    "t9"
                ]
            );
            assert!(!reply.contains('\n'));
            shown(parts[4].replace('^', "\n"), parts[1], ["MORE", "END"])
        },
    )
    .await;
}
