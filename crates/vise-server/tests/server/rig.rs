//! A server, and a gateway that talks to its router.

use std::sync::Arc;

use http_body_util::BodyExt;
use serde_json::Value;
use tower::ServiceExt;
use vise_engine::{ApplicationBuilder, Engine, MemoryStore, Session, Settings, Store};
use vise_server::axum::body::Body;
use vise_server::axum::http::Request;
use vise_server::{Config, Server};
use vise_state::store::LeaseStore;

use crate::shop::{self, Invocations, shop};

pub const NUMBER: &str = "+254700000001";

pub struct Rig {
    pub server: Server,
    pub engine: Engine,
    pub store: Arc<dyn LeaseStore>,
    pub invocations: Invocations,
}

pub fn config(table: &str) -> Config {
    toml::from_str(table).unwrap()
}

pub fn con(screen: &str) -> String {
    format!("CON {screen}")
}

pub fn end(screen: &str) -> String {
    format!("END {screen}")
}

pub fn form(call: &str, number: &str, text: &str) -> String {
    let fields = [
        ("sessionId", call),
        ("phoneNumber", number),
        ("serviceCode", "*123*7#"),
        ("text", text),
    ];
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(fields)
        .finish()
}

impl Rig {
    /// The shop, under a `[server]` table.
    pub fn new(table: &str) -> Self {
        Self::of(shop(Settings::default()), config(table))
    }

    pub fn of(application: ApplicationBuilder, config: Config) -> Self {
        Self::on(Arc::new(MemoryStore::new()), application, config)
    }

    pub fn on(store: Arc<dyn LeaseStore>, application: ApplicationBuilder, config: Config) -> Self {
        let invocations = Invocations::default();
        let engine = shop::engine(application, &invocations);
        let server = Server::new(engine.clone(), Arc::clone(&store), config).unwrap();
        Self {
            server,
            engine,
            store,
            invocations,
        }
    }

    pub async fn send(&self, request: Request<Body>) -> (u16, String) {
        let response = self.server.router::<()>().oneshot(request).await.unwrap();
        let status = response.status().as_u16();
        let body = response.into_body().collect().await.unwrap().to_bytes();
        (status, String::from_utf8(body.into()).unwrap())
    }

    pub async fn get(&self, path: &str) -> (u16, String) {
        self.send(Request::get(path).body(Body::empty()).unwrap())
            .await
    }

    pub async fn post(&self, path: &str, body: impl Into<Body>) -> (u16, String) {
        self.send(Request::post(path).body(body.into()).unwrap())
            .await
    }

    pub async fn json(&self, path: &str, body: Value) -> Value {
        let (status, reply) = self.post(path, body.to_string()).await;
        assert_eq!(status, 200, "{reply}");
        serde_json::from_str(&reply).unwrap()
    }

    /// A request from Africa's Talking.
    pub async fn dial(&self, call: &str, text: &str) -> String {
        self.dial_from(NUMBER, call, text).await
    }

    pub async fn dial_from(&self, number: &str, call: &str, text: &str) -> String {
        let (status, reply) = self
            .post("/gateway/africastalking", form(call, number, text))
            .await;
        assert_eq!(status, 200, "{reply}");
        reply
    }

    /// Opens a call, sends each input in a request of its own, and gives the last reply.
    pub async fn walk(&self, call: &str, inputs: &[&str]) -> String {
        let mut reply = String::new();
        for typed in 0..=inputs.len() {
            reply = self.dial(call, &inputs[..typed].join("*")).await;
        }
        reply
    }

    pub async fn hang_up(&self, call: &str) {
        let notice = form(call, NUMBER, "") + "&status=Incomplete&input=1*4321";
        assert_eq!(
            self.post("/gateway/africastalking/events", notice).await,
            (200, String::new())
        );
    }

    pub fn invoked(&self) -> Vec<String> {
        self.invocations
            .lock()
            .unwrap()
            .iter()
            .map(|(call, _)| call.clone())
            .collect()
    }

    pub fn keys(&self) -> Vec<String> {
        self.invocations
            .lock()
            .unwrap()
            .iter()
            .map(|(_, key)| key.clone())
            .collect()
    }

    pub fn session(&self) -> Session {
        self.engine.load(&*self.store, NUMBER).unwrap()
    }

    pub fn record(&self) -> Vec<u8> {
        Store::load(&*self.store, NUMBER).unwrap().unwrap().record
    }

    /// Makes the subscriber's last request older.
    pub fn age(&self, seconds: u64) {
        let mut session = self.session();
        session.call.as_mut().unwrap().last_seen_ms -= seconds * 1000;
        self.engine.save(&*self.store, &mut session).unwrap();
    }

    pub async fn assert_metric(&self, line: &str) {
        let (_, metrics) = self.get("/metrics").await;
        assert!(
            metrics.lines().any(|found| found == line),
            "no `{line}` in\n{metrics}"
        );
    }
}
