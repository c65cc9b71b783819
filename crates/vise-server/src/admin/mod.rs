//! The admin port: an API and a page for back ends and for the people who run the service.

mod context;
mod handlers;
mod listen;
mod page;
mod query;
mod reply;
mod routes;
mod stream;

pub use listen::{AdminListenError, AdminListener};
