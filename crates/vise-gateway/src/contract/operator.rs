/// The code that every call of the suite dials. It is in the service's settings.
pub const SERVICE_CODE: &str = "*415*33#";

/// The network's side of one protocol.
pub trait Operator {
    /// Sends a message, and gives the screen that answers it. For [`Step::HangUp`] there need be none.
    ///
    /// The suite may send the same message several times at once, and expects a screen for each.
    fn send(&self, message: &Message) -> impl Future<Output = Option<Shown>>;
}

/// What a protocol can say. By default it says neither.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Abilities {
    /// Whether a repeat in the middle of a call can be told from a new answer.
    pub marks_repeats: bool,
    /// Whether it has an end notice.
    pub has_end_notice: bool,
}

impl Abilities {
    /// Sets [`marks_repeats`](Self::marks_repeats).
    #[must_use]
    pub fn marking_repeats(self) -> Self {
        Self {
            marks_repeats: true,
            ..self
        }
    }

    /// Sets [`has_end_notice`](Self::has_end_notice).
    #[must_use]
    pub fn with_end_notice(self) -> Self {
        Self {
            has_end_notice: true,
            ..self
        }
    }
}

/// One request of a call, with all that any protocol needs to write it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The subscriber's number.
    pub number: &'static str,
    /// The call's id. It is below 100.
    pub call: u8,
    /// What the subscriber has just done.
    pub step: Step,
    /// The inputs that were dialled after the service code.
    pub shortcuts: Vec<&'static str>,
    /// The answers so far. For [`Step::Answer`], the last is the new one.
    pub answers: Vec<&'static str>,
}

/// What a subscriber does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The subscriber dials.
    Dial,
    /// The subscriber answers a screen.
    Answer,
    /// The call is over before its last screen.
    HangUp,
}

/// What a subscriber sees.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shown {
    /// The screen.
    pub text: String,
    /// Whether the call ends with it.
    pub end: bool,
}

impl Message {
    /// What was dialled, such as `*415*33*1#`.
    pub fn dial_string(&self) -> String {
        let parts = [&[SERVICE_CODE.trim_end_matches('#')], &self.shortcuts[..]].concat();
        parts.join("*") + "#"
    }

    /// The dial string at first, and after that the latest answer.
    pub fn latest(&self) -> String {
        self.answers
            .last()
            .map_or_else(|| self.dial_string(), |answer| (*answer).to_owned())
    }

    /// The shortcuts and the answers, joined by `*`.
    pub fn inputs_so_far(&self) -> String {
        [&self.shortcuts[..], &self.answers[..]].concat().join("*")
    }

    /// The request's number within its call, from 1.
    pub fn sequence(&self) -> usize {
        self.answers.len() + 1 + usize::from(self.step == Step::HangUp)
    }

    pub(super) fn dial(number: &'static str, call: u8, shortcuts: &[&'static str]) -> Self {
        Self {
            number,
            call,
            step: Step::Dial,
            shortcuts: shortcuts.into(),
            answers: Vec::new(),
        }
    }

    /// The message of this call that gives one more answer.
    pub(super) fn then(&self, answer: &'static str) -> Self {
        Self {
            step: Step::Answer,
            answers: [&self.answers[..], &[answer]].concat(),
            ..self.clone()
        }
    }
}
