//! The routes of a service, as a server would use them.

use std::collections::BTreeMap;
use std::sync::Arc;

use http::{Response, Uri};
use tokio::time::Instant;
use vise_engine::{Application, Engine, MemoryStore};
use vise_gateway::http::{Description, Route, routes};
use vise_gateway::{Service, Settings};

pub struct Site(Vec<Route>);

/// The gateways in the text of a `vise.toml`.
pub fn descriptions(text: &str) -> Result<BTreeMap<String, Description>, toml::de::Error> {
    type File = BTreeMap<String, BTreeMap<String, BTreeMap<String, Description>>>;
    let mut file: File = toml::from_str(text)?;
    Ok(file
        .remove("server")
        .and_then(|mut server| server.remove("gateways"))
        .unwrap_or_default())
}

/// The block of the manual that describes a gateway.
pub fn from_the_docs(name: &str) -> &'static str {
    let page = include_str!("../../../../docs/describing-gateways.md");
    let blocks = page
        .split("```")
        .filter_map(|block| block.strip_prefix("toml\n"));
    let heading = format!("[server.gateways.{name}]");
    blocks
        .into_iter()
        .find(|block| block.contains(&heading))
        .unwrap()
}

pub fn form(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(fields)
        .finish()
}

impl Site {
    pub fn new(service: &Service, text: &str) -> Self {
        Self(routes(service, &descriptions(text).unwrap()).unwrap())
    }

    /// Its first screen is `first`, and each later one shows the input in brackets.
    pub fn echo(first: &'static str, text: &str) -> Self {
        let application = Application::builder(Default::default())
            .node("root", "LOAD echo 150\nMAP echo\nHALT\nRELOAD echo\nMOVE .")
            .template("root", "{{echo}}");
        let engine = Engine::new(application.build().unwrap()).handler("echo", move |call| {
            Ok(if call.input().is_empty() {
                first.into()
            } else {
                format!("[{}]", call.input()).into()
            })
        });
        let mut settings = Settings::default();
        settings.paging_keys = vec!["98".into(), "0".into()];
        Self::new(
            &Service::new(engine, Arc::new(MemoryStore::new()), settings).unwrap(),
            text,
        )
    }

    /// Sends a request to a path below `/gateway/`, or to one that starts with a slash.
    pub async fn send(
        &self,
        target: &str,
        body: impl AsRef<[u8]>,
    ) -> Result<Response<Vec<u8>>, String> {
        let prefix = if target.starts_with('/') {
            ""
        } else {
            "/gateway/"
        };
        let uri: Uri = [prefix, target].concat().parse().unwrap();
        let route = self
            .0
            .iter()
            .find(|route| route.matches(uri.path()))
            .ok_or("no route")?;
        route
            .answer(&uri, body.as_ref(), Instant::now())
            .await
            .map_err(|error| error.to_string())
    }

    pub async fn text(&self, target: &str, body: impl AsRef<[u8]>) -> String {
        String::from_utf8(self.send(target, body).await.unwrap().into_body()).unwrap()
    }

    pub async fn json(&self, target: &str, body: serde_json::Value) -> serde_json::Value {
        serde_json::from_str(&self.text(target, body.to_string()).await).unwrap()
    }
}

/// The text of the first element of this name, as another parser than the gateway's reads it.
pub fn element(xml: &str, name: &str) -> String {
    let document = roxmltree::Document::parse(xml).unwrap();
    let element = document
        .descendants()
        .find(|node| node.has_tag_name(name))
        .unwrap();
    element
        .children()
        .filter_map(|child| child.text())
        .collect()
}
