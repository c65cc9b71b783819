//! A small bank behind one link. Its Swahili and Amharic texts are model-written.

use std::ops::Deref;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::sync::Semaphore;
use vise_config::Variables;
use vise_engine::{Application, Engine, Reply, Settings, Source};
use vise_gateway::Service;
use vise_render::Unit;
use vise_smpp::{Config, Links, Running};
use vise_store::MemoryStore;

use crate::operator::{Operator, PATIENCE, with};

pub const AMINA: &str = "254700000001";
pub const JUMA: &str = "254700000002";
pub const HOME: &str = "Benki @ {€}\n1:Tuma pesa\n2:Amharic";
pub const PASSWORD: &str = "longer-than-eight";

/// What the handler `pay` has done, and what lets it finish.
pub struct Bank {
    /// Each payment that was begun, as `number amount`.
    pub payments: Mutex<Vec<String>>,
    /// A payment of 999 waits for a permit.
    pub slow_payments: Semaphore,
}

fn engine(bank: &Arc<Bank>) -> Engine {
    let mut settings = Settings::default();
    (settings.layout.size, settings.layout.unit) = (400, Unit::Gsm);
    let amharic = |text| Source::from(text).language("amh".parse().unwrap());
    let application = Application::builder(settings)
        .node(
            "root",
            "MOUT send 1\nMOUT Amharic 2\nHALT\nINCMP amount 1\nINCMP amharic 2\nINCMP terms 3",
        )
        .template("root", "Benki @ {€}")
        .template("root", amharic("ባንክ"))
        .label("send", "Tuma pesa")
        .label("send", amharic("ገንዘብ ላክ"))
        .node("amharic", "LOAD language 3\nMOVE ^")
        .node("terms", "HALT")
        .template("terms", "Masharti. ".repeat(30))
        .node("amount", "HALT\nMOVE paid")
        .template("amount", "Kiasi gani?")
        .template("amount", amharic("ስንት ብር?"))
        .node("paid", "LOAD pay 60\nMAP pay\nHALT")
        .template("paid", "Umetuma {{pay}}")
        .template("paid", amharic("{{pay}} ተልኳል"));
    let bank = Arc::clone(bank);
    Engine::new(application.build().unwrap())
        .handler("language", |_| Ok(Reply::new("amh").set("LANG")))
        .async_handler("pay", move |call| {
            let bank = Arc::clone(&bank);
            Box::pin(async move {
                let payment = format!("{} {}", call.session_id(), call.input());
                bank.payments.lock().unwrap().push(payment);
                if call.input() == "999" {
                    bank.slow_payments.acquire().await.unwrap().forget();
                }
                Ok(call.input().into())
            })
        })
}

/// The link `telco` to an operator, with some settings changed.
pub fn links(operator: &Operator, service: &Service, changes: Value) -> Links {
    let link = json!({
        "address": operator.address,
        "system_id": "vise",
        "password": "${SMPP_PASSWORD}",
        "response_timeout": "5m",
    });
    let config: Config = serde_json::from_value(json!({"telco": with(link, changes)})).unwrap();
    Links::new(
        &config,
        service,
        &Variables::new(&|_| Some(PASSWORD.into())),
    )
    .unwrap()
}

pub struct Rig {
    pub operator: Operator,
    pub bank: Arc<Bank>,
    pub service: Service,
    pub links: Links,
    pub running: Option<Running>,
}

impl Deref for Rig {
    type Target = Operator;

    fn deref(&self) -> &Operator {
        &self.operator
    }
}

impl Rig {
    pub fn new(operator: Operator, changes: Value) -> Self {
        let bank = Arc::new(Bank {
            payments: Mutex::default(),
            slow_payments: Semaphore::new(0),
        });
        let mut settings = vise_gateway::Settings::default();
        settings.deadline = 2 * PATIENCE;
        let service = Service::new(engine(&bank), Arc::new(MemoryStore::new()), settings).unwrap();
        let links = links(&operator, &service, changes);
        Self {
            running: Some(links.start()),
            operator,
            bank,
            service,
            links,
        }
    }

    pub async fn bound(changes: Value) -> Self {
        let rig = Self::new(Operator::start(&[]), changes);
        rig.wait_for_bind().await;
        rig
    }

    pub async fn wait_for_bind(&self) {
        self.next("bind_transceiver").await;
        wait_until("the link is bound", || self.links.are_ready()).await;
    }

    pub fn payments(&self) -> Vec<String> {
        self.bank.payments.lock().unwrap().clone()
    }

    /// Waits until `/metrics` would hold this line.
    pub async fn wait_for_metric(&self, line: &str) {
        wait_until(line, || {
            self.service.metrics().lines().any(|shown| shown == line)
        })
        .await;
    }
}

pub async fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}
