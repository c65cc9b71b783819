//! What handlers learn of a call, and where each code starts.

use vise_gateway::{Kind, Service, Settings};

use crate::survey::{Survey, resuming, send};

#[tokio::test]
async fn handlers_get_the_code_in_every_turn_and_never_a_part_that_may_be_input() {
    let survey = Survey::default();
    let server = survey.server(|settings| settings.service_codes = vec!["384*9".into()]);
    for (dialled, code) in [
        ("*384*9#", "*384*9#"),
        ("*123#", "*123#"),
        ("*123*2580#", "-"),
    ] {
        send(&server, dialled, Kind::Opening, dialled).await;
        assert_eq!(
            send(&server, dialled, Kind::Input, "2").await,
            format!("{code} 63902 acme")
        );
    }
}

#[tokio::test]
async fn a_code_starts_at_its_root_and_resumes_only_a_dialog_of_that_root() {
    let survey = Survey::default();
    let server = survey.server(|settings| {
        resuming(settings);
        settings.roots.insert("*384*9#".into(), "about".into());
    });
    assert_eq!(
        send(&server, "a", Kind::Opening, "*384*9*1#").await,
        "Acres?"
    );
    assert!(
        send(&server, "b", Kind::Opening, "*384*9#")
            .await
            .starts_with("Go on")
    );
    assert_eq!(
        send(&server, "b", Kind::Input, "2").await,
        "*384*9# 63902 acme"
    );
    send(&server, "b", Kind::Input, "1").await;
    assert_eq!(send(&server, "c", Kind::Opening, "*384#").await, "Survey");
}

#[test]
fn a_root_must_be_a_node_that_has_code() {
    let survey = Survey::default();
    for (code, root, message) in [
        ("*1#", "abuot", "no node"),
        ("*1#", "missing", "no node"),
        ("about", "about", "no service code"),
    ] {
        let mut settings = Settings::default();
        settings.roots.insert(code.into(), root.into());
        let error = Service::new(survey.engine(), survey.store.clone(), settings).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
