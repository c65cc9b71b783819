#![no_main]

use std::fs;

use vise_engine::{Engine, Session};

const FLOW: &str = "flow root\n  pick ward from wards \"Ward?\"\n  end \"{{ward}}\"\n";

// The input is the file wards.csv. Its first row is chosen, after a turn of the page and back.
libfuzzer_sys::fuzz_target!(|csv: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("app.flow"), FLOW).unwrap();
    fs::write(folder.path().join("vise.toml"), "size = 80").unwrap();
    fs::write(folder.path().join("wards.csv"), csv).unwrap();
    let engine = match vise_app::load(&folder) {
        Ok(application) => Engine::new(application),
        Err(error) => return assert!(error.to_string().contains("wards.csv"), "{error}"),
    };
    let (layout, mut session) = (&engine.application().settings().layout, Session::new("id"));
    for input in ["", "88", "77", "1"] {
        if let Ok(screen) = engine.turn(&mut session, input) {
            assert!(layout.measure(&screen.text).fits());
        }
    }
});
