#![no_main]

use std::sync::LazyLock;

use vise_engine::{Application, Settings};
use vise_flow::Flows;

const QUESTIONS: &str = r#"flow root
  ask a text 0..20 "?"
  ask b digits 2..9 "?"
  ask c number 0..999999999999999999 "?"
  ask d money 0.50..70000 "?"
  ask e phone "?"
  ask f date "?"
  ask g date today-120y..today+43w "?"
  end "."
"#;

static APPLICATIONS: LazyLock<[Application; 2]> = LazyLock::new(|| {
    [("KE", '.'), ("DE", ',')].map(|(country, mark)| {
        let (mut settings, mut flows) = (Settings::default(), Flows::new());
        (settings.country, settings.decimal_mark) = (Some(country.into()), mark);
        flows.add_file("app.flow", QUESTIONS);
        flows
            .add_to(Application::builder(settings))
            .build()
            .unwrap()
    })
});

// An answer's shown form is within its size, and gives the same value if it is typed again.
libfuzzer_sys::fuzz_target!(|input: &str| {
    for program in APPLICATIONS.iter().map(Application::program) {
        for instruction in program.flow(program.root()).unwrap() {
            let vise_vm::flow::Instruction::Ask(ask) = instruction else {
                continue;
            };
            let read = |input| ask.reader.read(input, 1_800_000_000_000);
            if let Ok(answer) = read(input.trim()) {
                let shown = answer.shown.as_ref().unwrap_or(&answer.value);
                assert!(shown.chars().count() <= ask.reader.size() as usize);
                assert_eq!(read(shown).unwrap().value.as_str(), answer.value.as_str());
            }
        }
    }
});
