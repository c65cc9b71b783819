use std::net::IpAddr;

use vise_gateway::Service;

use crate::config::Config;
use crate::gateway::Gateway;
use crate::refusal::{Refusal, RefusalLog};

/// What every connection of a server works with.
pub(crate) struct Shared {
    pub(crate) service: Service,
    pub(crate) config: Config,
    pub(crate) gateways: Vec<Gateway>,
    pub(crate) refusals: RefusalLog,
}

impl Shared {
    pub(crate) fn refused(&self, refusal: Refusal, message: &str, client: Option<IpAddr>) {
        self.service.count_refusal(refusal.label());
        self.refusals.write(refusal, message, client);
    }
}
