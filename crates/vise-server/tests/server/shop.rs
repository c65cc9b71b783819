//! The application that the tests serve.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use vise_engine::{
    Application, ApplicationBuilder, Call, Engine, Failure, FlagDeclaration, Reply, Settings,
    Source,
};

pub const HOME: &str = "Shop\n1:Order\n2:List\n3:Kiswahili";
pub const FAULT: &str = "Sorry, something went wrong. Please try again later.";
pub const OFFER: &str = "Go on where you left off?\n1:Go on\n2:Start again";

/// Each invocation of a handler, as `symbol(input)`, with its idempotency key.
pub type Invocations = Arc<Mutex<Vec<(String, String)>>>;

const ROOT: &str = "MOUT Order 1\nMOUT List 2\nMOUT Kiswahili 3\nHALT
INCMP first 1\nINCMP list 2\nINCMP swahili 3\nINCMP unlocked 4\nINCMP slow 5\nINCMP stuck 6
INCMP panics 7\nINCMP missing 8\nINCMP fails 9\nINCMP strict 10";

pub fn shop(mut settings: Settings) -> ApplicationBuilder {
    settings
        .flags
        .push(FlagDeclaration::new("authorized", 8).dialog_scoped());
    let swahili = |text| Source::from(text).language("swa".parse().unwrap());
    let mut shop = Application::builder(settings)
        .node("root", ROOT)
        .template("root", "Shop")
        .template("root", swahili("Duka"))
        .node("paid", "LOAD pay 40\nHALT")
        .node("list", "LOAD rows 0\nMAP rows\nHALT\nINCMP ^ 0")
        .template("list", "{{rows}}")
        .node("swahili", "LOAD language 3\nMOVE ^")
        .node("unlocked", "LOAD unlock 1\nMOVE first")
        .node("slow", "LOAD slow 9\nMOVE first")
        .node("stuck", "LOAD stuck 9\nHALT")
        .node("panics", "LOAD panics 9\nHALT")
        .node("fails", "LOAD fails 9\nHALT")
        // It moves before it compares, so invalid input ends the dialog.
        .node("strict", "HALT\nMOVE compare")
        .template("strict", "Code?")
        .node("compare", "INCMP ^ 0")
        .label("_fault", swahili("Samahani."))
        .label("_resume", swahili("Endelea?"));
    for (node, next) in [
        ("first", "second"),
        ("second", "third"),
        ("third", "fourth"),
        ("fourth", "paid"),
    ] {
        shop = shop
            .node(node, format!("HALT\nLOAD {node} 1\nMOVE {next}"))
            .template(node, format!("{node}?"));
    }
    shop
}

pub fn engine(application: ApplicationBuilder, invocations: &Invocations) -> Engine {
    let invocations = Arc::clone(invocations);
    let record = move |call: &Call<'_>| {
        invocations.lock().unwrap().push((
            format!("{}({})", call.symbol(), call.input()),
            call.idempotency_key(),
        ));
    };
    let mut engine = Engine::new(application.build().unwrap());
    for symbol in [
        "first", "second", "third", "fourth", "pay", "rows", "language", "unlock", "slow", "stuck",
        "panics", "fails", "name",
    ] {
        let record = record.clone();
        engine = engine.async_handler(symbol, move |call| {
            record(&call);
            Box::pin(answer(call))
        });
    }
    engine
}

async fn answer(mut call: Call<'_>) -> Result<Reply, Failure> {
    let symbol = call.symbol();
    call.data_mut().set(symbol, "called")?;
    // Lets a repeat arrive while this turn holds the lease.
    tokio::task::yield_now().await;
    match symbol {
        "pay" => return Ok("Paid".into()),
        "rows" => {
            return Ok((1..=40)
                .map(|row| format!("Row {row}\n"))
                .collect::<String>()
                .into());
        }
        "language" => return Ok(Reply::new("swa").set("LANG")),
        "unlock" => return Ok(Reply::default().set("authorized")),
        "fails" => return Err(Failure::status(7)),
        "panics" => panic!("a handler's defect"),
        "slow" => tokio::time::sleep(Duration::from_secs(7)).await,
        "stuck" => std::future::pending().await,
        _ => {}
    }
    Ok(Reply::default())
}
