//! What goes over the wire, against a back end that is written by hand.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::Instant;
use vise_engine::{Application, Engine, Session};
use vise_http::Backends;

type Heads = Arc<Mutex<Vec<String>>>;

/// Serves an application whose one handler makes a request. A request that comes after `idle` on a
/// used connection meets its closing: it is read, and never answered.
async fn serve(method: &str, settings: &str, idle: Duration) -> (Engine, Heads) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (address, heads) = (listener.local_addr().unwrap(), Heads::default());
    let seen = Arc::clone(&heads);
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            tokio::spawn(answer(BufReader::new(stream), idle, Arc::clone(&seen)));
        }
    });
    let config = toml::from_str(&format!(
        "hosts = ['{address}']\ntimeout = '1m'\n{settings}"
    ))
    .unwrap();
    let script = format!(
        "return {{ pay = function(ctx) return ctx:http{{ method = '{method}', url = 'http://{address}/' }}.body end }}"
    );
    let scripts = vise_lua::Scripts::new().file("handlers.lua", script);
    let handlers = Backends::new(&config, |_| None)
        .unwrap()
        .equip(scripts)
        .compile()
        .unwrap();
    let application = Application::builder(Default::default()).node("root", "LOAD pay 9\nHALT");
    (
        handlers.install(Engine::new(application.build().unwrap())),
        heads,
    )
}

async fn answer(mut stream: BufReader<TcpStream>, idle: Duration, heads: Heads) {
    let mut answered_at = None::<Instant>;
    loop {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if (&mut stream)
                .take(1000)
                .read_line(&mut head)
                .await
                .unwrap_or(0)
                == 0
            {
                return;
            }
        }
        heads.lock().unwrap().push(head);
        if answered_at.is_some_and(|then| then.elapsed() >= idle) {
            return;
        }
        stream
            .write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 4\r\n\r\nPaid")
            .await
            .unwrap();
        answered_at = Some(Instant::now());
    }
}

async fn pay(engine: &Engine) -> String {
    engine
        .begin(&mut Session::new("a"), "")
        .run_async()
        .await
        .unwrap()
        .text
}

#[tokio::test]
async fn a_request_without_a_body_has_a_length_if_its_method_expects_one() {
    for method in ["POST", "PUT", "PATCH", "DELETE", "GET"] {
        let (engine, heads) = serve(method, "", Duration::MAX).await;
        assert_eq!(pay(&engine).await, "Paid");
        assert_eq!(
            heads.lock().unwrap()[0].contains("content-length: 0\r\n"),
            method != "GET",
            "{method}"
        );
    }
}

#[tokio::test]
async fn a_connection_is_given_up_before_a_back_end_closes_it() {
    let idle = Duration::from_millis(500);
    let (engine, heads) = serve("POST", "", idle).await;
    for _ in 0..2 {
        assert_eq!(pay(&engine).await, "Paid");
        tokio::time::sleep(idle).await;
    }
    assert_eq!(heads.lock().unwrap().len(), 2);
}

#[tokio::test]
async fn a_request_that_may_have_arrived_is_never_sent_again() {
    let (engine, heads) = serve("POST", "keep_alive = '1m'", Duration::ZERO).await;
    assert_eq!(pay(&engine).await, "Paid");
    tokio::time::sleep(Duration::from_millis(300)).await;
    assert_eq!(pay(&engine).await, "error pay:0");
    assert_eq!(heads.lock().unwrap().len(), 2);
}
