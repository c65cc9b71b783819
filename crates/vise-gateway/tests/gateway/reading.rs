//! How requests are read.

use serde_json::json;

use crate::site::{Site, element, form};

fn ussd(kind: u8, message: &str) -> String {
    format!(
        "<ussd><msisdn>255700000001</msisdn><sessionid>1</sessionid><type>{kind}</type><msg>{message}</msg></ussd>"
    )
}

#[tokio::test]
async fn xml_has_references_sections_comments_and_charsets() {
    let site = Site::echo("Hi", "");
    site.text("truroute", ussd(1, "*123#")).await;
    let latin_1 = |text: String| {
        text.chars()
            .map(|character| character as u8)
            .collect::<Vec<_>>()
    };
    let declared = |charset| {
        format!(
            "<?xml version=\"1.0\" encoding=\"{charset}\"?>{}",
            ussd(2, "é")
        )
    };
    for (body, input) in [
        (ussd(2, "a &amp; b&#x21;&#33;").into_bytes(), "[a & b!!]"),
        (
            ussd(2, "\n <![CDATA[<b>]]><!-- c -->d\n").into_bytes(),
            "[<b>d]",
        ),
        (format!("\u{feff}{}", ussd(2, "ሰ")).into_bytes(), "[ሰ]"),
        (ussd(2, "x").replace("msg", "u:MSG").into_bytes(), "[x]"),
        (latin_1(declared("windows-1251")), "[й]"),
        (latin_1(ussd(2, "é")), "[é]"),
        (
            format!("\u{feff}{}", declared("UTF-16"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            "[é]",
        ),
    ] {
        assert_eq!(element(&site.text("truroute", body).await, "msg"), input);
    }
}

#[tokio::test]
async fn bad_xml_is_refused_and_not_quoted() {
    let site = Site::echo("Hi", "");
    let good = ussd(1, "4321");
    for (body, message) in [
        (
            format!("<!DOCTYPE ussd [<!ENTITY a '4321'>]>{}", ussd(1, "&a;")),
            "DOCTYPE",
        ),
        (ussd(1, "&a4321;"), "an entity that XML does not define"),
        (ussd(1, "&#0;"), "no well-formed XML"),
        (ussd(1, "<a>4321</a>"), "an element where a text should be"),
        ("<a4321>".repeat(5000), "nested too deeply"),
        (good.replace("</ussd>", ""), "no well-formed XML"),
        (good.replace("</msg>", "</a4321>"), "no well-formed XML"),
        (good.repeat(2), "no well-formed XML"),
        ("msg=4321".into(), "no well-formed XML"),
        (ussd(9, "4321"), "`type` is missing, or names no known kind"),
    ] {
        let error = site.send("truroute", body).await.unwrap_err();
        assert!(
            error.contains(message) && !error.contains("4321"),
            "{message}: {error}"
        );
    }
}

#[tokio::test]
async fn fields_may_be_nested_and_a_dot_may_be_part_of_a_name() {
    let description = "[server.gateways.acme]\ninput = 'latest'\nsequence = 'call.@n'\nsession_id = 'call.id'\ntext = 'a.b.c'";
    let site = Site::echo("Hi", description);
    let bodies = [
        r#"{"call": {"id": 7, "@n": 1, "more": [{"id": 8}]}, "phoneNumber": 1, "networkCode": {}}"#,
        r#"{"call.id": 7, "call.@n": 2, "phoneNumber": 1, "A": {"b": {"c": "x"}, "c": "no"}}"#,
        "<r><call n='3'><id>7</id></call><phoneNumber>1</phoneNumber><a><b><c>y</c></b><c>no</c></a></r>",
        "call.id=7&call.@n=3&phoneNumber=1&a.b.c=a+repeat",
    ];
    for (body, reply) in bodies
        .into_iter()
        .zip(["CON Hi", "CON [x]", "CON [y]", "CON [y]"])
    {
        assert_eq!(site.text("acme", body).await, reply);
    }
}

#[tokio::test]
async fn a_charset_holds_for_the_request_and_the_reply() {
    let site = Site::echo(
        "é € ሰ",
        "[server.gateways.acme]\ncharset = 'iso-8859-1'\ninput = 'latest'",
    );
    let opened = site
        .send("acme", "sessionId=1&phoneNumber=1")
        .await
        .unwrap();
    assert_eq!(
        opened.headers()["content-type"],
        "text/plain; charset=iso-8859-1"
    );
    assert_eq!(opened.body(), b"CON \xe9 ? ?");
    for body in [
        &b"sessionId=1&phoneNumber=1&text=%E7+a"[..],
        b"{\"sessionId\":1,\"phoneNumber\":1,\"text\":\"\xe7 a\"}",
    ] {
        assert_eq!(
            site.send("acme", body).await.unwrap().body(),
            b"CON [\xe7 a]"
        );
    }
}

#[tokio::test]
async fn a_networks_paging_keys_are_dropped_only_in_front_of_an_answer() {
    let site = Site::echo("Hi", "");
    for (text, screen) in [
        ("", "Hi"),
        ("98*1", "[1]"),
        ("98*1*98*0*98*2*0", "[2*0]"),
        ("98*1*98*0*98*2*0*98", "[98]"),
        ("98*1*98*0*98*2*0*98*988*1", "[988*1]"),
    ] {
        let request = form(&[("sessionId", "1"), ("phoneNumber", "1"), ("text", text)]);
        assert_eq!(
            site.text("africastalking", request).await,
            format!("CON {screen}")
        );
    }
}

#[tokio::test]
async fn an_answer_that_equals_the_code_is_input_once_the_call_is_under_way() {
    let site = Site::echo("Hi", "");
    for (input, screen) in [("123", "Hi"), ("456", "[456]"), ("123", "[123]")] {
        assert_eq!(
            site.text(&format!("flares?MSISDN=1&SessionID=1&input={input}"), "")
                .await,
            screen
        );
    }
}

#[tokio::test]
async fn hubtels_other_types_change_nothing() {
    let site = Site::echo("Hi", "");
    let hubtel = async |kind: &str, sequence: u8| {
        let request = json!({"Type": kind, "SessionId": "h", "Mobile": "1", "Message": "x", "Sequence": sequence});
        let reply = site.json("hubtel", request).await;
        format!("{} {}", reply["Type"], reply["Message"])
    };
    for kind in ["Favorite", "query"] {
        assert!(hubtel(kind, 1).await.starts_with("\"release\" \"Sorry"));
    }
    hubtel("Initiation", 1).await;
    assert_eq!(hubtel("Query", 2).await, r#""response" "Hi""#);
    assert_eq!(hubtel("Response", 2).await, r#""response" "[x]""#);
    assert_eq!(
        site.json("hubtel", json!({"Type": "Favorite"})).await["Type"],
        "release"
    );
}

#[tokio::test]
async fn infobip_is_told_whether_a_call_is_going_on() {
    let site = Site::echo("Hi", "");
    let is_active = async |call: &str| {
        let reply = site
            .text(&format!("infobip/session/{call}/status"), "")
            .await;
        serde_json::from_str::<serde_json::Value>(&reply).unwrap()["sessionActive"]
            .as_bool()
            .unwrap()
    };
    site.json(
        "infobip/session/a%2Fb/start",
        json!({"msisdn": "385980000001"}),
    )
    .await;
    assert!(is_active("a%2fb").await && !is_active("other").await);
    for call in ["other", "a%2Fb"] {
        let reply = site
            .json(
                &format!("infobip/session/{call}/end"),
                json!({"reason": "", "exitCode": 600}),
            )
            .await;
        assert_eq!(
            reply,
            json!({"responseExitCode": 200, "responseMessage": ""})
        );
        assert_eq!(is_active("a%2Fb").await, call == "other");
    }
    assert!(
        site.send("infobip/session/a/stop", "")
            .await
            .unwrap_err()
            .contains("`step`")
    );
    assert_eq!(
        site.send("infobip/session//start", "").await.unwrap_err(),
        "no route"
    );
}
