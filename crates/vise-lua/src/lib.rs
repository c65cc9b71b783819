#![doc = include_str!("../README.md")]

mod error;
mod handlers;
mod http;
mod limits;
mod scripts;

pub use error::ScriptError;
pub use handlers::LuaHandlers;
pub use http::{HttpClient, HttpError, HttpFuture, HttpRequest, HttpResponse};
pub use limits::Limits;
pub use scripts::Scripts;
