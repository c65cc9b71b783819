use std::fmt;
use std::sync::Arc;

use tokio::sync::watch;
use tokio::task::JoinHandle;
use vise_config::{ConfigError, Variables};
use vise_gateway::Service;

use crate::config::{Config, in_link};
use crate::connector::Connector;
use crate::link::Link;
use crate::metrics::Metrics;

/// A service's SMPP links. Make one for each service, since it registers the links' metrics.
pub struct Links(Vec<Arc<Link>>);

impl Links {
    /// Checks the settings, fills in their variables and reads any `tls_ca`. It connects nowhere.
    ///
    /// In the service's metrics and logs, each link is the gateway `smpp:NAME`.
    pub fn new(
        config: &Config,
        service: &Service,
        variables: &Variables<'_>,
    ) -> Result<Self, ConfigError> {
        let metrics = Metrics::default();
        let mut links = Vec::new();
        for (name, written) in &config.links {
            let config = written.resolve(name, variables)?;
            links.push(Arc::new(Link {
                name: name.clone(),
                connector: Connector::new(&config).map_err(|reason| in_link(name, reason))?,
                config: Arc::new(config),
                gateway: service.gateway(&format!("smpp:{name}")),
                metrics: metrics.of_link(name),
            }));
        }
        if !links.is_empty() {
            metrics.register(service);
        }
        Ok(Self(links))
    }

    /// Binds each link, and keeps it bound, in a task on the current tokio runtime.
    pub fn start(&self) -> Running {
        let (stop, signal) = watch::channel(());
        let spawn = |link: &Arc<Link>| tokio::spawn(Arc::clone(link).run(signal.clone()));
        let tasks = self.0.iter().map(spawn).collect();
        Running { stop, tasks }
    }

    /// Whether every link that is `required` is bound.
    pub fn are_ready(&self) -> bool {
        self.0
            .iter()
            .all(|link| is_bound(link) || !link.config.required)
    }

    /// A line for each link, `smpp NAME: bound` or `smpp NAME: down`.
    pub fn status(&self) -> String {
        let line = |link: &Arc<Link>| {
            let state = if is_bound(link) { "bound" } else { "down" };
            format!("smpp {}: {state}\n", link.name)
        };
        self.0.iter().map(line).collect()
    }
}

fn is_bound(link: &Link) -> bool {
    link.metrics.bound.get() == 1
}

impl fmt::Debug for Links {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.0.iter().map(|link| &link.name))
            .finish()
    }
}

/// The tasks of started [`Links`]. Dropping it stops them too, without waiting.
#[derive(Debug)]
#[must_use = "the links stop when this is dropped"]
pub struct Running {
    stop: watch::Sender<()>,
    tasks: Vec<JoinHandle<()>>,
}

impl Running {
    /// Makes the links take no more messages, at once. The future is ready when the turns in
    /// flight are stored, their screens are sent, and every link is unbound.
    pub fn stop(self) -> impl Future<Output = ()> {
        drop(self.stop);
        async move {
            for task in self.tasks {
                // A task that panicked has nothing left to finish.
                let _ = task.await;
            }
        }
    }
}
