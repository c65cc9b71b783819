use std::borrow::Cow;
use std::fmt;
use std::pin::Pin;

use vise_state::flow::Row;
use vise_state::{Name, ValueText};

use crate::Call;

/// Gives the content of symbols. For a closure, use [`Engine::handler`](crate::Engine::handler).
pub trait Handler: Send + Sync {
    /// Gives the outcome, now or later.
    fn call<'a>(&'a self, call: Call<'a>) -> Answer<'a>;
}

/// What a handler returns.
pub type Outcome = Result<Reply, Failure>;

/// An [`Outcome`] that has to be waited for.
pub type HandlerFuture<'a> = Pin<Box<dyn Future<Output = Outcome> + Send + 'a>>;

/// A handler's outcome, or the promise of one.
pub enum Answer<'a> {
    /// The handler is done.
    Now(Outcome),
    /// The handler waits for something. An awaited turn awaits it; a blocking turn parks its thread.
    Later(HandlerFuture<'a>),
}

/// Content, and flags to change. A string converts into one. `Debug` leaves out the content.
///
/// ```
/// use vise_engine::Reply;
/// let reply = Reply::new("Wrong PIN").set("wrong_pin").reset(9);
/// assert_eq!(reply.content, "Wrong PIN");
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// The symbol's value.
    pub content: String,
    /// The flags to reset. Resets apply first.
    pub reset: Vec<Flag>,
    /// The flags to set.
    pub set: Vec<Flag>,
    /// In a flow, why the handler refuses, if it does.
    pub refusal: Option<String>,
    /// Whether a flow's `check` accepts the answer.
    pub accepts: bool,
    /// The rows of a flow's `pick`.
    pub rows: Vec<Row>,
    /// The values of a flow's `field` options.
    pub fields: Vec<(Name, ValueText)>,
}

impl Reply {
    /// Content that changes no flag.
    pub fn new(content: impl Into<String>) -> Self {
        Self {
            content: content.into(),
            ..Self::default()
        }
    }

    /// Accepts the answer that a flow's `check` was given.
    pub fn accept() -> Self {
        Self {
            accepts: true,
            ..Self::default()
        }
    }

    /// Refuses, with the reason that a flow shows or binds.
    pub fn refuse(reason: impl Into<String>) -> Self {
        Self {
            refusal: Some(reason.into()),
            ..Self::default()
        }
    }

    /// Gives the rows of a flow's `pick`.
    pub fn rows(rows: impl IntoIterator<Item = Row>) -> Self {
        Self {
            rows: rows.into_iter().collect(),
            ..Self::default()
        }
    }

    /// Also gives the value of a `field` option.
    #[must_use]
    pub fn field(mut self, name: &str, value: impl Into<ValueText>) -> Self {
        self.fields.push((name.into(), value.into()));
        self
    }

    /// Also sets a flag.
    #[must_use]
    pub fn set(mut self, flag: impl Into<Flag>) -> Self {
        self.set.push(flag.into());
        self
    }

    /// Also resets a flag.
    #[must_use]
    pub fn reset(mut self, flag: impl Into<Flag>) -> Self {
        self.reset.push(flag.into());
        self
    }
}

impl From<String> for Reply {
    fn from(content: String) -> Self {
        Self::new(content)
    }
}

impl From<&str> for Reply {
    fn from(content: &str) -> Self {
        Self::new(content)
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Reply({} bytes, reset {:?}, set {:?})",
            self.content.len(),
            self.reset,
            self.set
        )
    }
}

/// A flag, by number or by name. An undeclared name makes the reply a failure with status 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flag {
    /// 0 to 1023.
    Number(u32),
    /// A declared name, or a built-in one such as `TERMINATE`.
    Name(Cow<'static, str>),
}

impl From<u32> for Flag {
    fn from(number: u32) -> Self {
        Self::Number(number)
    }
}

impl From<&'static str> for Flag {
    fn from(name: &'static str) -> Self {
        Self::Name(name.into())
    }
}

impl From<String> for Flag {
    fn from(name: String) -> Self {
        Self::Name(name.into())
    }
}

/// A handler's failure. Any error converts into one with status 0, so `?` works in handlers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The number in the error line.
    pub status: i64,
    /// What happened. It goes to the log, never to the screen.
    pub cause: Option<String>,
}

impl Failure {
    /// A failure with a status of the application's choosing.
    pub fn status(status: i64) -> Self {
        Self {
            status,
            cause: None,
        }
    }

    /// A failure with status 0 and a cause for the log.
    pub fn because(cause: impl Into<String>) -> Self {
        Self {
            status: 0,
            cause: Some(cause.into()),
        }
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::because(error.to_string())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Some(cause) => write!(
                f,
                "status {}: {}",
                self.status,
                vise_asm::escape_controls(cause)
            ),
            None => write!(f, "status {}", self.status),
        }
    }
}
