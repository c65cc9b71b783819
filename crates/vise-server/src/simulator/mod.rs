//! The phone in the browser behind `vise dev`. It shows sessions unmasked and writes files, so it has a
//! listener of its own, on loopback only, and no part in a [`Server`](crate::Server).
//!
//! ```
//! use vise_engine::{Application, Engine, Settings};
//! use vise_server::simulator::{Release, Simulator};
//!
//! let simulator = Simulator::bind(0, "shop", || {
//!     let application = Application::builder(Settings::default()).node("root", "MOUT Help 1\nHALT").build()?;
//!     Ok(Release::new(Engine::new(application)))
//! })?;
//! assert!(simulator.address().ip().is_loopback());
//! // On a tokio runtime: simulator.serve().await
//! # Ok::<(), std::io::Error>(())
//! ```

mod bench;
mod error;
mod guard;
mod phone;
mod project;
mod replay;
mod resume;
mod routes;
mod save;
mod tracer;
mod transcript;
mod turn;
mod view;
mod watch;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::PathBuf;
use std::{fmt, io};

use vise_audit::CheckOptions;
use vise_engine::{BuildError, Engine};

use bench::Bench;
use project::Project;

/// The simulator's page, bound to a port and not yet served. Its sessions live in memory.
pub struct Simulator {
    listener: TcpListener,
    address: SocketAddr,
    project: Project,
}

impl Simulator {
    /// Takes a port of 127.0.0.1; 0 takes a free one.
    ///
    /// `load` is called when the page opens, and again whenever a file in `folder` has changed. Its
    /// errors appear in the page. Transcripts are saved in the folder's `tests/`.
    pub fn bind(
        port: u16,
        folder: impl Into<PathBuf>,
        load: impl FnMut() -> Result<Release, BuildError> + Send + 'static,
    ) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        listener.set_nonblocking(true)?;
        Ok(Self {
            address: listener.local_addr()?,
            listener,
            project: Project::new(folder.into(), Box::new(load)),
        })
    }

    /// Where the page is.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves the page until the future is dropped. It needs a tokio runtime.
    pub async fn serve(self) -> io::Result<()> {
        let listener = tokio::net::TcpListener::from_std(self.listener)?;
        axum::serve(listener, routes::router(Bench::new(self.project))).await
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator")
            .field("address", &self.address)
            .finish_non_exhaustive()
    }
}

/// One reading of an application.
#[derive(Clone, Debug)]
pub struct Release {
    live: Engine,
    offline: Engine,
    check: CheckOptions,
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

    /// What the check assumes and reports.
    #[must_use]
    pub fn check_options(mut self, options: CheckOptions) -> Self {
        self.check = options;
        self
    }
}
