//! Which gateways are served, and where.

use std::collections::BTreeMap;
use std::sync::Arc;

use http::Method;
use vise_config::ConfigError;

use crate::http::built_in::{self, Api, Arkesel, Hubtel, Nalo};
use crate::http::described::{Described, Description};
use crate::http::format::Format;
use crate::http::path;
use crate::http::route::Route;
use crate::service::Service;

/// The names that a description cannot take. One of any other built-in name replaces that gateway.
const RESERVED: [&str; 5] = ["africastalking", "hubtel", "arkesel", "nalo", "api"];

/// The routes of the built-in gateways, of the JSON API, and of the gateways that are described by name.
pub fn routes(
    service: &Service,
    descriptions: &BTreeMap<String, Description>,
) -> Result<Vec<Route>, ConfigError> {
    let coded = |name: &str, path: &str, format: Arc<dyn Format>| Route {
        gateway: service.gateway(name),
        path: path.into(),
        methods: vec![Method::POST],
        format,
        xml_format: None,
        takes_only_notices: false,
        numbers: None,
    };
    let mut routes = vec![
        coded("hubtel", "/gateway/hubtel", Arc::new(Hubtel::new())),
        coded("arkesel", "/gateway/arkesel", Arc::new(Arkesel::new())),
        coded("nalo", "/gateway/nalo", Arc::new(Nalo::new())),
        coded("api", "/v1/turn", Arc::new(Api::new())),
        Route {
            takes_only_notices: true,
            ..coded("api", "/v1/end", Arc::new(Api::new()))
        },
    ];
    let mut all = built_in::descriptions()?;
    for (name, description) in descriptions {
        check_description(name, description)?;
        all.insert(name.clone(), description.clone());
    }
    for (name, description) in &all {
        let format = compile(name, description)?;
        let xml_format = description
            .xml
            .as_ref()
            .map(|xml| compile(name, xml))
            .transpose()?;
        let may_lack_numbers = [Some(description), description.xml.as_deref()]
            .into_iter()
            .flatten()
            .any(Description::may_lack_numbers);
        let route = Route {
            methods: description.methods(),
            xml_format,
            numbers: may_lack_numbers.then(Arc::default),
            ..coded(name, &format!("/gateway/{name}"), format)
        };
        match &description.path {
            Some(below) => routes.push(Route {
                path: format!("{}/{below}", route.path),
                ..route
            }),
            None => {
                let path = format!("{}/events", route.path);
                routes.extend([
                    route.clone(),
                    Route {
                        path,
                        takes_only_notices: true,
                        ..route
                    },
                ]);
            }
        }
    }
    Ok(routes)
}

/// Says what is wrong with a gateway's name or description, if anything is. [`routes`] does so too.
pub fn check_description(name: &str, description: &Description) -> Result<(), ConfigError> {
    if !path::is_plain(name) || RESERVED.contains(&name) {
        return Err(ConfigError::new(format!(
            "a gateway cannot be named {name:?}; use letters, digits, `_` and `-`, and none of {}",
            RESERVED.join(", ")
        )));
    }
    compile(name, description)?;
    description
        .xml
        .iter()
        .try_for_each(|xml| compile(name, xml).map(drop))
}

fn compile(name: &str, description: &Description) -> Result<Arc<dyn Format>, ConfigError> {
    match Described::new(description) {
        Ok(format) => Ok(Arc::new(format)),
        Err(what) => Err(ConfigError::new(format!("gateway `{name}` {what}"))),
    }
}
