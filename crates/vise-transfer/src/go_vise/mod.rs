//! The stores of go-vise 0.3, as sources for [`Import::read_go_vise`](crate::Import::read_go_vise).
//!
//! go-vise keeps one entry for a subscriber's state and one for each item of data, in no order and
//! often in several places. So every source is read first, into a sort that spills to temporary
//! files, and then each subscriber's entries are joined into one session.

mod collect;
mod entry;
mod folder;
mod gdbm;
mod join;
mod key;
#[cfg(feature = "postgres")]
mod postgres;
mod sort;
mod source;
mod state;

pub use entry::{HEX_PREFIX, MAX_ENTRY_BYTES};
pub use folder::NameEncoding;
pub use sort::SORT_MEMORY_BYTES;
pub use source::Source;
pub use state::MAX_STATE_DEPTH;

use crate::error::TransferError;
use crate::report::Reporter;
use crate::writer::Writer;
use collect::Collector;

pub(crate) fn read(
    sources: Vec<Source>,
    country_code: Option<u16>,
    writer: &mut Writer<'_>,
    reporter: &mut Reporter<'_>,
) -> Result<(), TransferError> {
    let mut collector = Collector::new(country_code, reporter);
    for source in sources {
        source.read(&mut collector)?;
    }
    let (entries, source_names) = collector.finish()?;
    join::write_sessions(entries, &source_names, writer, reporter)
}
