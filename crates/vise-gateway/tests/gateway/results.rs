use std::time::Duration;

use vise_engine::Store;
use vise_gateway::Kind;
use vise_state::SavedForm;

use crate::survey::{Survey, send, until, walk};

#[tokio::test]
async fn a_submission_is_stored_once_before_its_screen_and_goes_after_its_retention() {
    let survey = Survey::default();
    let stored = || survey.store.latest_submissions("harvest", 9).unwrap();
    let server =
        survey.server(|settings| settings.results_retention = Some(Duration::from_secs(3600)));
    assert_eq!(walk(&server, "a", &["1", "1", "4"]).await, "Thanks");
    assert_eq!(
        SavedForm::decode(&stored()[0]).unwrap().answers,
        [("acres".into(), "4".into())]
    );
    send(&server, "a", Kind::Cumulative, "1*1*4").await;
    assert_eq!(stored().len(), 1);

    let forgetful =
        survey.server(|settings| settings.results_retention = Some(Duration::from_millis(1)));
    forgetful.start_upkeep();
    until("the submission is removed", || stored().is_empty()).await;
}
