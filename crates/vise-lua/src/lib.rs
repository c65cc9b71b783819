#![doc = include_str!("../README.md")]

mod context;
mod error;
mod exchange;
mod handlers;
mod host;
mod http;
mod instance;
mod json;
mod library;
mod limits;
mod meter;
mod pattern;
mod pool;
mod probe;
mod program;
mod reply;
mod report;
mod scripts;
mod values;

pub use error::ScriptError;
pub use handlers::LuaHandlers;
pub use http::{HttpClient, HttpError, HttpFuture, HttpRequest, HttpResponse};
pub use limits::Limits;
pub use scripts::Scripts;
