//! Reads the fields that a format wants from a query, a form, JSON or XML.

mod form;
mod json;
mod source;
mod values;
mod xml;

pub(crate) use source::{Source, Syntax};
pub(crate) use values::{Field, Fields, Name};
pub(crate) use xml::is_well_formed;
