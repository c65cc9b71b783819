//! What `save` stores. Its body is a version byte, then the language and the answers in bincode.

use crate::record::BINCODE;
use crate::store::{MAX_SUBMISSION_BYTES, Submission, SubmissionId};
use crate::{Language, RecordError, ValueText};

/// One submission of a form.
///
/// ```
/// use vise_state::SavedForm;
/// use vise_state::store::SubmissionId;
///
/// let answers = vec![("county".to_owned(), "ksm".into())];
/// let saved = SavedForm::new("members", SubmissionId(7), 0, "+254700000001", None, answers);
/// assert_eq!(SavedForm::decode(&saved.encode()?)?, saved);
/// # Ok::<(), vise_state::RecordError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SavedForm {
    /// The form's name.
    pub form: String,
    /// It is the same when the turn is tried again, so that a store keeps the submission once.
    pub id: SubmissionId,
    /// When it was saved, in milliseconds since 1970.
    pub time_ms: u64,
    /// The session id.
    pub subscriber: String,
    /// The language in which the subscriber was served.
    pub language: Option<Language>,
    /// The answers by name, in the order in which they were given.
    pub answers: Vec<(String, ValueText)>,
}

impl SavedForm {
    /// The version of the body that [`encode`](Self::encode) writes.
    pub const VERSION: u8 = 1;

    /// The longest name of a form.
    pub const MAX_NAME_BYTES: usize = 255;

    /// A submission with all its parts.
    pub fn new(
        form: impl Into<String>,
        id: SubmissionId,
        time_ms: u64,
        subscriber: impl Into<String>,
        language: Option<Language>,
        answers: Vec<(String, ValueText)>,
    ) -> Self {
        Self {
            form: form.into(),
            id,
            time_ms,
            subscriber: subscriber.into(),
            language,
            answers,
        }
    }

    /// The submission as a store takes it.
    pub fn encode(&self) -> Result<Submission, RecordError> {
        let mut body = vec![Self::VERSION];
        bincode::serde::encode_into_std_write((self.language, &self.answers), &mut body, BINCODE)
            .map_err(|_| RecordError::Damaged("it cannot be encoded"))?;
        if body.len() > MAX_SUBMISSION_BYTES {
            return Err(RecordError::SubmissionTooLarge(body.len()));
        }
        Ok(Submission::new(
            &self.form,
            self.id,
            self.time_ms,
            &self.subscriber,
            body,
        ))
    }

    /// Reads a stored submission.
    pub fn decode(submission: &Submission) -> Result<Self, RecordError> {
        let body = match submission.body.split_first() {
            Some((&Self::VERSION, body)) => body,
            Some((&version, _)) if version > Self::VERSION => {
                return Err(RecordError::NewerSubmission(version));
            }
            _ => return Err(RecordError::Damaged("it has no header")),
        };
        match bincode::serde::decode_from_slice(body, BINCODE) {
            Ok(((language, answers), used)) if used == body.len() => Ok(Self::new(
                &submission.form,
                submission.id,
                submission.time_ms,
                &submission.subscriber,
                language,
                answers,
            )),
            _ => Err(RecordError::Damaged("its body cannot be decoded")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(body: &[u8]) -> Submission {
        Submission::new("poll", SubmissionId(1), 5, "+254700000001", body.to_vec())
    }

    #[test]
    fn a_body_of_version_1_opens() {
        let saved = SavedForm::decode(&stored(b"\x01\x01\x03swa\x01\x03age\x0241")).unwrap();
        assert_eq!(saved.language.map(Language::code), Some("swa"));
        assert_eq!(saved.answers, [("age".to_owned(), "41".into())]);
    }

    #[test]
    fn any_other_body_is_refused() {
        for body in [
            &b""[..],
            b"\x00",
            b"\x02\x00\x00",
            b"\x01\x00\x01",
            b"\x01\x00\x00\x00",
        ] {
            assert!(SavedForm::decode(&stored(body)).is_err(), "{body:?}");
        }
    }
}
