use tokio_postgres::types::{ToSql, Type};

use crate::sql::Sql;

/// A statement and its parameters.
pub(crate) struct Request {
    pub(crate) sql: Sql,
    pub(crate) parameters: Vec<(Box<dyn ToSql + Send + Sync>, Type)>,
}

impl Request {
    pub(crate) fn new(sql: Sql) -> Self {
        let parameters = Vec::new();
        Self { sql, parameters }
    }

    pub(crate) fn with<P: Parameter>(mut self, parameter: P) -> Self {
        self.parameters.push((Box::new(parameter), P::TYPE));
        self
    }
}

/// A value whose SQL type is known, so that its statement need not be prepared first.
pub(crate) trait Parameter: ToSql + Send + Sync + 'static {
    const TYPE: Type;
}

macro_rules! parameters {
    ($($rust:ty => $sql:ident),*) => {
        $(impl Parameter for $rust {
            const TYPE: Type = Type::$sql;
        })*
    };
}

parameters! {
    bool => BOOL,
    i64 => INT8,
    Option<i64> => INT8,
    Vec<i64> => INT8_ARRAY,
    String => TEXT,
    Vec<String> => TEXT_ARRAY,
    Vec<u8> => BYTEA,
    Vec<Vec<u8>> => BYTEA_ARRAY
}
