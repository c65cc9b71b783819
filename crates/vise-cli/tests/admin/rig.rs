//! A server with its admin port open.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::client::dial;
use crate::process::{App, PATIENCE, Running, vise};

pub const TOKEN: &str = "admin-token-of-the-tests";

/// It asks for a crop and a number of bags, and saves them.
pub fn survey() -> App {
    let app = App(TempDir::new().unwrap());
    app.write(
        "vise.toml",
        "[flags]\nlocked = 8\n[server]\ncountry_code = 254",
    );
    app.write(
        "survey.flow",
        r#"
flow root
  if locked: end "Locked"
  ask crop text 1..60 "Crop?"
  ask bags number 1..500 "Bags?"
  save harvest
  end "Thanks"
"#,
    );
    app
}

pub struct Admin {
    pub server: Running,
    pub address: SocketAddr,
}

pub struct Reply {
    pub status: u16,
    /// The status line and the headers, in lower case.
    pub head: String,
    pub body: String,
}

impl Reply {
    pub fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }
}

impl Admin {
    pub fn start(app: &App, arguments: &[&str]) -> Self {
        Self::of(&mut app.command(arguments))
    }

    pub fn of(serve: &mut Command) -> Self {
        const LINE: &str = "the admin port is open address=";
        let server = Running::start(
            serve
                .args(["--admin-listen", "0"])
                .env("VISE_ADMIN_TOKEN", TOKEN),
        );
        server.wait_for_log(LINE);
        let log = server.log();
        let address = log.split(LINE).nth(1).unwrap().lines().next().unwrap();
        Self {
            address: address.parse().unwrap(),
            server,
        }
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Sends a request, such as `GET /v1/funnel`, with the token.
    pub fn ask(&self, request: &str, body: &str) -> Reply {
        send(
            self.address,
            request,
            &format!("authorization: Bearer {TOKEN}"),
            body,
        )
    }

    /// Makes a call with these inputs, and gives its last screen.
    pub fn call(&self, subscriber: usize, call: usize, inputs: &[&str]) -> String {
        let mut screen = String::new();
        for typed in 0..=inputs.len() {
            let text: String = inputs[..typed]
                .join("*")
                .bytes()
                .map(|byte| format!("%{byte:02X}"))
                .collect();
            screen = dial(self.server.address, subscriber, call, &text);
        }
        screen
    }
}

/// HTTP/1.0 has no chunks, so the body is all that comes before the connection closes.
pub fn send(address: SocketAddr, request: &str, header: &str, body: &str) -> Reply {
    let length = body.len();
    raw(
        address,
        &format!("{request} HTTP/1.0\r\n{header}\r\ncontent-length: {length}\r\n\r\n{body}"),
    )
}

pub fn raw(address: SocketAddr, message: &str) -> Reply {
    let (mut stream, mut reply) = (TcpStream::connect(address).unwrap(), String::new());
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(message.as_bytes()).unwrap();
    // A server that refuses a request unread may reset the connection after its reply.
    let _ = stream.read_to_string(&mut reply);
    let (head, body) = reply.split_once("\r\n\r\n").unwrap();
    Reply {
        status: head[9..12].parse().unwrap(),
        head: head.to_lowercase(),
        body: body.to_owned(),
    }
}

/// `vise` in the application's folder, with the token. The line is split at spaces.
pub fn command(app: &App, line: &str) -> Command {
    let mut command = vise();
    command
        .current_dir(&app.0)
        .env("VISE_ADMIN_TOKEN", TOKEN)
        .args(line.split(' '));
    command
}

/// A command's exit code, standard output and standard error, less the lines of its progress.
pub fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let err = err
        .split_inclusive('\n')
        .filter(|line| !line.ends_with(" so far\n"));
    (output.status.code().unwrap(), out, err.collect())
}

/// The standard output of a command that must succeed.
pub fn run(app: &App, line: &str) -> String {
    let (code, out, err) = outcome(&mut command(app, line));
    assert_eq!(code, 0, "{line}: {err}");
    out
}
