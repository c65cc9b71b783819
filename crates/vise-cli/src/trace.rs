//! Describes statements, instructions and what they change, for `vise run --trace` and `vise debug`.

use vise_audit::trace::{self, FlowTrace};
use vise_engine::{Application, Flags, Language, Position, SavedForm, Session};
use vise_state::{NodeId, Value};

use crate::terminal::harmless;

/// The parts of a session whose changes are reported.
pub(crate) struct Snapshot {
    stack: Vec<NodeId>,
    values: Vec<Value>,
    page: u32,
    pub(crate) flags: Flags,
    language: Option<Language>,
    flow: FlowTrace,
}

impl Snapshot {
    pub(crate) fn of(session: &Session) -> Self {
        let dialog = &session.dialog;
        Self {
            stack: dialog.stack.to_vec(),
            values: dialog.values.clone(),
            page: dialog.page,
            flags: session.flags.clone(),
            language: session.language,
            flow: FlowTrace::new(session),
        }
    }

    /// What has changed since the snapshot, which then catches up. `cause` is the instruction that ran, if any.
    pub(crate) fn advance(
        &mut self,
        application: &Application,
        cause: Option<Position>,
        session: &Session,
    ) -> Vec<String> {
        let mut old = std::mem::replace(self, Self::of(session));
        let is_flow = is_in_flow(application, cause, session);
        let mut changes = match is_flow {
            true => Vec::new(),
            false => old.changes_of_stack(application, session),
        };
        changes.extend(old.flow.advance(application, cause, session));
        // A statement leaves a page only for the start of another screen.
        if old.page != self.page && !(is_flow && cause.is_some()) {
            changes.push(format!("page {}", u64::from(self.page) + 1));
        }
        for (verb, from, to) in [
            ("reset", &self.flags, &old.flags),
            ("set", &old.flags, &self.flags),
        ] {
            let changed = to
                .iter()
                .filter(|flag| !from.get(*flag) && is_shown(*flag, is_flow));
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

    fn changes_of_stack(&self, application: &Application, session: &Session) -> Vec<String> {
        let (program, dialog) = (application.program(), &session.dialog);
        let pairs = self.stack.iter().zip(dialog.stack.iter());
        let kept = pairs.take_while(|(was, is)| was == is).count();
        let mut changes = Vec::new();
        for node in self.stack[kept..].iter().rev() {
            changes.push(format!("pop {}", program.node_name(*node)));
        }
        for node in dialog.stack.iter().skip(kept) {
            changes.push(format!("push {}", program.node_name(*node)));
        }
        for gone in self
            .values
            .iter()
            .filter(|gone| dialog.value(gone.symbol).is_none())
        {
            changes.push(format!("free {}", program.symbol_name(gone.symbol)));
        }
        for value in dialog
            .values
            .iter()
            .filter(|value| !self.values.contains(value))
        {
            changes.push(describe_value(application, value));
        }
        changes
    }
}

/// Whether the instruction is a flow's, or with none, whether the current node is a flow.
fn is_in_flow(application: &Application, cause: Option<Position>, session: &Session) -> bool {
    let node = cause
        .map(|position| position.node)
        .or(session.dialog.node());
    node.is_some_and(|node| application.program().is_flow(node))
}

/// The flags that the VM keeps for assembly mean nothing to the author of a flow.
pub(crate) fn is_shown(flag: u32, is_flow: bool) -> bool {
    !is_flow || flag >= Flags::TERMINATE
}

pub(crate) fn describe_value(application: &Application, value: &Value) -> String {
    let symbol = application.program().symbol_name(value.symbol);
    format!("{} = {}", harmless(symbol), trace::quote(&value.text))
}

/// A saved form with all its answers.
pub(crate) fn describe_form(saved: &SavedForm) -> String {
    let answers = saved.answers.iter();
    let answers: Vec<String> = answers
        .map(|(name, value)| format!("{} = {:?}", name.escape_debug(), &**value))
        .collect();
    match answers.is_empty() {
        true => format!("saved the form `{}` with no answers", saved.form),
        false => format!("saved the form `{}`: {}", saved.form, answers.join(", ")),
    }
}

/// What made a change: a statement, an instruction, or else input or the VM by itself.
pub(crate) fn describe_cause(
    application: &Application,
    cause: Option<Position>,
    session: &Session,
) -> String {
    match cause {
        Some(position) => describe_instruction(application, position),
        None if session.dialog.is_in_flow() => "(input)".to_owned(),
        None => "(vm)".to_owned(),
    }
}

/// A statement or an instruction after its place. One line of a batch gives two instructions.
pub(crate) fn describe_instruction(application: &Application, position: Position) -> String {
    let Some(location) = application.location(position) else {
        return String::new();
    };
    let mnemonic = |text: &str| text.split_whitespace().next().map(str::to_uppercase);
    let text = match application.program().instruction(position) {
        Some(instruction) if mnemonic(&instruction.to_string()) != mnemonic(&location.text) => {
            format!("{instruction} (from {})", location.text)
        }
        _ => trace::statement(application, position).unwrap_or_else(|| location.text.clone()),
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
