//! Applications whose handlers are a back end on loopback.

use std::io::Write;
use std::net::TcpListener;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use serde_json::{Value, json};

use crate::http::Message;
use crate::rig::Dev;

/// Starts a back end for some symbols. It gives the settings that name it, and the idempotency key
/// of each request that it takes.
fn back_end(symbols: &str, answer: fn(usize, &Value) -> Value) -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let settings = format!(
        "[flags]\nhas_paid = 8\n[constants]\nbank = 'http://{0}/'\n[http]\nhosts = ['{0}']\ntimeout = '2m'\n\
         [http.endpoints.bank]\nurl = 'http://{0}/'\nsymbols = [{symbols}]",
        listener.local_addr().unwrap()
    );
    let (sender, keys) = mpsc::channel();
    thread::spawn(move || {
        for (number, mut stream) in (1..).zip(listener.incoming().map(Result::unwrap)) {
            let request: Value =
                serde_json::from_str(&Message::read(&stream).unwrap().body).unwrap();
            sender
                .send(request["idempotency_key"].as_str().unwrap().to_owned())
                .unwrap();
            let body = answer(number, &request).to_string();
            write!(
                stream,
                "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            )
            .unwrap();
        }
    });
    (settings, keys)
}

/// A flow with a list and a check at the back end.
pub fn start_flow() -> (Dev, Receiver<String>) {
    let (settings, keys) = back_end(
        "'billers', 'check_pin'",
        |_, request| match request["input"].as_str() {
            Some("") => {
                json!({ "rows": [{ "id": "kplc", "label": "Power", "fields": { "due": "1 May" } }] })
            }
            Some("7391") => json!({ "accept": true }),
            _ => json!({ "refuse": "Wrong PIN." }),
        },
    );
    let flow = r#"flow root
  pick biller from billers "Pay whom?"
    field due 10
  ask pin secret 4 "PIN?"
    check check_pin
  end "{{biller}}, due {{due}}"
"#;
    (
        Dev::with(&[("vise.toml", &settings), ("main.flow", flow)]),
        keys,
    )
}

/// Assembly with a payment at the back end.
pub fn start() -> (Dev, Receiver<String>) {
    let (settings, keys) = back_end("'pay'", |number, request| {
        let content = format!(" Receipt {number}\n{{...}} a=b");
        json!({ "content": content, "set": ["has_paid"], "data": { "last": request["input"] } })
    });
    let dev = Dev::with(&[
        ("vise.toml", &settings),
        ("root.vis", "HALT\nINCMP paid *"),
        ("root.hbs", "Amount?"),
        (
            "paid.vis",
            "LOAD pay 40\nCATCH _ has_paid 0\nMAP pay\nDOWN last 1 Last",
        ),
        ("paid.hbs", "{{pay}}"),
        ("last.vis", "LOAD last 9\nHALT"),
        (
            "handlers.lua",
            "return { last = function(ctx) return ctx:get('last') end }",
        ),
    ]);
    (dev, keys)
}
