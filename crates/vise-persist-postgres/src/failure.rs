use std::error::Error;
use std::time::Duration;

use tokio_postgres::error::SqlState;

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// The server refused it. This leaves out the server's DETAIL, which can quote a whole row.
    #[error("{message} ({})", code.code())]
    Server { message: String, code: SqlState },
    #[error("no answer within {0:?}")]
    Timeout(Duration),
    #[error("{0}")]
    Other(String),
}

impl Failure {
    pub(crate) fn is(&self, wanted: &SqlState) -> bool {
        matches!(self, Self::Server { code, .. } if code == wanted)
    }
}

impl From<tokio_postgres::Error> for Failure {
    fn from(error: tokio_postgres::Error) -> Self {
        match (error.as_db_error(), error.source()) {
            (Some(server), _) => Self::Server {
                message: server.message().to_owned(),
                code: server.code().clone(),
            },
            (None, Some(cause)) => Self::Other(format!("{error}: {cause}")),
            (None, None) => Self::Other(error.to_string()),
        }
    }
}

/// Gives `work` up after `limit`.
pub(crate) async fn within<T, E: Into<Failure>>(
    limit: Duration,
    work: impl Future<Output = Result<T, E>>,
) -> Result<T, Failure> {
    match tokio::time::timeout(limit, work).await {
        Ok(result) => result.map_err(Into::into),
        Err(_) => Err(Failure::Timeout(limit)),
    }
}
