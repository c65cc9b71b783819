//! What holds for any order of requests.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::rig::Rig;

fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()
        .unwrap()
        .block_on(future)
}

/// A subscriber's calls, each a list of inputs, as the requests that a gateway sends.
fn requests() -> impl Strategy<Value = Vec<(String, String)>> {
    let input = select(
        &[
            "1", "1", "2", "3", "4", "10", "98", "0", "x", "*", "é*1", " 1 ", "\u{7}",
        ][..],
    );
    prop::collection::vec(prop::collection::vec(input, 0..7), 1..5).prop_map(|calls| {
        let of_call = |(call, inputs): (usize, Vec<&'static str>)| {
            // A star as first input cannot be told from a blank answer after a repeated opening.
            let inputs: Vec<_> = inputs
                .into_iter()
                .skip_while(|input| *input == "*")
                .collect();
            (0..=inputs.len()).map(move |typed| (call.to_string(), inputs[..typed].join("*")))
        };
        calls.into_iter().enumerate().flat_map(of_call).collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn repeats_and_late_requests_make_no_difference(requests in requests(), echoes in prop::array::uniform32(any::<Index>())) {
        let (calm, noisy) = (Rig::new("resume = 600"), Rig::new("resume = 600"));
        block_on(async {
            for (sent, (call, text)) in requests.iter().enumerate() {
                let expected = calm.dial(call, text).await;
                assert_eq!(noisy.dial(call, text).await, expected);
                let (old_call, old_text) = echoes[sent].get(&requests[..=sent]);
                noisy.dial(old_call, old_text).await;
                assert_eq!(noisy.dial(call, text).await, expected);
            }
        });
        prop_assert_eq!((noisy.invoked(), noisy.keys()), (calm.invoked(), calm.keys()));
    }

    #[test]
    fn any_text_gets_a_screen_that_fits(steps in prop::collection::vec(("[ab]", "[12*#é ]{0,6}|(?s).{0,300}"), 1..12)) {
        let rig = Rig::new("resume = 600\nservice_codes = ['*1#']");
        for (call, text) in steps {
            let reply = block_on(rig.dial(&call, &text));
            prop_assert!(matches!(&reply[..4], "CON " | "END ") && reply.len() <= 164, "{}", reply);
            prop_assert!(!reply.contains(|c: char| c.is_control() && c != '\n'));
        }
    }
}
