//! The admin port's responses, and the status of each error.

use std::io;

use axum::body::Body;
use axum::http::header::RETRY_AFTER;
use axum::http::{HeaderValue, StatusCode};
use serde::Serialize;
use vise_admin::AdminError;
use vise_store::StoreError;
use vise_transfer::TransferError;

use crate::refusal::Refusal;
use crate::routes;

pub(super) type Response = axum::http::Response<Body>;

/// Why a request was not carried out.
pub(super) enum Failure {
    /// It broke a rule that the gateways' port has too.
    Refused(Refusal),
    Other(StatusCode, String),
}

impl Failure {
    pub(super) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self::Other(status, message.into())
    }

    pub(super) fn bad_request(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    /// The thread that did the work ended without a result.
    pub(super) fn stopped() -> Self {
        Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the work stopped before its end",
        )
    }

    pub(super) fn message(&self) -> &str {
        match self {
            Self::Refused(refusal) => refusal.message(),
            Self::Other(_, message) => message,
        }
    }

    pub(super) fn into_response(self) -> Response {
        let mut response = match self {
            Self::Refused(refusal) => routes::refusal_response(refusal),
            Self::Other(status, message) => routes::error(status, &message),
        };
        if response.status() == StatusCode::SERVICE_UNAVAILABLE {
            response
                .headers_mut()
                .insert(RETRY_AFTER, HeaderValue::from_static("1"));
        }
        response.map(Body::new)
    }
}

impl From<AdminError> for Failure {
    fn from(error: AdminError) -> Self {
        let status = match &error {
            AdminError::NoSession(_) | AdminError::NoForm(_) => StatusCode::NOT_FOUND,
            AdminError::Invalid(_)
            | AdminError::Store(StoreError::BadId { .. } | StoreError::BadName) => {
                StatusCode::BAD_REQUEST
            }
            AdminError::Exists(_)
            | AdminError::Record(..)
            | AdminError::Store(StoreError::Damaged)
            | AdminError::Transfer(TransferError::TooManyColumns(_)) => StatusCode::CONFLICT,
            AdminError::Store(StoreError::Unsupported(_)) => StatusCode::NOT_IMPLEMENTED,
            AdminError::Store(_) => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error.to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        AdminError::Output(error).into()
    }
}

pub(super) fn json(value: &impl Serialize) -> Result<Response, Failure> {
    let mut body = Vec::new();
    vise_transfer::write_json_line(value, &mut body)?;
    Ok(routes::response(StatusCode::OK, routes::JSON, body).map(Body::new))
}
