use std::fmt;
use std::str::FromStr;

use crate::checks::{check_id, check_name};
use crate::error::StoreError;
use crate::limits::{MAX_SUBMISSION_BYTES, MAX_TIME_MS};

/// One filled-in form, as a store holds it.
///
/// ```
/// use vise_store::{MemoryStore, Store, Submission, SubmissionId};
///
/// let store = MemoryStore::new();
/// let id = SubmissionId(7);
/// let first = Submission::new("harvest", id, 1_800_000_000_000, "+254700000001", b"maize".into());
/// assert!(store.add_submission(&first)?);
///
/// // A retried turn has the same id, so it adds nothing.
/// let retried = Submission::new("harvest", id, 1_800_000_002_000, "+254700000001", b"maize".into());
/// assert!(!store.add_submission(&retried)?);
/// assert_eq!(store.latest_submissions("harvest", 10)?, [first]);
/// # Ok::<(), vise_store::StoreError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Submission {
    /// The form's name.
    pub form: String,
    /// Tells this submission from the others of its form.
    pub id: SubmissionId,
    /// When it was made, in milliseconds since the Unix epoch.
    pub time_ms: u64,
    /// The session id of the subscriber who made it.
    pub subscriber: String,
    /// The answers, in an encoding that the store does not read.
    pub body: Vec<u8>,
}

impl Submission {
    /// A submission with these fields.
    pub fn new(
        form: impl Into<String>,
        id: SubmissionId,
        time_ms: u64,
        subscriber: impl Into<String>,
        body: Vec<u8>,
    ) -> Self {
        Self {
            form: form.into(),
            id,
            time_ms,
            subscriber: subscriber.into(),
            body,
        }
    }

    /// Checks every field against the limits that all stores share.
    pub fn check(&self) -> Result<(), StoreError> {
        check_name(&self.form)?;
        check_id(&self.subscriber)?;
        if self.time_ms > MAX_TIME_MS {
            return Err(StoreError::BadSubmissionTime);
        }
        match self.body.len() {
            0..=MAX_SUBMISSION_BYTES => Ok(()),
            bytes => Err(StoreError::SubmissionTooLarge { bytes }),
        }
    }
}

/// Leaves out the subscriber and the answers, which are private.
impl fmt::Debug for Submission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (form, id, time_ms, bytes) = (&self.form, self.id, self.time_ms, self.body.len());
        write!(f, "Submission({form:?}, {id}, at {time_ms}, {bytes} bytes)")
    }
}

/// A submission's id, which is written as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SubmissionId(pub u128);

impl fmt::Display for SubmissionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl FromStr for SubmissionId {
    type Err = StoreError;

    fn from_str(text: &str) -> Result<Self, StoreError> {
        let is_hex = text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let number = u128::from_str_radix(text, 16).ok().filter(|_| is_hex);
        number.map(Self).ok_or(StoreError::BadSubmissionId)
    }
}

/// A form that has submissions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Form {
    /// The form's name.
    pub name: String,
    /// How many submissions the store holds.
    pub submissions: u64,
}

impl Form {
    /// A form with this many submissions.
    pub fn new(name: impl Into<String>, submissions: u64) -> Self {
        let name = name.into();
        Self { name, submissions }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_exactly_32_hexadecimal_digits() {
        let text = "000000000000000000000000000000fe";
        assert_eq!(text.parse::<SubmissionId>().unwrap(), SubmissionId(254));
        assert_eq!(SubmissionId(254).to_string(), text);
        for bad in ["", "fe", &text.replacen('0', "+", 1), &format!("0{text}")] {
            assert!(bad.parse::<SubmissionId>().is_err(), "{bad}");
        }
    }
}
