//! HTTP with full say over the headers, for vise and for chromedriver.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};

use serde_json::Value;

use crate::process::PATIENCE;

pub struct Message {
    /// In lower case.
    pub head: String,
    pub body: String,
}

impl Message {
    pub fn read(stream: &TcpStream) -> io::Result<Self> {
        stream.set_read_timeout(Some(PATIENCE))?;
        let (mut reader, mut head) = (BufReader::new(stream), String::new());
        while reader.read_line(&mut head)? > "\r\n".len() {}
        let head = head.to_lowercase();
        let length = head
            .lines()
            .find_map(|line| line.strip_prefix("content-length:")?.trim().parse().ok());
        let body = io::read_to_string(reader.take(length.unwrap_or(0)))?;
        Ok(Self { head, body })
    }

    pub fn status(&self) -> u16 {
        self.head.split(' ').nth(1).unwrap().parse().unwrap()
    }

    pub fn json(&self) -> Value {
        assert_eq!(self.status(), 200, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }
}

pub fn raw(
    address: SocketAddr,
    request: &str,
    headers: &[&str],
    body: &str,
) -> io::Result<Message> {
    let mut stream = TcpStream::connect(address)?;
    let headers: String = headers
        .iter()
        .map(|header| format!("{header}\r\n"))
        .collect();
    stream.write_all(
        format!(
            "{request} HTTP/1.1\r\n{headers}Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .as_bytes(),
    )?;
    Message::read(&stream)
}

pub fn send(address: SocketAddr, request: &str, body: &str) -> io::Result<Message> {
    raw(
        address,
        request,
        &[
            &format!("Host: {address}"),
            "Content-Type: application/json",
        ],
        body,
    )
}
