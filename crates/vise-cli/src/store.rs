//! The `--store` option.

use std::sync::Arc;

use anyhow::{Result, bail};
use vise_persist_sled::SledStore;
use vise_state::store::{LeaseStore, MemoryStore};

/// The sled store that `--persist`, `vise serve` and `vise session` use unless told otherwise.
pub(crate) const DEFAULT_PATH: &str = ".vise-store";

pub(crate) const HELP: &str =
    "Where sessions are kept: a path (sled), memory:, redis://… or postgres://…";

/// Opens a store. No error repeats the URL, which may hold a password.
pub(crate) fn open(store: &str) -> Result<Arc<dyn LeaseStore>> {
    let Some((scheme, _)) = store.split_once("://") else {
        return Ok(if is_memory(store) {
            Arc::new(MemoryStore::new())
        } else {
            Arc::new(SledStore::open(store)?)
        });
    };
    match scheme {
        "memory" => Ok(Arc::new(MemoryStore::new())),
        #[cfg(feature = "redis")]
        _ if scheme.starts_with("redis") => {
            Ok(Arc::new(vise_persist_redis::RedisStore::connect(store)?))
        }
        #[cfg(feature = "postgres")]
        "postgres" | "postgresql" => Ok(Arc::new(vise_persist_postgres::PostgresStore::connect(
            store,
        )?)),
        _ => bail!(
            "this vise has no store for {scheme:?}; give a path, `memory:`, or a redis:// or postgres:// URL, \
             which need the cargo features of those names"
        ),
    }
}

fn is_memory(store: &str) -> bool {
    store == "memory:"
}

/// Whether opening this store would make a new folder.
pub(crate) fn is_missing_folder(store: &str) -> bool {
    !store.contains("://") && !is_memory(store) && !std::path::Path::new(store).exists()
}

/// Checks a session id on the command line.
pub(crate) fn session_id(id: &str) -> Result<String, vise_state::store::StoreError> {
    vise_state::store::check_id(id).map(|()| id.to_owned())
}
