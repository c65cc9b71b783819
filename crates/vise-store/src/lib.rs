#![doc = include_str!("../README.md")]

mod batch;
mod checks;
#[cfg(feature = "contract")]
pub mod contract;
mod counts;
mod error;
mod lease;
mod lease_table;
mod limits;
mod memory;
mod record;
mod store;
mod submission;

pub use batch::{BatchOptions, BatchOutcome, MAX_BATCH_PART, split_batch, split_submissions};
pub use checks::{check_batch, check_id, check_name, check_record, clamp_millis};
pub use counts::{CountBatch, ScreenCounts};
pub use error::StoreError;
pub use lease::{Acquired, Lease, LeaseStore, StoreFuture};
pub use lease_table::LeaseTable;
pub use limits::{
    BATCH_MEMORY, MAX_COUNT_CHANGE, MAX_DURATION, MAX_NAME_BYTES, MAX_RECORD_BYTES,
    MAX_SESSION_ID_BYTES, MAX_SUBMISSION_BYTES, MAX_TIME_MS, REMEMBERED_BATCHES,
};
pub use memory::MemoryStore;
pub use record::{Revision, Stored};
pub use store::Store;
pub use submission::{Form, Submission, SubmissionId};
