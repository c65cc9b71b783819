use std::time::Duration;

use futures_util::future::join;

use super::bank::{FAULT, HOME, MARKUP, OFFER};
use super::operator::{Abilities, Message, Operator};
use super::rig::{NUMBER, Rig, asks, ends};
use crate::service::Service;
use crate::settings::Settings;

const PAYMENT: [&str; 5] = ["1", "Amina", "50", "rent", "2580"];
const PAID_ONCE: [&str; 4] = ["payee(Amina)", "amount(50)", "reason(rent)", "pay(2580)"];

/// Tries each fault on a new service, to which `connect` attaches the transport and its operator.
///
/// # Panics
/// It panics at the first fault that has a wrong result.
pub async fn run<O: Operator>(abilities: Abilities, connect: impl AsyncFn(Service) -> O) {
    let with = async |settings| Rig::new(&connect, settings).await;
    let rig = async || with(Settings::default()).await;
    a_star_stays_within_its_input(rig().await).await;
    a_repeat_gets_the_same_reply_and_runs_nothing(rig().await, abilities).await;
    a_repeated_shortcut_pays_once(rig().await).await;
    a_late_request_changes_nothing(rig().await, abilities).await;
    shortcuts_stop_at_an_invalid_input(rig().await).await;
    a_refused_amount_does_not_make_the_pin_the_amount(rig().await).await;
    an_id_can_be_used_again_after_a_last_screen(rig().await).await;
    an_earlier_calls_id_can_be_used_again(rig().await).await;
    if abilities.has_end_notice {
        an_end_notice_closes_the_call_and_frees_its_id(rig().await).await;
    }
    let resuming = Settings {
        resume: Some(Duration::from_secs(600)),
        ..Settings::default()
    };
    a_dropped_call_goes_on_at_its_third_prompt(with(resuming).await).await;
    let hurried = Settings {
        deadline: Duration::from_secs(2),
        ..Settings::default()
    };
    a_silent_back_end_gives_an_error_screen(with(hurried).await).await;
    a_language_is_one_subscribers_own(rig().await).await;
    a_number_in_any_form_is_one_session(rig().await).await;
    a_screen_arrives_as_it_was_drawn(rig().await).await;
}

async fn a_star_stays_within_its_input(rig: Rig<impl Operator>) {
    assert_eq!(
        rig.walk(1, &["1", "a*b", "*", "#", "<é & \"x\">"]).await.1,
        ends("Paid")
    );
    assert_eq!(
        rig.invoked(),
        ["payee(a*b)", "amount(*)", "reason(#)", "pay(<é & \"x\">)"]
    );
}

async fn a_repeat_gets_the_same_reply_and_runs_nothing(
    rig: Rig<impl Operator>,
    abilities: Abilities,
) {
    let mut message = Message::dial(NUMBER, 1, &[]);
    // The dial string is no answer to the first screen, so that has no error line.
    let mut expected = asks(HOME);
    let screens = [
        asks("Payee?"),
        asks("Amount?"),
        asks("Reason?"),
        asks("PIN?"),
        ends("Paid"),
    ];
    let mut steps = PAYMENT.into_iter().zip(screens);
    loop {
        if abilities.marks_repeats || message.answers.is_empty() || expected.end {
            let at_once = join(rig.send(&message), rig.send(&message)).await;
            assert_eq!(at_once, (expected.clone(), expected.clone()), "{message:?}");
            rig.hold_time();
        }
        rig.expect(&message, expected).await;
        let Some((answer, screen)) = steps.next() else {
            break;
        };
        (message, expected) = (message.then(answer), screen);
    }
    assert_eq!(rig.invoked(), PAID_ONCE);
    // Where repeats are not marked, the same answer twice must count twice.
    let (last, _) = rig.walk(2, &["1", "7"]).await;
    rig.expect(
        &last,
        asks(if abilities.marks_repeats {
            "Amount?"
        } else {
            "Reason?"
        }),
    )
    .await;
}

async fn a_repeated_shortcut_pays_once(rig: Rig<impl Operator>) {
    let opening = Message::dial(NUMBER, 1, &PAYMENT);
    assert_eq!(
        join(rig.send(&opening), rig.send(&opening)).await,
        (ends("Paid"), ends("Paid"))
    );
    rig.let_time_pass();
    rig.expect(&opening, ends("Paid")).await;
    assert_eq!(rig.invoked(), PAID_ONCE);
}

async fn a_late_request_changes_nothing(rig: Rig<impl Operator>, abilities: Abilities) {
    let (old, _) = rig.walk(1, &["1"]).await;
    let (new, _) = rig.walk(2, &["1", "Amina", "50"]).await;
    rig.hold_time();
    let before = rig.session();
    let opening = Message::dial(NUMBER, 2, &[]);
    rig.expect(&opening, asks("Reason?")).await;
    if abilities.marks_repeats {
        rig.expect(&opening.then("1").then("Amina"), asks("Reason?"))
            .await;
    }
    rig.expect(&Message::dial(NUMBER, 1, &[]), ends(FAULT))
        .await;
    rig.expect(&old.then("Baraka"), ends(FAULT)).await;
    assert_eq!(rig.session(), before);
    rig.expect(&new.then("rent"), asks("PIN?")).await;
}

async fn shortcuts_stop_at_an_invalid_input(rig: Rig<impl Operator>) {
    let opening = Message::dial(NUMBER, 1, &["1", "7"]);
    rig.expect(&opening, asks("Amount?")).await;
    rig.expect(&opening.then("50"), asks("Reason?")).await;
    let refusal = asks(&format!("invalid input: '77'\n{HOME}"));
    rig.expect(&Message::dial(NUMBER, 2, &["77", "1", "8"]), refusal)
        .await;
    assert_eq!(rig.invoked(), ["payee(7)", "amount(50)"]);
}

async fn a_refused_amount_does_not_make_the_pin_the_amount(rig: Rig<impl Operator>) {
    let opening = Message::dial(NUMBER, 1, &["1", "7", "5", "2580"]);
    rig.expect(&opening, asks("Amount?")).await;
    rig.expect(&opening.then("50"), asks("Reason?")).await;
    assert_eq!(rig.invoked(), ["payee(7)", "amount(5)", "amount(50)"]);
}

async fn an_id_can_be_used_again_after_a_last_screen(rig: Rig<impl Operator>) {
    let (last, _) = rig.walk(1, &PAYMENT).await;
    rig.hold_time();
    rig.expect(&Message::dial(NUMBER, 1, &[]), ends("Paid"))
        .await;
    rig.let_time_pass();
    rig.expect(&last, ends("Paid")).await;
    assert_eq!(rig.walk(1, &["1"]).await.1, asks("Payee?"));
    assert_eq!(rig.invoked(), PAID_ONCE);
}

async fn an_earlier_calls_id_can_be_used_again(rig: Rig<impl Operator>) {
    rig.walk(1, &PAYMENT).await;
    rig.walk(2, &["1"]).await;
    rig.let_time_pass();
    assert_eq!(rig.walk(1, &["1", "Baraka"]).await.1, asks("Amount?"));
}

async fn an_end_notice_closes_the_call_and_frees_its_id(rig: Rig<impl Operator>) {
    let (last, _) = rig.walk(1, &["1"]).await;
    rig.hang_up(&last).await;
    assert!(!rig.session().dialog.is_open());
    rig.hold_time();
    rig.expect(&last.then("Amina"), ends(FAULT)).await;
    rig.expect(&Message::dial(NUMBER, 1, &[]), ends(FAULT))
        .await;
    rig.let_time_pass();
    assert_eq!(rig.walk(1, &["1"]).await.1, asks("Payee?"));
    assert_eq!(rig.invoked(), [""; 0]);
}

async fn a_dropped_call_goes_on_at_its_third_prompt(rig: Rig<impl Operator>) {
    rig.walk(1, &PAYMENT[..3]).await;
    let opening = Message::dial(NUMBER, 2, &[]);
    rig.expect(&opening, asks(OFFER)).await;
    rig.expect(&opening.then("1"), asks("Reason?")).await;
    rig.expect(&opening.then("1").then("rent"), asks("PIN?"))
        .await;
    assert_eq!(rig.invoked(), PAID_ONCE[..3]);
}

async fn a_silent_back_end_gives_an_error_screen(rig: Rig<impl Operator>) {
    let (last, shown) = rig.walk(1, &["3"]).await;
    assert_eq!(shown, ends(FAULT));
    rig.expect(&last, ends(FAULT)).await;
    assert_eq!(rig.invoked(), ["stuck(3)"]);
    assert_eq!(rig.walk(2, &[]).await.1, asks(HOME));
}

async fn a_language_is_one_subscribers_own(rig: Rig<impl Operator>) {
    assert_eq!(rig.walk(1, &["2"]).await.1, asks("Benki\n1:Send"));
    rig.expect(&Message::dial("+254700000002", 2, &[]), asks(HOME))
        .await;
    assert_eq!(rig.walk(3, &[]).await.1, asks("Benki\n1:Send"));
}

async fn a_number_in_any_form_is_one_session(rig: Rig<impl Operator>) {
    let (mut message, _) = rig.walk(1, &[]).await;
    for (number, answer) in [("254700000001", "1"), ("00254700000001", "Amina")] {
        message = Message {
            number,
            ..message.then(answer)
        };
        rig.send(&message).await;
    }
    assert_eq!(rig.invoked(), PAID_ONCE[..1]);
}

async fn a_screen_arrives_as_it_was_drawn(rig: Rig<impl Operator>) {
    assert_eq!(rig.walk(1, &["4"]).await.1, ends(MARKUP));
    assert_eq!(
        rig.walk(2, &["5"]).await.1,
        ends(&("x".repeat(80) + "Ng'ang'a, garcon"))
    );
}
