//! Each code's failing example, beside its message.

use std::fs;

use vise_audit::{Code, Level};

use crate::{folder, repository, vise};

/// `== CODE` starts an example, `-- FILE` one of its files, and `-- finding` what is printed before the summary.
const EXAMPLES: &str = include_str!("messages.txt");

#[test]
fn every_code_has_an_example_with_its_message() {
    for code in Code::ALL {
        let (files, expected) = example(*code);
        let outcome = vise(folder(files), "check --double-send");
        let (finding, _summary) = outcome
            .stdout
            .rsplit_once("\n\n")
            .unwrap_or_else(|| panic!("{code}: {}{}", outcome.stdout, outcome.stderr));
        assert_eq!(finding, expected.trim_end());
        assert!(
            finding.starts_with(&format!(
                "{}[{code}]",
                code.default_level().max(Level::Warning)
            )),
            "{finding}"
        );
        assert_eq!(
            outcome.status,
            i32::from(code.default_level() == Level::Error),
            "{code}"
        );
    }
}

#[test]
fn every_code_has_an_entry_in_the_docs() {
    let page = fs::read_to_string(repository().join("docs/check.md")).unwrap();
    for code in Code::ALL {
        assert!(
            page.contains(&format!("| `{code}` | {} |", code.default_level())),
            "{code}"
        );
    }
}

fn example(code: Code) -> (Vec<(String, String)>, String) {
    let (_, rest) = EXAMPLES
        .split_once(&format!("== {code}\n"))
        .unwrap_or_else(|| panic!("{code} has no example"));
    let text = format!("\n{}", rest.split("\n== ").next().unwrap());
    let parts = text
        .split("\n-- ")
        .skip(1)
        .map(|part| part.split_once('\n').unwrap());
    let mut files: Vec<_> = parts
        .map(|(name, text)| (name.to_owned(), text.to_owned()))
        .collect();
    let (_, expected) = files.pop().unwrap();
    // These two are too large to write out.
    match code {
        Code::TooDeep => {
            files.extend((2..129).map(|n| (format!("n{n}.vis"), format!("MOVE n{}", n + 1))))
        }
        Code::TooLong => files.push(("root.vis".into(), "MSINK\n".repeat(10_000) + "HALT")),
        _ => {}
    }
    (files, expected)
}
