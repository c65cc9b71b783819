use vise_audit::trace::describe_binding;
use vise_engine::{Application, Session};

use crate::trace::{describe_value, is_shown};

/// The session, as `print` shows it.
pub(super) fn describe(application: &Application, session: &Session) -> Vec<String> {
    let (program, dialog) = (application.program(), &session.dialog);
    let path: Vec<&str> = dialog
        .stack
        .iter()
        .map(|node| program.node_name(*node))
        .collect();
    let flags: Vec<String> = session
        .flags
        .iter()
        .filter(|flag| is_shown(*flag, dialog.is_in_flow()))
        .map(|flag| application.flag_label(flag))
        .collect();
    let or_none = |text: String| {
        if text.is_empty() {
            "none".to_owned()
        } else {
            text
        }
    };
    let language = application
        .language_of(session)
        .map(|language| language.to_string());

    let mut lines = vec![
        format!("stack     {}", or_none(path.join(" > "))),
        format!("page      {}", u64::from(dialog.page) + 1),
        format!("language  {}", or_none(language.unwrap_or_default())),
        format!("flags     {}", or_none(flags.join(" "))),
    ];
    if let Some(screen) = &dialog.flow.screen {
        lines.insert(1, format!("screen    {}", &*screen.name));
    }
    if let Some(call) = &session.call {
        let parts = [
            ("dialled", &call.service_code),
            ("network", &call.network),
            ("gateway", &call.gateway),
        ];
        let known = parts.into_iter().filter(|(_, value)| !value.is_empty());
        lines.extend(known.map(|(part, value)| format!("{part}   {value}")));
    }
    for binding in dialog.flow.visible() {
        let kind = if binding.is_answer { "answer" } else { "name" };
        lines.push(format!("{kind:<9} {}", describe_binding(binding)));
    }
    for value in &dialog.values {
        let size = if value.size == 0 {
            "a sink".to_owned()
        } else {
            format!("size {}", value.size)
        };
        let owner = path.get(value.frame as usize).unwrap_or(&"");
        lines.push(format!(
            "value     {} ({} bytes, {size}, in {owner})",
            describe_value(application, value),
            value.text.len()
        ));
    }
    lines.extend(
        session
            .data
            .iter()
            .map(|(key, value)| format!("data      {} = {value:?}", key.escape_debug())),
    );
    lines
}
