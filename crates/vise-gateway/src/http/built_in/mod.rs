//! The gateways that are served without any setting.

mod api;
mod arkesel;
mod hubtel;
mod nalo;

pub(crate) use api::Api;
pub(crate) use arkesel::Arkesel;
pub(crate) use hubtel::Hubtel;
pub(crate) use nalo::Nalo;

use std::collections::BTreeMap;

use serde::Deserialize;
use vise_config::ConfigError;

use crate::http::described::Description;

/// The name of each built-in gateway that is a description, and its text as `vise.toml` would hold it.
pub const DESCRIPTIONS: &[(&str, &str)] = &[
    ("africastalking", include_str!("africastalking.toml")),
    ("flares", include_str!("flares.toml")),
    ("infobip", include_str!("infobip.toml")),
    ("truroute", include_str!("truroute.toml")),
];

pub(crate) fn descriptions() -> Result<BTreeMap<String, Description>, ConfigError> {
    #[derive(Deserialize)]
    struct File {
        server: Server,
    }
    #[derive(Deserialize)]
    struct Server {
        gateways: BTreeMap<String, Description>,
    }

    let text: String = DESCRIPTIONS.iter().map(|(_, text)| *text).collect();
    let file: File = toml::from_str(&text).map_err(|error| ConfigError::new(error.to_string()))?;
    Ok(file.server.gateways)
}
