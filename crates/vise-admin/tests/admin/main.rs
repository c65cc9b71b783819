//! The operations on a store in memory. The command's tests run them through a server and on real stores.
#![allow(missing_docs, clippy::unwrap_used)]

mod changes;
mod funnel;

use vise_engine::{Application, FlagDeclaration, Settings};
use vise_flow::Flows;

fn with_flows(text: &str, nodes: &[(&str, &str)]) -> Application {
    let mut settings = Settings::default();
    settings.flags.push(FlagDeclaration::new("locked", 8));
    let mut flows = Flows::new();
    flows.add_file("test.flow", text);
    let mut builder = Application::builder(settings);
    for (name, assembly) in nodes {
        builder = builder.node(name, *assembly);
    }
    flows.add_to(builder).build().unwrap()
}
