//! go-vise's table `kv_vise`, read in one read-only transaction.

use percent_encoding::percent_decode_str;
use vise_persist_postgres::Reader;

use super::collect::Collector;
use super::entry::MAX_ENTRY_BYTES;
use super::key::Kind;
use crate::error::TransferError;

/// How many rows are in memory at once.
const FETCH_ROWS: usize = 250;

/// Each schema with the table: its name, that name quoted, and whether the search path finds it.
const FIND_TABLES: &str = "\
    SELECT convert_to(nspname::text, 'UTF8'), convert_to(quote_ident(nspname), 'UTF8'), \
           CASE WHEN pg_table_is_visible(pg_class.oid) THEN ''::bytea END \
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace \
    WHERE relname = 'kv_vise' AND relkind IN ('r', 'p', 'v', 'm', 'f') ORDER BY nspname";

pub(super) struct Table {
    reader: Reader,
    quoted_schema: String,
    /// The other schemas that have the table, unless the URL named one.
    unread_schemas: Vec<String>,
}

struct Schema {
    name: String,
    quoted: String,
    is_on_search_path: bool,
}

impl Table {
    pub(super) fn open(url: &str) -> Result<Self, TransferError> {
        let (url, wanted) = take_schema_option(url);
        let reader = Reader::connect(&url)
            .map_err(|error| TransferError::bad_source("the go-vise database", error))?;
        let failure = |reason: String| TransferError::bad_source(reader.name(), reason);
        let rows = reader
            .query(FIND_TABLES)
            .map_err(|error| failure(error.to_string()))?;
        let schemas: Vec<Schema> = rows
            .iter()
            .filter_map(|row| Schema::from_row(row))
            .collect();
        let chosen = choose(&schemas, wanted.as_deref()).map_err(failure)?;
        let unread = schemas
            .iter()
            .filter(|schema| wanted.is_none() && schema.name != chosen.name);
        Ok(Self {
            quoted_schema: chosen.quoted.clone(),
            unread_schemas: unread.map(|schema| schema.name.clone()).collect(),
            reader,
        })
    }

    pub(super) fn name(&self) -> String {
        format!("`{}.kv_vise` in {}", self.quoted_schema, self.reader.name())
    }

    pub(super) fn read(self, collector: &mut Collector<'_, '_>) -> Result<(), TransferError> {
        for schema in &self.unread_schemas {
            collector.warn(format_args!(
                "the schema {schema:?} has a `kv_vise` too, which is read only if a URL names it with `schema=`"
            ));
        }
        // The server holds back whatever is over the limit, and sends a null in its place.
        let declare = format!(
            "DECLARE entries NO SCROLL CURSOR FOR \
             SELECT substr(key, 1, {MAX_ENTRY_BYTES}), \
                    CASE WHEN greatest(length(key), length(value)) <= {MAX_ENTRY_BYTES} THEN coalesce(value, '') END \
             FROM {}.kv_vise WHERE substr(key, 1, 1) IN (decode('{:02x}', 'hex'), decode('{:02x}', 'hex'))",
            self.quoted_schema,
            Kind::STATE_BYTE,
            Kind::DATA_BYTE,
        );
        let fetch = format!("FETCH {FETCH_ROWS} FROM entries");
        let too_long = format!("it is over the limit of {MAX_ENTRY_BYTES} bytes");
        self.reader
            .query(&declare)
            .map_err(|error| collector.failure(error))?;
        loop {
            let rows = self
                .reader
                .query(&fetch)
                .map_err(|error| collector.failure(error))?;
            if rows.is_empty() {
                return Ok(());
            }
            for row in rows {
                let [Some(key), value] = row.as_slice() else {
                    return Err(collector.failure("a row came without its key"));
                };
                collector.add_raw(key, value.as_deref().ok_or(&too_long))?;
            }
        }
    }
}

impl Schema {
    fn from_row(row: &[Option<Vec<u8>>]) -> Option<Self> {
        let [Some(name), Some(quoted), visible] = row else {
            return None;
        };
        Some(Self {
            name: String::from_utf8_lossy(name).into_owned(),
            quoted: String::from_utf8_lossy(quoted).into_owned(),
            is_on_search_path: visible.is_some(),
        })
    }
}

/// Two schemas may belong to two applications, so they are never joined unasked.
fn choose<'a>(schemas: &'a [Schema], wanted: Option<&str>) -> Result<&'a Schema, String> {
    let chosen = match (schemas, wanted) {
        ([], _) => return Err("no schema of this database has a table `kv_vise`".to_owned()),
        (_, Some(wanted)) => schemas.iter().find(|schema| schema.name == wanted),
        ([only], None) => Some(only),
        (_, None) => schemas.iter().find(|schema| schema.is_on_search_path),
    };
    chosen.ok_or_else(|| {
        let names: Vec<&str> = schemas.iter().map(|schema| schema.name.as_str()).collect();
        format!(
            "the schemas with a table `kv_vise` are {names:?}; name one with `schema=` in the URL"
        )
    })
}

/// The URL without its `schema=` option, which the driver does not know, and that option's value.
fn take_schema_option(url: &str) -> (String, Option<String>) {
    let Some((base, query)) = url.split_once('?') else {
        return (url.to_owned(), None);
    };
    let (own, others): (Vec<&str>, Vec<&str>) = query
        .split('&')
        .partition(|pair| pair.starts_with("schema="));
    let schema = own.last().and_then(|pair| pair.strip_prefix("schema="));
    let schema = schema.map(|name| percent_decode_str(name).decode_utf8_lossy().into_owned());
    (format!("{base}?{}", others.join("&")), schema)
}
