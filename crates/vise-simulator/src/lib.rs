#![doc = include_str!("../README.md")]

mod error;
mod finding_path;
mod guard;
mod handler_result;
mod history;
mod limits;
mod phone;
mod project;
mod release;
mod replay;
mod resume;

mod routes;
mod save;
mod screen;
mod simulation;
mod stack;
mod stand_ins;
mod tracer;
mod transcript;
mod turn;
mod view;
mod watch;

pub use release::Release;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::PathBuf;
use std::{fmt, io};

use vise_engine::BuildError;
use vise_state::PhoneCall;

use project::Project;
use simulation::Simulation;

/// The simulator's page, bound to a port and not yet served. Its sessions live in memory.
pub struct Simulator {
    listener: TcpListener,
    address: SocketAddr,
    project: Project,
    call: PhoneCall,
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
            call: PhoneCall::default(),
        })
    }

    /// Gives each new subscriber this call's service code, network and gateway. The page can change them.
    #[must_use]
    pub fn phone_call(mut self, call: PhoneCall) -> Self {
        self.call = call;
        self
    }

    /// Where the page is.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves the page until the future is dropped. It needs a tokio runtime.
    pub async fn serve(self) -> io::Result<()> {
        let listener = tokio::net::TcpListener::from_std(self.listener)?;
        axum::serve(
            listener,
            routes::router(Simulation::new(self.project, self.call)),
        )
        .await
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator")
            .field("address", &self.address)
            .finish_non_exhaustive()
    }
}
