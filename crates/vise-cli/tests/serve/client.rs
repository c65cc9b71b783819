//! Just enough HTTP to be a gateway.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};

use crate::process::PATIENCE;

pub const FAULT: &str = "END Sorry, something went wrong. Please try again later.";

/// A request that has been sent.
pub struct Sent(TcpStream);

impl Sent {
    pub fn new(address: SocketAddr, method_and_path: &str, body: &str) -> io::Result<Self> {
        let mut stream = TcpStream::connect(address)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let head = format!(
            "{method_and_path} HTTP/1.1\r\nhost: test\r\nconnection: close\r\ncontent-length: {}",
            body.len()
        );
        stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes())?;
        Ok(Self(stream))
    }

    /// From Africa's Talking, in a subscriber's call number `call`.
    pub fn dial(
        address: SocketAddr,
        subscriber: usize,
        call: usize,
        text: &str,
    ) -> io::Result<Self> {
        Self::new(
            address,
            "POST /gateway/africastalking",
            &form(subscriber, call, text),
        )
    }

    pub fn reply(mut self) -> io::Result<(u16, String)> {
        let mut reply = String::new();
        self.0.read_to_string(&mut reply)?;
        let (head, body) = reply
            .split_once("\r\n\r\n")
            .ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok((head[9..12].parse().unwrap(), body.to_owned()))
    }

    pub fn screen(self) -> String {
        let (status, body) = self.reply().unwrap();
        assert_eq!(status, 200, "{body}");
        body
    }
}

pub fn number(subscriber: usize) -> String {
    format!("+2547{subscriber:08}")
}

pub fn form(subscriber: usize, call: usize, text: &str) -> String {
    format!(
        "sessionId=call{call}&phoneNumber={}&text={text}",
        number(subscriber)
    )
}

pub fn dial(address: SocketAddr, subscriber: usize, call: usize, text: &str) -> String {
    Sent::dial(address, subscriber, call, text)
        .unwrap()
        .screen()
}

pub fn get(address: SocketAddr, path: &str) -> (u16, String) {
    Sent::new(address, &format!("GET {path}"), "")
        .unwrap()
        .reply()
        .unwrap()
}
