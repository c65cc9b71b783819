//! A flow whose handlers are all in a back end on loopback.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use vise_engine::{Application, Engine};
use vise_flow::Flows;
use vise_server::axum::{self, Json, Router};
use vise_server::http::Backends;

use crate::rig::{Rig, config};
use crate::shop::OFFER;

const FLOW: &str = r#"
flow root
  menu "Bank"
    1 "Send": do send
    2 "Bills"
      pick biller from billers "Pay whom?"
        field fee 5
      end "{{biller}} costs {{fee}}."

flow send
  ask amount number 10..900 "Amount?"
  ask months number 1..9 "Months?"
  ask pin secret 4 "PIN?"
    check check_pin
  run transfer 10
    field balance 9
  ask rating number 1..5 "Sent, and {{balance}} is left. Rating?"
  end "Thanks"
"#;

const SYMBOLS: &str = "['billers', 'check_pin', 'transfer', '_abandoned']";

type Requests = Arc<Mutex<Vec<Value>>>;

fn answer(request: &Value) -> Value {
    match (
        request["symbol"].as_str().unwrap(),
        request["input"].as_str().unwrap(),
    ) {
        ("billers", _) => {
            json!({"rows": [{"id": 7, "label": "Water", "fields": {"fee": 20}}, {"id": "kplc"}]})
        }
        ("check_pin", "2580") => json!({"accept": true}),
        ("check_pin", _) => json!({"refuse": "Wrong PIN."}),
        ("transfer", _) => json!({"content": "R1", "fields": {"balance": 12.5}}),
        _ => json!({}),
    }
}

async fn serve() -> (Rig, Requests) {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let endpoint = format!(
        "url = 'http://{}/'\nsymbols = {SYMBOLS}",
        listener.local_addr().unwrap()
    );
    let requests = Requests::default();
    let seen = Arc::clone(&requests);
    let backend = Router::new().fallback(async move |Json(request): Json<Value>| {
        seen.lock().unwrap().push(request.clone());
        Json(answer(&request))
    });
    tokio::spawn(axum::serve(listener, backend).into_future());

    let application = || {
        let mut flows = Flows::new();
        flows.add_file("bank.flow", FLOW);
        flows.add_to(Application::builder(Default::default()))
    };
    let http = toml::from_str(&format!("timeout = '1m'\n[endpoints.bank]\n{endpoint}")).unwrap();
    let engine = Backends::new(&http, |_| None)
        .unwrap()
        .install(Engine::new(application().build().unwrap()));
    let rig = Rig::of(application(), config("resume = '1h'\ndeadline = '2m'"));
    rig.server.replace_engine(engine.unwrap());
    (rig, requests)
}

#[tokio::test]
async fn a_shortcut_passes_questions_and_stops_at_a_refusal_a_secret_and_a_handlers_rows() {
    let (rig, requests) = serve().await;
    for (call, dialled, screen) in [
        (
            "a",
            "1*5*80",
            "CON Enter a number from 10 to 900.\nAmount?\n0:Back",
        ),
        ("b", "1*50*3*2580", "CON PIN?\n0:Back"),
        ("c", "2*1", "CON Pay whom?\n1:Water\n2:kplc\n0:Back"),
        ("c", "2*1*1", "END Water costs 20."),
    ] {
        assert_eq!(rig.dial(call, dialled).await, screen);
    }
    assert!(
        requests
            .lock()
            .unwrap()
            .iter()
            .all(|request| request["input"] != "2580")
    );
}

#[tokio::test]
async fn a_dialog_is_resumed_without_its_refusal_and_never_after_a_secret() {
    let (rig, _) = serve().await;
    assert!(
        rig.walk("a", &["1", "50", "3", "1111"])
            .await
            .starts_with("CON Wrong PIN.\nPIN?")
    );
    assert_eq!(rig.dial("b", "").await, format!("CON {OFFER}"));
    assert_eq!(rig.dial("b", "1").await, "CON PIN?\n0:Back");
    assert_eq!(
        rig.dial("b", "1*2580").await,
        "CON Sent, and 12.5 is left. Rating?"
    );
    assert!(rig.dial("c", "").await.starts_with("CON Bank"));

    rig.server.drain().await;
    let counts = rig.store.counts(0..=100_000).unwrap();
    let of = |screen: &str| {
        let days = counts.iter().filter(|row| row.screen == screen);
        days.fold([0; 4], |sum, row| {
            std::array::from_fn(|at| sum[at] + row.counts()[at])
        })
    };
    assert_eq!(
        [of("send.pin"), of("send.rating")],
        [[2, 1, 1, 0], [1, 0, 0, 1]]
    );
}

#[tokio::test]
async fn a_back_end_hears_of_an_abandoned_dialog_with_its_screen_answers_and_call() {
    let (rig, requests) = serve().await;
    rig.walk("a", &["1", "50"]).await;
    rig.hang_up("a").await;
    let request = requests.lock().unwrap().pop().unwrap();
    assert_eq!(
        ["symbol", "screen", "service_code", "gateway"].map(|field| &request[field]),
        ["_abandoned", "send.months", "*123*7#", "africastalking"]
    );
    assert_eq!(request["answers"]["amount"], "50");
    rig.assert_metric(r#"vise_dialogs_abandoned_total{node="send.months"} 1"#)
        .await;
}
