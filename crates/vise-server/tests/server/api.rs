//! The plain JSON API, held to its OpenAPI document.

use serde_json::{Value, json};

use crate::rig::{NUMBER, Rig};
use crate::shop::{FAULT, HOME};

/// Posts a request, checks it and its reply against the served document, and gives the reply.
async fn post(rig: &Rig, path: &str, request: Value) -> (u16, Value) {
    let document: Value = serde_json::from_str(&rig.get("/openapi.json").await.1).unwrap();
    let (status, reply) = rig.post(path, request.to_string()).await;
    let reply = serde_json::from_str(&reply).unwrap();
    let operation = &document["paths"][path]["post"];
    assert_eq!(
        conforms(&document, &operation["requestBody"], &request),
        status != 400,
        "{request}"
    );
    assert!(
        conforms(
            &document,
            &operation["responses"][status.to_string()],
            &reply
        ),
        "{status} {reply}"
    );
    (status, reply)
}

fn conforms(document: &Value, body: &Value, value: &Value) -> bool {
    let follow = |part: &Value| {
        part["$ref"]
            .as_str()
            .map_or(part, |path| document.pointer(&path[1..]).unwrap())
            .clone()
    };
    let schema = follow(&follow(body)["content"]["application/json"]["schema"]);
    let has_all = |names: &Value| {
        names
            .as_array()
            .into_iter()
            .flatten()
            .all(|name| value.get(name.as_str().unwrap()).is_some())
    };
    let is_described = |(name, field): (&String, &Value)| {
        let kind = match field {
            Value::String(_) => "string",
            Value::Bool(_) => "boolean",
            Value::Number(_) => "integer",
            _ => "null",
        };
        schema["properties"][name]["type"]
            .to_string()
            .contains(&format!("\"{kind}\""))
            && has_all(&schema["dependentRequired"][name])
    };
    has_all(&schema["required"]) && value.as_object().unwrap().iter().all(is_described)
}

#[tokio::test]
async fn a_numbered_call_is_safe_to_repeat() {
    let rig = Rig::new("");
    let steps = [
        (json!({"turn": 1, "shortcuts": "1"}), "first?"),
        (json!({"turn": 2, "input": "a*b"}), "second?"),
        (json!({"turn": 2, "input": "a*b"}), "second?"),
        (json!({"turn": 1, "input": null}), "second?"),
    ];
    for (mut request, text) in steps {
        (request["session_id"], request["call_id"]) = (NUMBER.into(), "c".into());
        assert_eq!(
            post(&rig, "/v1/turn", request).await,
            (200, json!({"text": text, "end": false, "fault": false}))
        );
    }
    assert_eq!(rig.invoked(), ["first(a*b)"]);
    assert_eq!(
        post(
            &rig,
            "/v1/end",
            json!({"session_id": NUMBER, "call_id": "c"})
        )
        .await
        .1["end"],
        true
    );
    assert!(!rig.session().dialog.is_open());
}

#[tokio::test]
async fn a_session_id_and_input_are_enough() {
    let rig = Rig::new("");
    let turn = async |input| {
        post(
            &rig,
            "/v1/turn",
            json!({"session_id": "kiosk 7", "input": input}),
        )
        .await
        .1
    };
    assert_eq!(turn("1").await["text"], HOME);
    assert_eq!(
        turn("8").await,
        json!({"text": FAULT, "end": true, "fault": true})
    );
    assert_eq!(turn("1").await["text"], HOME);
    assert_eq!(turn("1").await["text"], "first?");
}

#[tokio::test]
async fn what_the_document_forbids_is_refused_and_its_examples_work() {
    let rig = Rig::new("");
    for request in [json!({"input": "1"}), json!({"session_id": "a", "turn": 1})] {
        assert_eq!(post(&rig, "/v1/turn", request).await.0, 400);
    }
    let document: Value = serde_json::from_str(&rig.get("/openapi.json").await.1).unwrap();
    let paths = document["paths"].as_object().unwrap();
    assert_eq!(paths.len(), 2);
    for (path, item) in paths {
        let example = item["post"]["requestBody"]["content"]["application/json"]["example"].clone();
        assert_eq!(post(&rig, path, example).await.0, 200);
    }
}
