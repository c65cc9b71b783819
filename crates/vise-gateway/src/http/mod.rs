//! The formats of the gateways that speak HTTP. A server finds a request's [`Route`], checks who sent
//! it, reads its body, and sends the response that the route gives.

mod built_in;
mod charset;
mod described;
mod fields;
mod format;
mod numbers;
mod path;
mod route;
mod table;

pub use built_in::DESCRIPTIONS;
pub use described::Description;
pub use format::Malformed;
pub use route::Route;
pub use table::{check_description, routes};
