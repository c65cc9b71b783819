//! A back end that records every invocation, and can keep payments waiting.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::{Value, json};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;
use vise_server::axum::{self, Json, Router};

use crate::process::wait_until;

pub struct Backend {
    pub address: SocketAddr,
    pub runtime: Runtime,
    invocations: Arc<Mutex<Vec<Value>>>,
    is_holding: watch::Sender<bool>,
}

impl Backend {
    /// Each invocation takes `delay`, and is answered with its symbol.
    pub fn new(delay: Duration) -> Self {
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let (invocations, (is_holding, mut holding)) =
            (Arc::<Mutex<Vec<Value>>>::default(), watch::channel(false));
        let recorded = Arc::clone(&invocations);
        let answer = move |Json(invocation): Json<Value>| async move {
            recorded.lock().unwrap().push(invocation.clone());
            tokio::time::sleep(delay).await;
            let _ = holding
                .wait_for(|is_holding| !is_holding || invocation["symbol"] != "pay")
                .await;
            Json(json!({"content": invocation["symbol"]}))
        };
        let listener = runtime.block_on(async {
            let socket = tokio::net::TcpSocket::new_v4().unwrap();
            socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
            socket.listen(4096).unwrap()
        });
        let address = listener.local_addr().unwrap();
        runtime.spawn(axum::serve(listener, Router::new().fallback(answer)).into_future());
        Self {
            address,
            runtime,
            invocations,
            is_holding,
        }
    }

    pub fn hold_payments(&self, is_holding: bool) {
        self.is_holding.send_replace(is_holding);
    }

    pub fn wait_for_payments(&self, count: usize) {
        let made = || {
            self.invocations
                .lock()
                .unwrap()
                .iter()
                .filter(|invocation| invocation["symbol"] == "pay")
                .count()
        };
        wait_until("the payments reach the back end", || made() >= count);
    }

    /// One field of each invocation so far.
    pub fn seen(&self, field: &str) -> Vec<String> {
        self.invocations
            .lock()
            .unwrap()
            .iter()
            .map(|invocation| invocation[field].as_str().unwrap().to_owned())
            .collect()
    }
}
