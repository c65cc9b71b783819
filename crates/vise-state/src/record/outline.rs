//! A stored dialog, read without its application.

use std::fmt;

use super::dialog::StoredDialog;

/// Where a stored dialog stands. `Debug` leaves out the values, which may be PINs.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// The nodes and flows on the stack, from the root to the current one.
    pub path: Vec<String>,
    /// The loaded symbols and their values, in the order of their frames.
    pub values: Vec<(String, String)>,
    /// The page that is shown, from 0.
    pub page: u32,
    /// In a flow, the name of the screen that is shown.
    pub screen: Option<String>,
    /// In a flow, the names that are bound and their values, the oldest first.
    pub answers: Vec<(String, String)>,
}

impl Outline {
    pub(super) fn of(dialog: &StoredDialog<'_>) -> Self {
        let flow = dialog.flow.as_deref();
        let (values, bindings) = (
            dialog.values.iter(),
            flow.iter().flat_map(|flow| flow.visible()),
        );
        Self {
            path: dialog.stack().iter().map(|name| name.to_string()).collect(),
            values: values
                .map(|value| (value.symbol.to_string(), value.text.to_string()))
                .collect(),
            page: dialog.page,
            screen: flow.and_then(|flow| Some(flow.screen.as_ref()?.name.to_string())),
            answers: bindings
                .map(|binding| (binding.name.to_string(), binding.value.to_string()))
                .collect(),
        }
    }
}

impl fmt::Debug for Outline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outline")
            .field("path", &self.path)
            .field("page", &self.page)
            .field("screen", &self.screen)
            .finish_non_exhaustive()
    }
}
