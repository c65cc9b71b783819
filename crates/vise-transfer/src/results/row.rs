use serde::{Serialize, Serializer};
use vise_state::{Language, SavedForm, ValueText};
use vise_store::Submission;

use crate::time::Time;

/// One submission, as results show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The submission's id.
    pub id: String,
    /// When it was saved, as RFC 3339 in UTC.
    pub time: String,
    /// The session id.
    pub subscriber: String,
    /// The language in which the subscriber was served.
    pub language: Option<Language>,
    /// The answers by name, in the order in which they were given. JSON has them as an object.
    #[serde(serialize_with = "as_object")]
    pub answers: Vec<(String, ValueText)>,
    /// Why the answers are missing, if they cannot be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Row {
    /// The row of a stored submission.
    pub fn new(submission: &Submission) -> Self {
        let (language, answers, error) = match SavedForm::decode(submission) {
            Ok(saved) => (saved.language, saved.answers, None),
            Err(error) => (None, Vec::new(), Some(error.to_string())),
        };
        Self {
            id: submission.id.to_string(),
            time: Time::from_millis(submission.time_ms).to_string(),
            subscriber: submission.subscriber.clone(),
            language,
            answers,
            error,
        }
    }
}

fn as_object<S: Serializer>(
    answers: &[(String, ValueText)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(answers.iter().map(|(name, value)| (name, value)))
}
