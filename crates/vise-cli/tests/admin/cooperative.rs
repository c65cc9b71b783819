//! `fixtures/cooperative` with its own back end, which confirms a payment after the call has ended.

use std::path::Path;
use std::process::Command;

use vise_testkit::Proxy;

use crate::process::{Running, vise, wait_until, without_settings};
use crate::rig::{Admin, TOKEN};

const SESSION: &str = "/v1/sessions/+254700000001";

#[test]
fn a_payment_that_is_confirmed_late_is_shown_at_the_next_call() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/cooperative");
    // Each of the two needs the other's address, so the server gets that of a proxy, which is aimed later.
    let proxy = Proxy::new(0).unwrap();
    let admin = Admin::of(
        vise()
            .args([
                "serve",
                "--listen",
                "0",
                "--store",
                "memory:",
                "--deadline",
                "60s",
            ])
            .arg(&folder)
            .env("BACKEND_URL", format!("http://127.0.0.1:{}/", proxy.port())),
    );
    let backend = Running::start(
        without_settings(Command::new("python3"))
            .arg(folder.join("backend.py"))
            .arg("0")
            .env("VISE_ADMIN_URL", admin.url())
            .env("VISE_ADMIN_TOKEN", TOKEN)
            .env("CONFIRM_AFTER", "0.5")
            .env("no_proxy", "*"),
    );
    proxy.redirect(backend.address.port());

    let join = [
        "1", "Amina", "12345678", "1/2/1990", "1", "1", "2580", "2580",
    ];
    assert!(admin.call(1, 1, &join).starts_with("CON Hello Amina"));
    let paid = admin.call(1, 2, &["1", "1", "2580"]);
    assert_eq!(paid, "END Payment sent. Dial again for the receipt.");

    let mut receipt = None;
    wait_until("the back end confirms the payment", || {
        let session = admin.ask(&format!("GET {SESSION}?reveal"), "").json();
        receipt = session["data"]["receipt"].as_str().map(str::to_owned);
        receipt.is_some()
    });
    let confirmed = format!(
        "CON Payment confirmed. Receipt {}\n1:Go on",
        receipt.unwrap()
    );
    assert_eq!(admin.call(1, 3, &[]), confirmed);
    assert!(admin.call(1, 4, &[]).starts_with("CON Hello Amina"));
}
