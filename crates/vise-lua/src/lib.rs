#![doc = include_str!("../README.md")]

mod context;
mod error;
mod fields;
mod handlers;
mod http;
mod json;
mod library;
mod limits;
mod messages;
mod meter;
mod pattern;
mod pool;
mod program;
mod reply;
mod request;
mod sandbox;
mod scripts;
mod state;
mod values;

pub use error::ScriptError;
pub use handlers::LuaHandlers;
pub use http::{HttpClient, HttpError, HttpFuture, HttpRequest, HttpResponse};
pub use limits::Limits;
pub use scripts::Scripts;
