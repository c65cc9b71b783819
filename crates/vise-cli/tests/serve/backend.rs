//! A back end that notes every call, and can keep payments waiting.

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
    calls: Arc<Mutex<Vec<Value>>>,
    is_holding: watch::Sender<bool>,
}

impl Backend {
    /// Each call takes `delay`, and is answered with its symbol.
    pub fn new(delay: Duration) -> Self {
        let runtime = Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let (calls, (is_holding, mut holding)) =
            (Arc::<Mutex<Vec<Value>>>::default(), watch::channel(false));
        let noted = Arc::clone(&calls);
        let answer = move |Json(call): Json<Value>| async move {
            noted.lock().unwrap().push(call.clone());
            tokio::time::sleep(delay).await;
            let _ = holding
                .wait_for(|is_holding| !is_holding || call["symbol"] != "pay")
                .await;
            Json(json!({"content": call["symbol"]}))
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
            calls,
            is_holding,
        }
    }

    pub fn hold_payments(&self, is_holding: bool) {
        self.is_holding.send_replace(is_holding);
    }

    pub fn wait_for_payments(&self, count: usize) {
        let made = || {
            self.calls
                .lock()
                .unwrap()
                .iter()
                .filter(|call| call["symbol"] == "pay")
                .count()
        };
        wait_until("the payments reach the back end", || made() >= count);
    }

    /// One field of each call so far.
    pub fn seen(&self, field: &str) -> Vec<String> {
        self.calls
            .lock()
            .unwrap()
            .iter()
            .map(|call| call[field].as_str().unwrap().to_owned())
            .collect()
    }
}
