use vise_engine::{Application, Engine};

use crate::{play, settings, with_flows};

fn swahili(question: &str) -> Engine {
    let (swa, mut settings) = ("swa".parse().unwrap(), settings());
    settings.language = Some(swa);
    let texts = [
        ("Crop?", "Zao?"),
        ("Maize", "Mahindi"),
        ("Back", "Rudi"),
        ("Bags of {{crop}}?\nUp to 9.", question),
        (
            "Enter a number from {{min}} to {{max}}.",
            "Weka {{min}} hadi {{max}}.",
        ),
    ];
    let builder = texts.into_iter().fold(
        Application::builder(settings),
        |builder, (text, translated)| builder.translation(swa, text, translated),
    );
    let source = "flow root\n  pick crop \"Crop?\"\n    m \"Maize\"\n  ask bags number 1..9 \"Bags of {{crop}}?\"\n    \"Up to 9.\"\n  end \".\"";
    Engine::new(with_flows(builder, source).build().unwrap())
}

#[test]
fn one_catalogue_translates_texts_labels_and_reasons() {
    assert_eq!(
        play(&swahili("Magunia ya {{crop}}?"), &["mahindi", "x"]).text,
        "Weka 1 hadi 9.\nMagunia ya Mahindi?\n0:Rudi"
    );
}

#[test]
fn a_translation_that_names_something_else_is_left_out_with_a_warning() {
    let engine = swahili("Magunia ya {{zao}}?");
    assert_eq!(
        play(&engine, &["1"]).text,
        "Bags of Mahindi?\nUp to 9.\n0:Rudi"
    );
    let [warning] = engine.application().warnings() else {
        panic!("one warning")
    };
    assert!(
        warning.message.contains("it names `zao`") && warning.line == Some(4),
        "{warning}"
    );
}
