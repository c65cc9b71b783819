use serde::Deserialize;
use vise_engine::Language;

/// The parts of a finding that say how to reach it.
#[derive(Deserialize)]
pub(crate) struct FindingPath {
    pub(crate) severity: String,
    pub(crate) file: Option<String>,
    pub(crate) line: Option<u32>,
    pub(crate) language: Option<Language>,
    pub(crate) service_code: Option<String>,
    pub(crate) inputs: Vec<String>,
    pub(crate) flags: Vec<String>,
    pub(crate) failing: Vec<String>,
    #[serde(default)]
    pub(crate) refusing: Vec<String>,
    #[serde(default)]
    pub(crate) conditions: Vec<String>,
    /// A value for each name in the conditions, such that they hold.
    #[serde(default)]
    pub(crate) values: Vec<(String, String)>,
    pub(crate) node: Option<String>,
}
