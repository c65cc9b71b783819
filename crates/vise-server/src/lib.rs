//! Serves an application to gateways.
