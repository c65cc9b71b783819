#![doc = include_str!("../README.md")]

mod certificates;
mod cluster;
mod pgbouncer;
mod port;
mod postgres;
mod process;
mod proxy;
mod redis;

pub use cluster::RedisCluster;
pub use pgbouncer::PgBouncer;
pub use postgres::Postgres;
pub use proxy::Proxy;
pub use redis::Redis;

// This crate is never published, so it can reach the docs and depend on all that they use.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct EmbeddingDocs;

/// The password of the servers that are started `secured`.
pub const PASSWORD: &str = "correct-horse";
