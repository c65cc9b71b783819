use vise_audit::CheckOptions;
use vise_audit::transcript::Setup;
use vise_engine::Engine;

/// One reading of an application.
#[derive(Clone, Debug)]
pub struct Release {
    pub(crate) live: Engine,
    pub(crate) offline: Engine,
    pub(crate) check: CheckOptions,
}

impl Release {
    /// An application whose engine answers the phone.
    pub fn new(engine: Engine) -> Self {
        Self {
            live: engine.clone(),
            offline: engine,
            check: CheckOptions::default(),
        }
    }

    /// The same application with handlers that cannot reach a back end, for all that the simulator
    /// plays by itself: findings, transcripts, and a call after a reload. Without it, the one engine does both.
    #[must_use]
    pub fn offline(mut self, engine: Engine) -> Self {
        self.offline = engine;
        self
    }

    /// What the check assumes and reports. A service code among its roots starts the phone's calls there too.
    #[must_use]
    pub fn check_options(mut self, options: CheckOptions) -> Self {
        self.check = options;
        self
    }

    /// What transcripts are played with. It also knows the root of each service code.
    pub(crate) fn setup(&self) -> Setup {
        Setup::default().roots(self.check.roots.clone())
    }
}
