//! The screens' counts, and the `_abandoned` handler.

use std::time::Duration;

use vise_engine::Engine;
use vise_gateway::Kind;

use crate::survey::{Survey, resuming, send, until, walk};

#[tokio::test]
async fn each_showing_is_answered_refused_or_left_and_pages_and_repeats_do_not_count() {
    let survey = Survey::default();
    let server = survey.server(|_| {});
    walk(&server, "a", &["x", "1", "98", "97", "98", "1", "4"]).await;
    send(&server, "a", Kind::Cumulative, "x*1*98*97*98*1*4").await;
    for _ in 0..2 {
        send(&server, "b", Kind::Cumulative, "1*1").await;
    }
    walk(&server, "c", &["3"]).await;
    server.drain().await;
    assert_eq!(
        survey.counts(),
        [
            "(calls) [3, 0, 0, 0]",
            "acres [2, 1, 0, 1]",
            "crop [2, 2, 0, 0]",
            "root [4, 3, 1, 0]",
            "thanks [1, 0, 0, 0]"
        ]
    );
}

#[tokio::test]
async fn silence_counts_as_leaving_until_the_dialog_is_resumed_on_any_server() {
    let survey = Survey::default();
    let (one, other) = (survey.server(resuming), survey.server(resuming));
    walk(&one, "a", &["1", "1"]).await;
    until("the counts are written unasked", || {
        survey.counts().contains(&"acres [1, 0, 0, 1]".into())
    })
    .await;
    drop(one);
    assert_eq!(walk(&other, "b", &["1", "4"]).await, "Thanks");
    other.drain().await;
    assert_eq!(
        survey.counts(),
        [
            "(calls) [2, 0, 0, 0]",
            "acres [1, 1, 0, 0]",
            "crop [1, 1, 0, 0]",
            "root [1, 1, 0, 0]",
            "thanks [1, 0, 0, 0]"
        ]
    );
    assert_eq!(survey.events(), ["greet"]);
}

#[tokio::test]
async fn an_end_notice_runs_the_handler_once_for_a_dialog_however_often_it_is_left() {
    let survey = Survey::default();
    let server = survey.server(resuming);
    walk(&server, "a", &["1"]).await;
    tokio::join!(
        send(&server, "a", Kind::End, ""),
        send(&server, "a", Kind::End, "")
    );
    assert_eq!(survey.events(), ["greet", "left crop"]);
    assert!(survey.is_reminded());
    assert_eq!(walk(&server, "b", &["1", "1"]).await, "Acres?");
    send(&server, "b", Kind::End, "").await;
    walk(&server, "c", &["2", "1", "1", "4"]).await;
    send(&server, "c", Kind::End, "").await;
    walk(&server, "d", &[]).await;
    send(&server, "d", Kind::End, "").await;
    assert_eq!(survey.events(), ["greet", "greet", "left root"]);
}

#[tokio::test]
async fn the_idle_time_out_runs_it_once_among_servers() {
    let survey = Survey::default();
    let servers =
        [(); 2].map(|()| survey.server(|settings| settings.idle_timeout = Duration::from_secs(2)));
    send(&servers[0], "a", Kind::Cumulative, "").await;
    send(&servers[1], "a", Kind::Cumulative, "1").await;
    until("the handler has run", || survey.is_reminded()).await;
    tokio::time::sleep(Duration::from_secs(1)).await;
    send(&servers[0], "a", Kind::End, "").await;
    assert_eq!(survey.events(), ["greet", "left crop"]);
}

#[tokio::test]
async fn after_a_server_has_died_it_runs_before_the_next_call() {
    for (may_resume, age, answers, expected) in [
        (false, 0, &[][..], &["left acres", "greet"][..]),
        (true, 200, &[], &["left acres"]),
        (true, 0, &["2"], &["left acres", "greet"]),
        (true, 0, &["1"], &[]),
    ] {
        let survey = Survey::default();
        walk(&survey.server(|_| {}), "a", &["1", "1"]).await;
        survey.events();
        survey.age(age);
        let server = if may_resume {
            survey.server(resuming)
        } else {
            survey.server(|_| {})
        };
        walk(&server, "b", answers).await;
        assert_eq!(survey.events(), expected);
        assert_eq!(survey.is_reminded(), !expected.is_empty());
    }
}

#[tokio::test(start_paused = true)]
async fn a_handler_that_hangs_or_panics_costs_the_next_call_nothing_and_is_not_run_again() {
    for panics in [false, true] {
        let survey = Survey::default();
        let (server, store) = (survey.server(|_| {}), survey.store.clone());
        let reader = survey.engine();
        server.replace_engine(
            survey
                .engine()
                .async_handler(Engine::ABANDONED, move |mut call| {
                    // If the server died now, the next one would find this in the store.
                    let stored = reader.load(&*store, call.session_id()).unwrap();
                    if stored.call.unwrap().is_abandoned {
                        call.data_mut().set("reminded", "yes").unwrap();
                    }
                    assert!(!panics, "a handler's defect");
                    Box::pin(std::future::pending())
                }),
        );
        walk(&server, "a", &["1"]).await;
        assert_eq!(walk(&server, "b", &[]).await, "Survey");
        assert!(survey.is_reminded());
        assert!(
            server
                .metrics()
                .contains("vise_handler_failures_total{symbol=\"_abandoned\"} 1")
        );
    }
}
