//! What a client cannot take too much of.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::rig::{NUMBER, Rig, con, end, form};
use crate::shop::{FAULT, HOME};

const POST: &str = "POST /gateway/africastalking HTTP/1.1\r\nhost: a\r\n";

async fn listen(table: &str) -> SocketAddr {
    let listener = Rig::new(table)
        .server
        .listen(([127, 0, 0, 1], 0).into())
        .await
        .unwrap();
    let address = listener.address();
    tokio::spawn(listener.serve(std::future::pending()));
    address
}

/// All that the server sends before it closes the connection.
async fn reply_to(address: SocketAddr, sent: &str) -> String {
    let mut stream = TcpStream::connect(address).await.unwrap();
    let mut reply = Vec::new();
    // A server that closes with bytes unread resets the connection.
    let _ = stream.write_all(sent.as_bytes()).await;
    let _ = tokio::time::timeout(Duration::from_secs(60), stream.read_to_end(&mut reply))
        .await
        .unwrap();
    String::from_utf8(reply).unwrap()
}

#[tokio::test]
async fn a_large_request_is_refused_without_being_read() {
    let address = listen("max_body = 100").await;
    let cases = [
        (format!("{POST}content-length: 1000000000\r\n\r\n"), "413"),
        (
            format!(
                "{POST}transfer-encoding: chunked\r\n\r\n65\r\n{}\r\n",
                "x".repeat(101)
            ),
            "413",
        ),
        (format!("{POST}long: {}", "x".repeat(40_000)), "431"),
    ];
    for (sent, status) in cases {
        assert_eq!(&reply_to(address, &sent).await[9..12], status);
    }
}

#[tokio::test]
async fn a_slow_head_or_body_loses_its_connection() {
    let address = listen("read_timeout = '1s'").await;
    let half_a_body = format!("{POST}content-length: 9\r\n\r\nsess");
    let (nothing, head, body) = tokio::join!(
        reply_to(address, ""),
        reply_to(address, POST),
        reply_to(address, &half_a_body)
    );
    assert_eq!((&*nothing, &*head, &body[9..12]), ("", "", "408"));
}

#[tokio::test]
async fn a_connection_past_the_limit_is_refused_until_one_closes() {
    let address = listen("max_connections = 1\nread_timeout = '5m'").await;
    let health = "GET /healthz HTTP/1.1\r\nhost: a\r\nconnection: close\r\n\r\n";
    let mut held = TcpStream::connect(address).await.unwrap();
    assert_eq!(&reply_to(address, "").await[9..12], "503");
    held.write_all(health.as_bytes()).await.unwrap();
    held.read_to_end(&mut Vec::new()).await.unwrap();
    assert_eq!(&reply_to(address, health).await[9..12], "200");
}

#[tokio::test(start_paused = true)]
async fn a_turn_past_the_limit_is_refused_at_once_and_not_applied() {
    let rig = Rig::new("max_turns = 1");
    let refused = async {
        tokio::time::sleep(Duration::from_secs(1)).await;
        assert_eq!(
            rig.post("/gateway/africastalking", form("b", NUMBER, "1*a"))
                .await,
            (503, end(FAULT))
        );
        rig.assert_metric("vise_turns_in_flight 1").await;
    };
    tokio::join!(rig.dial("a", "5"), refused);
    assert_eq!(rig.invoked(), ["slow(5)"]);
    assert_eq!(rig.dial("b", "").await, con(HOME));
}
