use std::collections::BTreeMap;

use serde::Deserialize;
use vise_engine::{Application, BuildError, Engine, Reply, Settings};

#[derive(Deserialize)]
pub(crate) struct Workload {
    size: u32,
    files: BTreeMap<String, String>,
    handlers: BTreeMap<String, Rule>,
    pub(crate) inputs: Vec<String>,
    /// What must answer each input.
    pub(crate) screens: Vec<String>,
}

#[derive(Clone, Deserialize)]
struct Rule {
    content: String,
    #[serde(default)]
    reset: Vec<u32>,
}

impl Workload {
    pub(crate) fn read() -> serde_json::Result<Self> {
        serde_json::from_str(include_str!("wallet_loop.json"))
    }

    /// The application with each node `copies` times, and its statement `rows` times as long.
    pub(crate) fn engine(&self, copies: usize, rows: usize) -> Result<Engine, BuildError> {
        let mut settings = Settings::default();
        settings.layout.size = self.size;
        let mut builder = Application::builder(settings);
        for suffix in (0..copies).map(|copy| {
            if copy == 0 {
                String::new()
            } else {
                copy.to_string()
            }
        }) {
            for (file, text) in &self.files {
                builder = match (file.strip_suffix(".vis"), file.strip_suffix("_menu")) {
                    (Some(node), _) => builder.node(&format!("{node}{suffix}"), text.as_str()),
                    (_, Some(label)) => builder.label(label, text.as_str()),
                    _ => builder.template(&format!("{file}{suffix}"), text.as_str()),
                };
            }
        }
        let mut engine = Engine::new(builder.build()?);
        for (symbol, Rule { mut content, reset }) in self.handlers.clone() {
            if content.contains('\n') {
                content = vec![content; rows].join("\n");
            }
            engine = engine.handler(&symbol, move |_| {
                Ok(reset
                    .iter()
                    .fold(Reply::new(content.clone()), |reply, flag| {
                        reply.reset(*flag)
                    }))
            });
        }
        Ok(engine)
    }
}
