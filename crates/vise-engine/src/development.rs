//! Handlers that every application has, unless it defines the symbol itself.

use crate::{Call, Failure, Outcome, Reply};

pub(crate) fn find(symbol: &str) -> Option<fn(&Call<'_>) -> Outcome> {
    match symbol {
        "noop" => Some(|_| Ok(Reply::default())),
        "debug" => Some(debug),
        "abend" => Some(|_| Err(Failure::because("`abend` was called"))),
        _ => None,
    }
}

/// Logs the state, but neither input nor the content of values and data.
fn debug(call: &Call<'_>) -> Outcome {
    let (application, dialog) = (call.application, &call.session.dialog);
    let program = application.program();
    let path: Vec<&str> = dialog
        .stack
        .iter()
        .map(|node| program.node_name(*node))
        .collect();
    let flags: Vec<String> = call
        .flags()
        .iter()
        .map(|flag| application.flag_label(flag))
        .collect();
    let values: Vec<(&str, usize)> = dialog
        .values
        .iter()
        .map(|value| (program.symbol_name(value.symbol), value.text.len()))
        .collect();
    tracing::info!(?path, ?flags, language = ?call.language(), page = dialog.page, ?values, data = ?call.data(), "debug");
    Ok(Reply::default())
}
