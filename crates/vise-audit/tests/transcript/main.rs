#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod explore;
mod play;

use vise_audit::transcript::{Coverage, Run, Transcript};
use vise_engine::{Application, Engine, FlagDeclaration, Settings, Source};

/// `echo` shows what was typed, so a long answer overflows its screen.
fn shop() -> Engine {
    let mut settings = Settings::default();
    (settings.flags, settings.layout.size) = (vec![FlagDeclaration::new("closed", 8)], 60);
    let application = Application::builder(settings)
        .node(
            "root",
            "CATCH closed closed 1\nDOWN price 1 Price\nDOWN ask 2 Ask",
        )
        .template("root", "Shop")
        .template("root", Source::new("Duka").language("swa".parse().unwrap()))
        .node("closed", "")
        .template("closed", "Closed")
        .node(
            "price",
            "LOAD price 20\nCATCH closed closed 1\nMAP price\nUP 0 Back",
        )
        .template("price", "Maize {{price}} a kilo")
        .node("ask", "HALT\nINCMP echo *")
        .template("ask", "Say:")
        .node("echo", "LOAD said 99\nMAP said\nHALT")
        .template("echo", "You said {{said}}");
    Engine::new(application.build().unwrap())
        .handler("price", |call| {
            Ok(call.data().get("price").unwrap_or("40").into())
        })
        .handler("said", |call| Ok(call.input().into()))
}

/// Plays a transcript whose lines may be joined by `; `.
fn run(text: &str) -> Run {
    let text = if text.contains('\n') {
        text.to_owned()
    } else {
        text.replace("; ", "\n")
    };
    text.parse::<Transcript>()
        .unwrap()
        .run(&shop(), &mut Coverage::default())
}
