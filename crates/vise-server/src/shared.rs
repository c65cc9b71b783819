use std::net::IpAddr;

use vise_gateway::Service;
use vise_gateway::http::Route;

use crate::config::Config;
use crate::refusal::{Refusal, RefusalLog};

/// What every connection of a server works with.
pub(crate) struct Shared {
    pub(crate) service: Service,
    pub(crate) config: Config,
    pub(crate) routes: Vec<Route>,
    #[cfg(feature = "smpp")]
    pub(crate) links: vise_smpp::Links,
    pub(crate) refusals: RefusalLog,
}

impl Shared {
    pub(crate) fn refused(&self, refusal: Refusal, message: &str, client: Option<IpAddr>) {
        self.service.count_refusal(refusal.label());
        self.refusals.write(refusal, message, client);
    }
}
