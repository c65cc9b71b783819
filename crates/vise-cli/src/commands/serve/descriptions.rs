//! The `[server.gateways]` tables.

use std::fmt;

use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use vise_app::Folder;
use vise_engine::BuildError;
use vise_gateway::http::{DESCRIPTIONS, Description, check_description};

pub(super) fn built_in(name: &str) -> Result<&'static str, String> {
    let found = DESCRIPTIONS.iter().find(|(known, _)| *known == name);
    found.map(|(_, text)| *text).ok_or_else(|| {
        let names: Vec<_> = DESCRIPTIONS.iter().map(|(known, _)| *known).collect();
        format!(
            "the built-in gateways that are descriptions are {}",
            names.join(", ")
        )
    })
}

/// Refuses a wrong description at its table's line, which only the TOML reader knows.
pub(super) fn check(folder: &Folder) -> Result<(), BuildError> {
    #[derive(Default, Deserialize)]
    struct Server {
        #[serde(default)]
        gateways: Checked,
    }

    folder
        .section("server")
        .map(|Server { gateways: Checked }| ())
}

/// The gateways, each checked while the reader is still at its table.
#[derive(Default)]
struct Checked;

impl<'de> Deserialize<'de> for Checked {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self)
    }
}

impl<'de> Visitor<'de> for Checked {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table of gateways")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut gateways: A) -> Result<Self, A::Error> {
        while let Some(name) = gateways.next_key()? {
            gateways.next_value_seed(Named(name))?;
        }
        Ok(self)
    }
}

struct Named(String);

impl<'de> DeserializeSeed<'de> for Named {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        check_description(&self.0, &Description::deserialize(deserializer)?)
            .map_err(D::Error::custom)
    }
}
