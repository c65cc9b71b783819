//! What each link shows in `/metrics`, and its warnings about single PDUs.

use std::fmt::Display;
use std::sync::Arc;

use vise_gateway::Service;
use vise_gateway::prometheus_client::metrics::counter::Counter;
use vise_gateway::prometheus_client::metrics::family::Family;
use vise_gateway::prometheus_client::metrics::gauge::Gauge;

type ByLink = [(&'static str, String); 1];
type ByReason = [(&'static str, String); 2];

#[derive(Default)]
pub(crate) struct Metrics {
    bound: Family<ByLink, Gauge>,
    binds: Family<ByLink, Counter>,
    waiting: Family<ByLink, Gauge>,
    accepted: Family<ByLink, Counter>,
    throttled: Family<ByLink, Counter>,
    lost: Family<ByReason, Counter>,
    ignored: Family<ByReason, Counter>,
}

impl Metrics {
    pub(crate) fn register(&self, service: &Service) {
        service.register_metric(
            "smpp_bound",
            "Whether the link is bound",
            self.bound.clone(),
        );
        service.register_metric(
            "smpp_binds",
            "Binds that the operator accepted",
            self.binds.clone(),
        );
        service.register_metric(
            "smpp_screens_waiting",
            "Screens that wait to be sent",
            self.waiting.clone(),
        );
        service.register_metric(
            "smpp_screens_accepted",
            "Screens that the operator accepted",
            self.accepted.clone(),
        );
        service.register_metric(
            "smpp_throttled",
            "Screens that the operator put off",
            self.throttled.clone(),
        );
        service.register_metric(
            "smpp_screens_lost",
            "Screens that may not have reached the subscriber",
            self.lost.clone(),
        );
        service.register_metric(
            "smpp_pdus_ignored",
            "PDUs from the operator that were not applied",
            self.ignored.clone(),
        );
    }

    pub(crate) fn of_link(&self, name: &str) -> LinkMetrics {
        let label = [("link", name.to_owned())];
        LinkMetrics {
            name: name.into(),
            bound: self.bound.get_or_create_owned(&label),
            binds: self.binds.get_or_create_owned(&label),
            waiting: self.waiting.get_or_create_owned(&label),
            accepted: self.accepted.get_or_create_owned(&label),
            throttled: self.throttled.get_or_create_owned(&label),
            lost: self.lost.clone(),
            ignored: self.ignored.clone(),
        }
    }
}

#[derive(Clone)]
pub(crate) struct LinkMetrics {
    name: Arc<str>,
    pub(crate) bound: Gauge,
    pub(crate) binds: Counter,
    pub(crate) waiting: Gauge,
    pub(crate) accepted: Counter,
    pub(crate) throttled: Counter,
    lost: Family<ByReason, Counter>,
    ignored: Family<ByReason, Counter>,
}

impl LinkMetrics {
    pub(crate) fn count_lost(&self, reason: &'static str, detail: impl Display) {
        self.count(
            &self.lost,
            reason,
            format_args!("a screen may be lost: {detail}"),
        );
    }

    pub(crate) fn count_ignored(&self, reason: &'static str, detail: impl Display) {
        self.count(
            &self.ignored,
            reason,
            format_args!("a PDU is ignored: {detail}"),
        );
    }

    /// Logs only the first, second, fourth, eighth case and so on, so that a flood cannot fill the log.
    fn count(
        &self,
        family: &Family<ByReason, Counter>,
        reason: &'static str,
        warning: impl Display,
    ) {
        let labels = [
            ("link", self.name.to_string()),
            ("reason", reason.to_owned()),
        ];
        let count = family.get_or_create(&labels).inc() + 1;
        if count.is_power_of_two() {
            tracing::warn!(link = &*self.name, count, "{warning}");
        }
    }
}
