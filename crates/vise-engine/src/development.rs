//! Handlers that every application has, unless it defines the symbol itself.

use vise_state::Session;

use crate::{Application, Failure, Outcome, Reply};

pub(crate) fn find(symbol: &str) -> Option<fn(&Application, &Session) -> Outcome> {
    match symbol {
        "noop" => Some(|_, _| Ok(Reply::default())),
        "debug" => Some(debug),
        "abend" => Some(|_, _| Err(Failure::because("`abend` has run"))),
        _ => None,
    }
}

/// Logs the state, but neither input nor the content of values and data.
fn debug(application: &Application, session: &Session) -> Outcome {
    let dialog = &session.dialog;
    let program = application.program();
    let path: Vec<&str> = dialog
        .stack
        .iter()
        .map(|node| program.node_name(*node))
        .collect();
    let flags: Vec<String> = session
        .flags
        .iter()
        .map(|flag| application.flag_label(flag))
        .collect();
    let values: Vec<(&str, usize)> = dialog
        .values
        .iter()
        .map(|value| (program.symbol_name(value.symbol), value.text.len()))
        .collect();
    tracing::info!(?path, ?flags, language = ?application.language_of(session), page = dialog.page, ?values, data = ?session.data, "debug");
    Ok(Reply::default())
}
