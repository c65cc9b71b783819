//! Describes instructions and what they change, for `vise run --trace` and `vise debug`.

use vise_engine::{Application, Flags, Language, Position, Session};
use vise_state::{NodeId, Value};

use crate::terminal::harmless;

/// How many characters of a value are shown.
const PREVIEW_LENGTH: usize = 60;

/// The parts of a session whose changes are reported.
#[derive(Default)]
pub(crate) struct Snapshot {
    stack: Vec<NodeId>,
    values: Vec<Value>,
    page: u32,
    pub(crate) flags: Flags,
    language: Option<Language>,
}

impl Snapshot {
    pub(crate) fn of(session: &Session) -> Self {
        let dialog = &session.dialog;
        let (stack, values) = (dialog.stack.to_vec(), dialog.values.clone());
        Self {
            stack,
            values,
            page: dialog.page,
            flags: session.flags.clone(),
            language: session.language,
        }
    }

    /// What has changed since the snapshot, which then catches up.
    pub(crate) fn advance(&mut self, application: &Application, session: &Session) -> Vec<String> {
        let old = std::mem::replace(self, Self::of(session));
        let program = application.program();
        let kept = old
            .stack
            .iter()
            .zip(&self.stack)
            .take_while(|(was, is)| was == is)
            .count();
        let mut changes = Vec::new();
        changes.extend(
            old.stack[kept..]
                .iter()
                .rev()
                .map(|node| format!("pop {}", program.node_name(*node))),
        );
        changes.extend(
            self.stack[kept..]
                .iter()
                .map(|node| format!("push {}", program.node_name(*node))),
        );
        for gone in old
            .values
            .iter()
            .filter(|gone| session.dialog.value(gone.symbol).is_none())
        {
            changes.push(format!("free {}", program.symbol_name(gone.symbol)));
        }
        for value in self
            .values
            .iter()
            .filter(|value| !old.values.contains(value))
        {
            changes.push(describe_value(application, value));
        }
        if old.page != self.page {
            changes.push(format!("page {}", u64::from(self.page) + 1));
        }
        for (verb, from, to) in [
            ("reset", &self.flags, &old.flags),
            ("set", &old.flags, &self.flags),
        ] {
            let changed = to.iter().filter(|flag| !from.get(*flag));
            changes.extend(
                changed.map(|flag| format!("{verb} {}", harmless(&application.flag_label(flag)))),
            );
        }
        changes.extend(
            self.language
                .filter(|_| old.language != self.language)
                .map(|code| format!("language {code}")),
        );
        changes
    }
}

pub(crate) fn describe_value(application: &Application, value: &Value) -> String {
    let preview: String = value.text.chars().take(PREVIEW_LENGTH).collect();
    let more = if preview.len() < value.text.len() {
        "…"
    } else {
        ""
    };
    format!(
        "{} = {preview:?}{more}",
        harmless(application.program().symbol_name(value.symbol))
    )
}

/// An instruction after its place, as it runs: one line of a batch gives two.
pub(crate) fn describe_instruction(application: &Application, position: Position) -> String {
    let Some(location) = application.location(position) else {
        return String::new();
    };
    let instruction = application
        .program()
        .instruction(position)
        .map(ToString::to_string)
        .unwrap_or_default();
    let mnemonic = |text: &str| text.split_whitespace().next().map(str::to_uppercase);
    let text = match mnemonic(&instruction) == mnemonic(&location.text) {
        true => location.text.clone(),
        false => format!("{instruction} (from {})", location.text),
    };
    harmless(&format!("{:<19} {text}", location.to_string())).into_owned()
}

/// One line of a trace.
pub(crate) fn with_changes(what: &str, changes: &[String]) -> String {
    if changes.is_empty() {
        what.to_owned()
    } else {
        format!("{what:<48} => {}", changes.join(", "))
    }
}
