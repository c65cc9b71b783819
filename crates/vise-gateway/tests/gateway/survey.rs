//! A survey, and a subscriber who calls it through any server of one store.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::Instant;
use vise_engine::{Application, Engine, MemoryStore, Reply, Store};
use vise_gateway::{Kind, Request, Service, Settings};

pub const NUMBER: &str = "+254700000001";

#[derive(Clone, Default)]
pub struct Survey {
    pub store: Arc<MemoryStore>,
    events: Arc<Mutex<Vec<String>>>,
}

impl Survey {
    pub fn engine(&self) -> Engine {
        let application = Application::builder(Default::default())
            .node(
                "root",
                "LOAD greet 1\nHALT\nINCMP crop 1\nINCMP about 2\nINCMP missing 3",
            )
            .template("root", "Survey")
            .node("crop", "LOAD crops 0\nMAP crops\nHALT\nINCMP acres 1")
            .template("crop", "{{crops}}")
            .content("crops", "Maize\n".repeat(40))
            .node("acres", "HALT\nMOVE thanks")
            .template("acres", "Acres?")
            .node("thanks", "LOAD save 9\nHALT")
            .node("about", "LOAD origin 99\nMAP origin\nHALT\nINCMP acres 1")
            .template("about", "{{origin}}");
        let [greeted, left] = [(); 2].map(|()| Arc::clone(&self.events));
        Engine::new(application.build().unwrap())
            .handler("greet", move |_| {
                greeted.lock().unwrap().push("greet".into());
                Ok(Reply::default())
            })
            .handler("origin", |call| {
                Ok([call.service_code(), call.network(), call.gateway()]
                    .map(|part| part.unwrap_or("-"))
                    .join(" ")
                    .into())
            })
            .handler("save", |call| {
                call.save("harvest", [("acres", call.input())])?;
                Ok("Thanks".into())
            })
            .handler(Engine::ABANDONED, move |call| {
                left.lock().unwrap().push(format!("left {}", call.screen()));
                call.data_mut().set("reminded", "yes")?;
                Ok(Reply::default())
            })
    }

    pub fn server(&self, change: impl FnOnce(&mut Settings)) -> Service {
        let mut settings = Settings::default();
        change(&mut settings);
        Service::new(self.engine(), self.store.clone(), settings).unwrap()
    }

    /// What the handlers `greet` and `_abandoned` have done since this was last asked.
    pub fn events(&self) -> Vec<String> {
        std::mem::take(&mut self.events.lock().unwrap())
    }

    /// Each screen with its `[shown, answered, refused, left]`, over all days.
    pub fn counts(&self) -> Vec<String> {
        let mut sums = std::collections::BTreeMap::<String, [i64; 4]>::new();
        for row in self.store.counts(0..=100_000).unwrap() {
            let sum = sums.entry(row.screen.clone()).or_default();
            *sum = std::array::from_fn(|at| sum[at] + row.counts()[at]);
        }
        sums.iter()
            .map(|(screen, sum)| format!("{screen} {sum:?}"))
            .collect()
    }

    pub fn is_reminded(&self) -> bool {
        self.engine()
            .load(&*self.store, NUMBER)
            .unwrap()
            .data
            .get("reminded")
            .is_some()
    }

    /// Makes the subscriber's last request older.
    pub fn age(&self, seconds: u64) {
        let engine = self.engine();
        let mut session = engine.load(&*self.store, NUMBER).unwrap();
        session.call.as_mut().unwrap().last_seen_ms -= seconds * 1000;
        engine.save(&*self.store, &mut session).unwrap();
    }
}

pub fn resuming(settings: &mut Settings) {
    settings.resume = Some(Duration::from_secs(3600));
}

pub async fn send(server: &Service, call: &str, kind: Kind, text: &str) -> String {
    let mut request = Request::new(NUMBER, kind, text);
    (request.call_id, request.network) = (Some(call), "63902");
    server
        .gateway("acme")
        .exchange(&request, Instant::now())
        .await
        .text
}

/// Dials, gives each answer in a request of its own, and returns the last screen.
pub async fn walk(server: &Service, call: &str, answers: &[&str]) -> String {
    let mut screen = String::new();
    for given in 0..=answers.len() {
        screen = send(server, call, Kind::Cumulative, &answers[..given].join("*")).await;
    }
    screen
}

/// Only a failing test waits until the end.
pub async fn until(what: &str, is_so: impl Fn() -> bool) {
    let start = std::time::Instant::now();
    while !is_so() {
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "gave up waiting until {what}"
        );
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}
