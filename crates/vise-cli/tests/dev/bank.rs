//! An application whose one handler is a back end on loopback.

use std::io::Write;
use std::net::TcpListener;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use serde_json::{Value, json};

use crate::http::Message;
use crate::rig::Dev;

/// The application, and the idempotency key of each request that the back end has taken.
pub fn start() -> (Dev, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let settings = format!(
        "[flags]\nhas_paid = 8\n[constants]\nbank = 'http://{0}/'\n[http]\nhosts = ['{0}']\ntimeout = '2m'\n\
         [http.endpoints.bank]\nurl = 'http://{0}/'\nsymbols = ['pay']",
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
            let content = format!(" Receipt {number}\n{{...}} a=b");
            let body = json!({ "content": content, "set": ["has_paid"], "data": { "last": request["input"] } }).to_string();
            write!(
                stream,
                "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            )
            .unwrap();
        }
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
