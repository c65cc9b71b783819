use http::header::CONTENT_TYPE;
use http::{HeaderValue, Response};
use serde::Serialize;

use crate::http::charset::Charset;
use crate::http::fields::{Fields, Name, Syntax};
use crate::reply::Reply;
use crate::request::{Kind, Request};

/// There is room for a usual reply in so many bytes, so that writing it allocates once.
pub(crate) const USUAL_REPLY_BYTES: usize = 512;

/// How one gateway writes its requests, and wants its replies.
pub(crate) trait Format: Send + Sync {
    /// The fields that [`read`](Self::read) and [`write`](Self::write) use.
    fn names(&self) -> &[Name];

    fn syntax(&self) -> (Syntax, Option<Charset>) {
        (Syntax::Json, None)
    }

    /// The number may be left empty in an end notice or a status request.
    fn read<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String>;

    /// Reads a request to the route that takes only end notices.
    fn read_notice<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String> {
        Ok(Request {
            kind: Kind::End,
            ..self.read(fields)?
        })
    }

    fn write(&self, fields: &Fields<'_>, kind: Kind, reply: &Reply) -> Response<Vec<u8>>;
}

/// What is wrong with a request. The message names fields, and never quotes them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub(crate) String);

pub(crate) fn json_response(reply: &impl Serialize) -> Response<Vec<u8>> {
    let mut response = Response::new(Vec::with_capacity(USUAL_REPLY_BYTES));
    // A struct of strings and booleans always serialises.
    let _ = serde_json::to_writer(response.body_mut(), reply);
    response
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}
