use std::sync::Arc;

use bytes::Bytes;
use http_body_util::Full;
use hyper::http::{HeaderValue, Method, Request};
use vise_lua::{HttpClient, HttpError, HttpFuture, HttpRequest, HttpResponse};

use crate::client::{Client, IDEMPOTENCY_KEY, Limits, add_header, parse_url};
use crate::hosts::Hosts;
use vise_config::{ConfigError, Variables};

/// What Lua handlers get of the outside world.
pub(crate) struct LuaAccess {
    pub(crate) secrets: Vec<(String, String)>,
    hosts: Hosts,
    limits: Limits,
    client: Arc<Client>,
}

impl LuaAccess {
    pub(crate) fn new(
        secrets: &[String],
        variables: &Variables<'_>,
        hosts: Hosts,
        limits: Limits,
        client: Arc<Client>,
    ) -> Result<Self, ConfigError> {
        let secret =
            |name: &String| Ok((name.clone(), variables.required(name)?.unwrap_or_default()));
        Ok(Self {
            secrets: secrets.iter().map(secret).collect::<Result<_, _>>()?,
            hosts,
            limits,
            client,
        })
    }

    fn prepare(&self, asked: HttpRequest) -> Result<Request<Full<Bytes>>, String> {
        let url = parse_url(&asked.url)?;
        if !self.hosts.allow(&url) {
            let host = url.authority().map_or("", |authority| authority.as_str());
            return Err(format!(
                "the host {host:?} is not listed; add it to `hosts` under [http] in vise.toml"
            ));
        }
        let method = asked
            .method
            .parse()
            .ok()
            .filter(|method| method != Method::CONNECT);
        let mut request = Request::new(Full::from(asked.body));
        *request.method_mut() =
            method.ok_or("the method cannot be used; give one such as GET or POST")?;
        *request.uri_mut() = url;
        for (name, value) in &asked.headers {
            add_header(request.headers_mut(), name, value)?;
        }
        if let Ok(key) = HeaderValue::try_from(asked.idempotency_key) {
            request.headers_mut().entry(IDEMPOTENCY_KEY).or_insert(key);
        }
        Ok(request)
    }
}

impl HttpClient for LuaAccess {
    fn send(&self, asked: HttpRequest) -> HttpFuture<'_> {
        Box::pin(async move {
            let request = self.prepare(asked).map_err(HttpError::new)?;
            let sent = self.client.send(request, self.limits).await;
            let (head, body) = sent
                .map_err(|error| HttpError::new(error.to_string()))?
                .into_parts();
            let mut response = HttpResponse::new(head.status.as_u16(), body);
            let text = |value: &HeaderValue| String::from_utf8_lossy(value.as_bytes()).into_owned();
            response.headers = head
                .headers
                .iter()
                .map(|(name, value)| (name.to_string(), text(value)))
                .collect();
            Ok(response)
        })
    }
}
