//! The application that the suite serves.

use std::sync::{Arc, Mutex};

use vise_engine::{Application, Call, Engine, Outcome, Reply, Settings, Source, Unit};

pub(super) const HOME: &str = "Bank\n1:Send";
pub(super) const FAULT: &str = "Sorry, something went wrong. Please try again later.";
pub(super) const OFFER: &str = "Go on where you left off?\n1:Go on\n2:Start again";

/// A screen with the characters that JSON, XML and forms treat specially, and some beyond Latin-1.
pub(super) const MARKUP: &str = "</msg> ]]> &amp; \"a\" 'b' \\n %20+\nሰላም é {{screen}}";

/// Each invocation of a handler, as `symbol(input)`.
pub(super) type Invocations = Arc<Mutex<Vec<String>>>;

pub(super) fn engine(invocations: &Invocations) -> Engine {
    let mut settings = Settings::default();
    (settings.layout.unit, settings.layout.transliterate) = (Unit::Gsm, true);
    let root = "MOUT Send 1\nHALT\nINCMP payee 1\nINCMP swahili 2\nINCMP stuck 3\nINCMP markup 4\nINCMP name 5";
    let application = Application::builder(settings)
        .node("root", root)
        .template("root", "Bank")
        .template(
            "root",
            Source::from("Benki").language("swa".parse().unwrap()),
        )
        .node("payee", "HALT\nLOAD payee 1\nMOVE amount")
        .template("payee", "Payee?")
        .node("amount", "HALT\nMOVE check")
        .node("check", "LOAD amount 1\nCATCH _ 8 1\nMOVE reason")
        .template("amount", "Amount?")
        .node("reason", "HALT\nLOAD reason 1\nMOVE pin")
        .template("reason", "Reason?")
        .node("pin", "HALT\nMOVE paid")
        .template("pin", "PIN?")
        .node("paid", "LOAD pay 9\nHALT")
        .node("swahili", "LOAD language 3\nMOVE ^")
        .node("stuck", "LOAD stuck 9\nHALT")
        .node("markup", "LOAD markup 160\nHALT")
        .content("markup", MARKUP)
        .node("name", "LOAD name 40\nMAP name\nHALT")
        .template("name", "x".repeat(80) + "{{name}}")
        .content("name", "Ng’ang’a, garçon");
    let mut engine = Engine::new(application.build().unwrap());
    for symbol in ["payee", "amount", "reason", "pay", "language", "stuck"] {
        let invocations = Arc::clone(invocations);
        engine = engine.async_handler(symbol, move |call| {
            invocations
                .lock()
                .unwrap()
                .push(format!("{symbol}({})", call.input()));
            Box::pin(answer(call))
        });
    }
    engine
}

async fn answer(call: Call<'_>) -> Outcome {
    // This lets a repeat arrive while the turn holds the lease.
    tokio::task::yield_now().await;
    Ok(match call.symbol() {
        "amount" if call.input() == "5" => Reply::default().set(8),
        "amount" => Reply::default().reset(8),
        "pay" => "Paid".into(),
        "language" => Reply::new("swa").set("LANG"),
        "stuck" => std::future::pending().await,
        _ => Reply::default(),
    })
}
