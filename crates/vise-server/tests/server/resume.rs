//! The offer to go on with a dialog whose call dropped.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use vise_engine::{Application, Settings};

use crate::rig::{Rig, con, config};
use crate::shop::{HOME, OFFER, shop};

const RESUME: &str = "resume = '10m'";

#[tokio::test]
async fn the_offer_outlasts_repeats_wrong_answers_and_another_drop() {
    let rig = Rig::new(RESUME);
    rig.walk("a", &["1", "a"]).await;
    rig.hang_up("a").await;
    rig.age(300);
    let again = format!("invalid input\n{OFFER}");
    for (call, text, screen) in [
        ("b", "", OFFER),
        ("b", "7", &again),
        ("c", "", OFFER),
        ("c", "1", "second?"),
    ] {
        for _ in 0..2 {
            assert_eq!(rig.dial(call, text).await, con(screen));
        }
    }
    assert_eq!(rig.invoked(), ["first(a)"]);
    rig.assert_metric("vise_dialogs_resumed_total 1").await;
    rig.assert_metric(r#"vise_dialogs_abandoned_total{node="second"} 1"#)
        .await;
}

#[tokio::test]
async fn the_subscriber_can_start_again() {
    let rig = Rig::new(RESUME);
    rig.walk("a", &["1", "a"]).await;
    assert_eq!(rig.walk("b", &["2"]).await, con(HOME));
    assert_eq!(rig.dial("b", "2*1").await, "CON first?");
}

#[tokio::test]
async fn the_page_is_kept_and_not_even_first_runs() {
    let rig = Rig::new(RESUME);
    let firsts = Arc::new(AtomicUsize::new(0));
    let counted = Arc::clone(&firsts);
    rig.server
        .replace_engine(rig.engine.clone().handler("_first", move |_| {
            Ok(counted.fetch_add(1, SeqCst).to_string().into())
        }));
    let second_page = rig.walk("a", &["2", "98"]).await;
    assert!(second_page.contains("97:Previous"));
    rig.dial("a", "2*98*x").await;
    let before = firsts.load(SeqCst);
    assert_eq!(rig.walk("b", &["1"]).await, second_page);
    assert_eq!((before, firsts.load(SeqCst)), (3, 3));
}

#[tokio::test]
async fn the_offer_is_in_the_subscribers_language() {
    let rig = Rig::new(RESUME);
    rig.walk("a", &["3", "1"]).await;
    assert_eq!(
        rig.dial("b", "").await,
        "CON Endelea?\n1:Go on\n2:Start again"
    );
}

#[tokio::test]
async fn some_dialogs_are_not_offered() {
    let cases = [
        ("a dialog-scoped flag is set", &["4", "a"][..], 0),
        ("it never left the first screen", &["x"], 0),
        ("it ended", &["1", "a", "b", "c", "d"], 0),
        ("it is too old", &["1", "a"], 601),
    ];
    for (why, inputs, age) in cases {
        let rig = Rig::new(RESUME);
        rig.walk("a", inputs).await;
        rig.age(age);
        assert_eq!(rig.dial("b", "").await, con(HOME), "{why}");
        assert!(!rig.session().flags.get(8));
    }
}

#[tokio::test]
async fn a_shortcut_passes_over_the_offer() {
    let rig = Rig::new(RESUME);
    rig.walk("a", &["1", "a", "b"]).await;
    assert_eq!(rig.dial("b", "1").await, "CON first?");
}

#[tokio::test]
async fn the_servers_own_screens_fit_the_size() {
    let small = |size| {
        let mut settings = Settings::default();
        settings.layout.size = size;
        let nodes = Application::builder(settings)
            .node("root", "HALT\nMOVE next")
            .node("next", "HALT\nMOVE missing");
        Rig::of(
            nodes.template("root", "A?").template("next", "B?"),
            config(RESUME),
        )
    };
    let rig = small(34);
    rig.walk("a", &["1"]).await;
    assert_eq!(
        rig.dial("b", "").await,
        "CON Go on where\n1:Go on\n2:Start again"
    );
    assert_eq!(
        rig.walk("b", &["1", "1"]).await,
        "END Sorry, something went wrong."
    );
    let rig = small(12);
    rig.walk("a", &["1"]).await;
    assert_eq!(rig.dial("b", "").await, "CON A?");
}

#[tokio::test]
async fn a_resumed_dialog_has_the_keys_that_it_would_have_had() {
    let [unbroken, resumed, restarted] =
        [(); 3].map(|()| Rig::of(shop(Settings::default()), config(RESUME)));
    unbroken.walk("a", &["1", "x"]).await;
    resumed.walk("a", &["1"]).await;
    resumed.walk("b", &["1", "x"]).await;
    assert_eq!(resumed.keys(), unbroken.keys());
    restarted.walk("b", &["1", "x"]).await;
    assert_ne!(restarted.keys(), unbroken.keys());
}
