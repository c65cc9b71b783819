use vise_state::{Position, Session};

use crate::{Call, Failure, Outcome};

/// Watches a turn, and may steer it.
///
/// ```
/// use vise_engine::{Application, Engine, Observer, Position, Session, Settings};
///
/// struct Count(usize);
/// impl Observer for Count {
///     fn after(&mut self, _: Position, _: &Session) {
///         self.0 += 1;
///     }
/// }
///
/// let application = Application::builder(Settings::default()).node("root", "MOUT Help 1\nHALT").build()?;
/// let mut count = Count(0);
/// Engine::new(application).begin(&mut Session::new("id"), "").observe(&mut count).run()?;
/// assert_eq!(count.0, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Observer: Send {
    /// Return `false` to hear of handlers only, which lets the instructions run at full speed.
    fn watches_instructions(&self) -> bool {
        true
    }

    /// An instruction is about to run. Flags, language and data may be changed here.
    fn before(&mut self, _position: Position, _session: &mut Session) {}

    /// An instruction has run, with its handler if it has one. A fault skips this.
    fn after(&mut self, _position: Position, _session: &Session) {}

    /// A symbol is about to be resolved. An outcome given here takes the place of the handler.
    fn intercept(&mut self, _call: &mut Call<'_>) -> Option<Outcome> {
        None
    }

    /// A handler, or [`intercept`](Self::intercept) in its place, has given an outcome. What it wrote to
    /// the data is in the session, and the outcome is not applied yet.
    fn replied(&mut self, _symbol: &str, _outcome: &Outcome, _session: &Session) {}

    /// A symbol has been resolved. A reply that the VM rejected counts as a failure.
    fn resolved(&mut self, _symbol: &str, _failure: Option<&Failure>) {}
}
