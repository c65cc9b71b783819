#![no_main]

use vise_audit::transcript::{Coverage, Transcript};
use vise_fuzz::ENGINE;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = vise_app::text::decode(bytes) else {
        return;
    };
    let Ok(transcript) = text.parse::<Transcript>() else {
        return;
    };
    if let Some(updated) = transcript.run(&ENGINE, &mut Coverage::default()).updated {
        let again = updated
            .parse::<Transcript>()
            .unwrap()
            .run(&ENGINE, &mut Coverage::default());
        assert_eq!(again.mismatches, [], "an updated transcript must pass");
    }
});
