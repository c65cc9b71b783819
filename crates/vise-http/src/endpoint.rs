use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use http_body_util::Full;
use hyper::http::header::CONTENT_TYPE;
use hyper::http::{HeaderMap, HeaderValue, Method, Request, Uri};
use serde::Serialize;
use vise_engine::{Answer, Call, Failure, Handler, Language, Outcome};
use vise_state::Data;

use crate::client::{Client, IDEMPOTENCY_KEY, Limits, add_header, parse_url};
use crate::config::EndpointConfig;
use crate::reply::{Received, SHAPE, WrittenFlag};
use vise_config::{ConfigError, Variables};

/// A handler that posts each invocation to a URL.
pub(crate) struct Endpoint {
    pub(crate) name: String,
    url: Uri,
    headers: HeaderMap,
    limits: Limits,
    client: Arc<Client>,
}

#[derive(Serialize)]
struct Sent<'a> {
    symbol: &'a str,
    input: &'a str,
    session_id: &'a str,
    language: Option<Language>,
    node: &'a str,
    screen: &'a str,
    answers: BTreeMap<&'a str, &'a str>,
    service_code: Option<&'a str>,
    network: Option<&'a str>,
    gateway: Option<&'a str>,
    flags: Vec<WrittenFlag>,
    data: &'a Data,
    idempotency_key: &'a str,
}

impl Endpoint {
    pub(crate) fn new(
        name: &str,
        config: &EndpointConfig,
        defaults: Limits,
        variables: &Variables<'_>,
        client: Arc<Client>,
    ) -> Result<Self, ConfigError> {
        let url = variables
            .expand(&config.url)?
            .map(|url| parse_url(&url))
            .transpose()
            .map_err(ConfigError::new)?;
        let mut headers = HeaderMap::new();
        for (name, value) in &config.headers {
            add_header(
                &mut headers,
                name,
                variables.expand(value)?.unwrap_or_default().trim(),
            )
            .map_err(ConfigError::new)?;
        }
        headers
            .entry(CONTENT_TYPE)
            .or_insert(HeaderValue::from_static("application/json"));
        let limits = Limits::new(
            config.timeout.unwrap_or(defaults.timeout),
            config.max_reply.unwrap_or(defaults.max_reply),
        )?;
        Ok(Self {
            name: name.to_owned(),
            url: url.unwrap_or_default(),
            headers,
            limits,
            client,
        })
    }

    async fn answer(&self, mut call: Call<'_>) -> Outcome {
        let sent = self.client.send(self.request(&call)?, self.limits).await;
        let response = sent.map_err(|error| self.failure(error))?;
        if !response.status().is_success() {
            let mut failure = self.failure(format_args!("it answered {}", response.status()));
            failure.status = response.status().as_u16().into();
            return Err(failure);
        }
        self.read(response.body())?.apply(&mut call)
    }

    fn request(&self, call: &Call<'_>) -> Result<Request<Full<Bytes>>, Failure> {
        let key = call.idempotency_key();
        let name_of = |number| call.application().flag_name(number).map(str::to_owned);
        let flags = call
            .flags()
            .iter()
            .map(|number| name_of(number).map_or(WrittenFlag::Number(number), WrittenFlag::Name));
        let body = serde_json::to_vec(&Sent {
            symbol: call.symbol(),
            input: call.input(),
            session_id: call.session_id(),
            language: call.language(),
            node: call.node(),
            screen: call.screen(),
            answers: call.answers().collect(),
            service_code: call.service_code(),
            network: call.network(),
            gateway: call.gateway(),
            flags: flags.collect(),
            data: call.data(),
            idempotency_key: &key,
        })?;
        let mut request = Request::new(Full::from(body));
        *request.method_mut() = Method::POST;
        *request.uri_mut() = self.url.clone();
        *request.headers_mut() = self.headers.clone();
        request
            .headers_mut()
            .insert(IDEMPOTENCY_KEY, key.try_into()?);
        Ok(request)
    }

    /// serde's own message would quote the reply, and it takes an array for a struct.
    fn read(&self, body: &[u8]) -> Result<Received, Failure> {
        let place = match body.trim_ascii() {
            [] => return Ok(Received::default()),
            [b'{', ..] => match serde_json::from_slice(body) {
                Ok(received) => return Ok(received),
                Err(error) => (error.line(), error.column()),
            },
            _ => (1, 1),
        };
        Err(self.failure(format_args!(
            "the reply cannot be read at line {}, column {}; it must be {SHAPE}",
            place.0, place.1
        )))
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::because(format!("endpoint {:?}: {cause}", self.name))
    }
}

impl Handler for Endpoint {
    fn call<'a>(&'a self, call: Call<'a>) -> Answer<'a> {
        Answer::Later(Box::pin(self.answer(call)))
    }
}
