//! Drives `operator.js`. The tests of `vise serve` use this file too.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

/// How long a test waits for what must happen. Only a failing test waits it out.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub const DIAL: u8 = 0x01;
pub const ANSWER: u8 = 0x12;
pub const ABORT: u8 = 0x81;

static NODE_PATH: LazyLock<String> = LazyLock::new(|| {
    let root = Command::new("npm").args(["root", "--global"]).output();
    let root = root.expect("these tests need npm; run `scripts/need smpp`");
    String::from_utf8(root.stdout).unwrap().trim().to_owned()
});

type Mailbox = (
    UnboundedSender<Value>,
    Arc<tokio::sync::Mutex<UnboundedReceiver<Value>>>,
);

/// What the operator has reported: each screen under its subscriber's number, and all else under its command.
#[derive(Clone, Default)]
struct Mailboxes(Arc<Mutex<HashMap<String, Mailbox>>>);

impl Mailboxes {
    fn get(&self, name: &str) -> Mailbox {
        let new = || {
            let (sender, receiver) = unbounded_channel();
            (sender, Arc::new(receiver.into()))
        };
        self.0
            .lock()
            .unwrap()
            .entry(name.into())
            .or_insert_with(new)
            .clone()
    }
}

pub struct Operator {
    pub address: String,
    child: Child,
    orders: Mutex<ChildStdin>,
    mailboxes: Mailboxes,
}

impl Operator {
    pub fn start(key_and_certificate: &[PathBuf]) -> Self {
        let mut child = Command::new("node")
            .args(["-e", include_str!("operator.js"), "operator.js"])
            .args(key_and_certificate)
            .env("NODE_PATH", &*NODE_PATH)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut events = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        let listening = events
            .next()
            .expect("the operator did not start; run `scripts/need smpp`");
        let mailboxes = Mailboxes::default();
        let filled = mailboxes.clone();
        std::thread::spawn(move || {
            for event in events {
                let name = event.get("destination_addr").unwrap_or(&event["command"]);
                filled.get(name.as_str().unwrap()).0.send(event).unwrap();
            }
        });
        Self {
            address: format!("127.0.0.1:{}", listening["port"]),
            orders: child.stdin.take().unwrap().into(),
            child,
            mailboxes,
        }
    }

    pub fn order(&self, order: Value) {
        let line = format!("{order}\n");
        self.orders
            .lock()
            .unwrap()
            .write_all(line.as_bytes())
            .unwrap();
    }

    /// Gives an order, and waits until it has been carried out.
    pub async fn confirmed(&self, mut order: Value) {
        order["confirm"] = true.into();
        self.order(order);
        self.next("done").await;
    }

    /// The next event with this command, or the next screen for this number.
    pub async fn next(&self, name: &str) -> Value {
        let (_, mailbox) = self.mailboxes.get(name);
        let event = tokio::time::timeout(PATIENCE, async { mailbox.lock().await.recv().await });
        event
            .await
            .unwrap_or_else(|_| panic!("no {name} came"))
            .unwrap()
    }

    /// The events that have come under this name and have not been taken, once vise has dealt
    /// with all that it was sent.
    pub async fn rest(&self, name: &str) -> Vec<Value> {
        self.order(json!({"command": "enquire_link"}));
        self.next("enquire_link_resp").await;
        let (_, mailbox) = self.mailboxes.get(name);
        let mut mailbox = mailbox.lock().await;
        std::iter::from_fn(|| mailbox.try_recv().ok()).collect()
    }

    /// Sends a step of the subscriber's call number 7, and returns the text of the screen.
    pub async fn ask(&self, number: &str, op: u8, text: &str) -> String {
        self.order(deliver_sm(number, op, text));
        self.next(number).await["text"].as_str().unwrap().to_owned()
    }
}

impl Drop for Operator {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A step of the subscriber's call number 7, to the code `*123#`.
pub fn deliver_sm(number: &str, op: u8, text: &str) -> Value {
    json!({
        "command": "deliver_sm",
        "service_type": "USSD",
        "source_addr_ton": 1,
        "source_addr_npi": 1,
        "source_addr": number,
        "destination_addr": "123",
        "ussd_service_op": op,
        "its_session_info": [7, 4],
        "short_message": text,
    })
}

/// An object with some fields changed. A null removes one.
pub fn with(mut object: Value, changes: Value) -> Value {
    let fields = object.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    object
}
