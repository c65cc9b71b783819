//! A screen and an echoed field stay text in every kind of reply.

use http::Response;
use serde_json::{Value, json};

use crate::site::{Site, element, form, from_the_docs};

const SCREEN: &str = "a|b^c ]]> <&> \"'\\\né ሰ 😀";
const ECHOED: &str = "x\r\nSet-Cookie: \"]]>|&";

async fn reply(settings: &str, body: &str) -> Response<Vec<u8>> {
    let description = format!(
        "[server.gateways.acme]\n{settings}\nreply.body = '''{body}'''\nreply.end.headers.end = '1'"
    );
    let request = form(&[("sessionId", "1"), ("phoneNumber", "1"), ("who", ECHOED)]);
    Site::echo(SCREEN, &description)
        .send("acme", request)
        .await
        .unwrap()
}

#[tokio::test]
async fn json_within_quotes_and_without() {
    for settings in [
        "",
        "charset = 'us-ascii'",
        "reply.content_type = 'text/plain'",
    ] {
        let body = r#"{"a": "\"{{screen}}", "b": {{screen}}, "c": {"d": {{request.who}}}, "e": {{request.none}}}"#;
        let reply = reply(settings, body).await.into_body();
        assert_eq!(reply.is_ascii(), settings.contains("ascii"));
        let expected =
            json!({"a": format!("\"{SCREEN}"), "b": SCREEN, "c": {"d": ECHOED}, "e": null});
        assert_eq!(serde_json::from_slice::<Value>(&reply).unwrap(), expected);
    }
}

#[tokio::test]
async fn xml_in_text_attributes_and_sections() {
    for settings in ["", "charset = 'us-ascii'"] {
        let body = r#"<r a="{{screen}}" b='{{request.who}}'><c>{{screen}}</c><d><![CDATA[{{screen}}{{request.who}}]]></d></r>"#;
        let reply = String::from_utf8(reply(settings, body).await.into_body()).unwrap();
        let document = roxmltree::Document::parse(&reply).unwrap();
        let root = document.root_element();
        assert_eq!(
            (root.attribute("a"), root.attribute("b")),
            (Some(SCREEN), Some(ECHOED))
        );
        assert_eq!(
            (element(&reply, "c"), element(&reply, "d")),
            (SCREEN.into(), [SCREEN, ECHOED].concat())
        );
    }
}

#[tokio::test]
async fn a_form_and_a_header() {
    let settings = "reply.content_type = 'application/x-www-form-urlencoded'\nreply.headers.who = '{{request.who}}'";
    let reply = reply(settings, "text={{screen}}&who={{request.who}}").await;
    let values: Vec<_> = form_urlencoded::parse(reply.body())
        .map(|(_, value)| value)
        .collect();
    assert_eq!(values, [SCREEN, ECHOED]);
    assert_eq!(reply.headers()["who"], "x??Set-Cookie: \"]]>|&");
}

#[tokio::test]
async fn a_separator_and_the_mark_of_a_newline_become_spaces() {
    let site = Site::echo("a|b^c\nd", from_the_docs("wigal"));
    let reply = site
        .text("wigal?msisdn=1&sessionid=2&mode=start&network=m|tn", "")
        .await;
    assert_eq!(reply, "m tn|MORE|1|2|a b c^d||");
}
