use std::fmt;
use std::sync::Arc;

use http::header::{CACHE_CONTROL, RETRY_AFTER};
use http::{HeaderValue, Method, Response, StatusCode, Uri};
use tokio::time::Instant;

use crate::http::fields::{Fields, Source};
use crate::http::format::{Format, Malformed};
use crate::http::numbers::RecentNumbers;
use crate::http::path;
use crate::reply::Reply;
use crate::request::{Kind, Request};
use crate::service::Gateway;

/// A path at which one gateway's requests are answered.
#[derive(Clone)]
pub struct Route {
    pub(crate) gateway: Gateway,
    pub(crate) path: String,
    pub(crate) methods: Vec<Method>,
    pub(crate) format: Arc<dyn Format>,
    /// The format for bodies in XML, if the gateway has a second one for those.
    pub(crate) xml_format: Option<Arc<dyn Format>>,
    pub(crate) takes_only_notices: bool,
    /// This is kept only for gateways whose requests may lack the number.
    pub(crate) numbers: Option<Arc<RecentNumbers>>,
}

impl Route {
    /// The path. A segment such as `{id}` stands for any text.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Whether a request's path is this route's.
    pub fn matches(&self, path: &str) -> bool {
        path == self.path || self.has_fields() && path::matches(&self.path, path)
    }

    /// The methods that it takes.
    pub fn methods(&self) -> &[Method] {
        &self.methods
    }

    /// Reads a request, has it [exchanged](Gateway::exchange), and writes the reply. The status is
    /// 200, or 503 if `max_turns` are in flight.
    pub async fn answer(
        &self,
        uri: &Uri,
        body: &[u8],
        arrived: Instant,
    ) -> Result<Response<Vec<u8>>, Malformed> {
        let source = Source::new(uri.query().unwrap_or(""), body);
        let format = self
            .xml_format
            .as_ref()
            .filter(|_| source.is_xml())
            .unwrap_or(&self.format);
        let mut fields = Fields::new(format.names());
        let (syntax, charset) = format.syntax();
        source
            .read(syntax, charset, &mut fields)
            .map_err(Malformed)?;
        if self.has_fields() {
            path::read(&self.path, uri.path(), &mut fields);
        }
        let request = if self.takes_only_notices {
            format.read_notice(&fields)
        } else {
            format.read(&fields)
        };
        let request = request.map_err(Malformed)?;
        let reply = self.exchange(request, arrived).await;
        let mut response = format.write(&fields, request.kind, &reply);
        if reply.is_refused {
            *response.status_mut() = StatusCode::SERVICE_UNAVAILABLE;
            response
                .headers_mut()
                .insert(RETRY_AFTER, HeaderValue::from_static("1"));
        }
        if self.methods.contains(&Method::GET) {
            response
                .headers_mut()
                .insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
        }
        Ok(response)
    }

    async fn exchange(&self, request: Request<'_>, arrived: Instant) -> Reply {
        let recent = self.numbers.as_ref().zip(request.call_id);
        let remembered;
        let number = if request.number.is_empty() {
            remembered = recent.and_then(|(numbers, call_id)| numbers.of(call_id));
            remembered.as_deref()
        } else {
            if let Some((numbers, call_id)) = recent {
                numbers.remember(call_id, request.number);
            }
            Some(request.number)
        };
        match number {
            Some(number) => {
                self.gateway
                    .exchange(&Request { number, ..request }, arrived)
                    .await
            }
            None if request.kind == Kind::End => Reply::none(),
            None => Reply::fault(self.gateway.service().engine().application(), None),
        }
    }

    fn has_fields(&self) -> bool {
        self.path.contains('{')
    }
}

impl fmt::Debug for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Route")
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}
