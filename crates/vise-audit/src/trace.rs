//! Describes a running flow in its author's terms: statements, screens and answers.
//!
//! It is for an [`Observer`](vise_engine::Observer) that shows a turn. No secret is described,
//! since none enters the session.

use std::collections::BTreeSet;

use vise_engine::{Application, Flags, Position, SavedForm, Session};
use vise_state::flow::{Binding, OpenScreen};
use vise_vm::flow::{CALLER, Instruction, Menu, MenuKind, REASON};

/// How many characters of a value are shown.
const PREVIEW_LENGTH: usize = 60;

/// Whether an instruction of a flow stands for no statement, so that a trace leaves it out.
pub fn is_generated(application: &Application, position: Position) -> bool {
    matches!(
        application.program().flow_instruction(position),
        Some(Instruction::Enter | Instruction::Jump(_) | Instruction::Return)
    )
}

/// The statement at a position of a flow, as it is written. Of a line with a colon, it is one side.
pub fn statement(application: &Application, position: Position) -> Option<String> {
    let keywords: &[&str] = match application.program().flow_instruction(position)? {
        Instruction::Menu(menu) if menu.kind == MenuKind::Reason => {
            return Some("(show the reason)".to_owned());
        }
        Instruction::Menu(_) => &["menu", "show", "end"],
        Instruction::Ask(_) => &["ask"],
        Instruction::Pick(_) => &["pick"],
        Instruction::Get(..) => &["get"],
        Instruction::Run(..) => &["run"],
        Instruction::Save(_) => &["save"],
        Instruction::Keep(_) => &["keep"],
        Instruction::Recall(..) => &["recall"],
        Instruction::SetFlag(..) => &["set", "reset"],
        Instruction::SetLanguage(_) => &["language"],
        Instruction::JumpUnless(..) => &["if", "else if"],
        Instruction::Do(_) => &["do"],
        Instruction::Again => &["again"],
        Instruction::Go(_) => &["go"],
        _ => return None,
    };
    let line = application.location(position)?.text;
    let is_statement = |part: &&str| keywords.iter().any(|keyword| part.starts_with(keyword));
    let part = parts_of(&line).into_iter().rfind(is_statement);
    Some(part.unwrap_or(&line).to_owned())
}

/// Splits a line at its colons and drops its comment. Neither counts inside quotes.
fn parts_of(line: &str) -> Vec<&str> {
    let (mut parts, mut start, mut end) = (Vec::new(), 0, line.len());
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, character) in line.char_indices() {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = is_quoted,
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            ':' => {
                parts.push(line[start..at].trim());
                start = at + 1;
            }
            // An entry's key may be `#`.
            '#' if at > 0 => {
                end = at;
                break;
            }
            _ => {}
        }
    }
    parts.push(line[start..end].trim());
    parts
}

/// A value in quotes, with control characters spelled out. A long one is cut.
pub fn quote(value: &str) -> String {
    let preview: String = value.chars().take(PREVIEW_LENGTH).collect();
    let more = if preview.len() < value.len() {
        "…"
    } else {
        ""
    };
    format!("{preview:?}{more}")
}

/// A name with its value, and with the form that texts show if that differs.
pub fn describe_binding(binding: &Binding) -> String {
    let bound = format!("{} = {}", &*binding.name, quote(&binding.value));
    match binding.shown_text() {
        shown if shown == &*binding.value => bound,
        shown => format!("{bound} (shown as {})", quote(shown)),
    }
}

/// Follows a session through a turn, and says what each statement did to screens, names and forms.
/// Flags, the language and the page are left to the caller, since assembly changes them too.
#[derive(Clone, Debug)]
pub struct FlowTrace {
    bindings: Vec<Binding>,
    has_screen: bool,
    history_length: usize,
    saved_count: usize,
}

impl FlowTrace {
    /// Starts from the session as it is.
    pub fn new(session: &Session) -> Self {
        let flow = &session.dialog.flow;
        Self {
            bindings: flow.bindings.clone(),
            has_screen: flow.screen.is_some(),
            history_length: flow.history.len(),
            saved_count: session.saved_forms.len(),
        }
    }

    /// What has changed since the last look, by the instruction at `position` or with none running.
    pub fn advance(
        &mut self,
        application: &Application,
        position: Option<Position>,
        session: &Session,
    ) -> Vec<String> {
        let old = std::mem::replace(self, Self::new(session));
        let flow = &session.dialog.flow;
        let instruction = position.and_then(|at| application.program().flow_instruction(at));
        let mut changes = Vec::new();
        match (instruction, &flow.screen) {
            (None, Some(screen)) if flow.history.len() < old.history_length => {
                changes.push(format!("back to {}", &*screen.name));
                changes.extend(old.forgotten(session));
            }
            (None, _) => {}
            // A handler has ended the dialog, and all its names with it.
            _ if session.flags.get(Flags::TERMINATE) => {}
            (Some(Instruction::Again | Instruction::Go(_)), _) => {
                changes.extend(old.forgotten(session));
            }
            (Some(instruction), screen) => {
                changes.extend(match screen {
                    Some(screen) => Some(describe_screen(application, screen, session)),
                    None if old.has_screen => describe_answer(application, instruction, session),
                    None => describe_result(instruction, session),
                });
                changes.extend(old.newly_bound(session));
            }
        }
        let saved = session.saved_forms.iter().skip(old.saved_count);
        changes.extend(saved.map(describe_save));
        changes
    }

    fn newly_bound(&self, session: &Session) -> Vec<String> {
        let bindings = &session.dialog.flow.bindings;
        let new = bindings.get(self.bindings.len()..).unwrap_or_default();
        // A statement that was refused empties its names, and only the reason is worth reading.
        let has_reason = new.last().is_some_and(|last| *last.name == *REASON);
        new.iter()
            .skip(if has_reason { new.len() - 1 } else { 0 })
            .filter(|binding| *binding.name != *CALLER)
            .map(describe_binding)
            .collect()
    }

    fn forgotten(&self, session: &Session) -> Option<String> {
        let kept = session.dialog.flow.bindings.len();
        let mut seen = BTreeSet::from([CALLER]);
        let names = self.bindings.iter().skip(kept).map(|gone| &*gone.name);
        let names: Vec<&str> = names.filter(|name| seen.insert(name)).collect();
        (!names.is_empty()).then(|| format!("forget {}", names.join(" ")))
    }
}

fn describe_screen(application: &Application, screen: &OpenScreen, session: &Session) -> String {
    let (program, dialog) = (application.program(), &session.dialog);
    match (&screen.reason, program.open_instruction(dialog)) {
        (Some(reason), _) => format!("refused: {}", quote(reason)),
        (None, Some(Instruction::Pick(_))) => match program.choices(dialog, None).len() {
            1 => format!("show {} with 1 row", &*screen.name),
            rows => format!("show {} with {rows} rows", &*screen.name),
        },
        _ => format!("show {}", &*screen.name),
    }
}

/// What an answer did that left its screen, beyond the names that it bound.
fn describe_answer(
    application: &Application,
    instruction: &Instruction,
    session: &Session,
) -> Option<String> {
    let dialog = &session.dialog;
    if !dialog.is_in_flow() {
        let node = application.program().node_name(dialog.node()?);
        return Some(format!("back to {node}"));
    }
    let next = dialog.pending.first()?.index;
    match instruction {
        Instruction::Menu(menu) => Some(describe_choice(menu, next, session)),
        Instruction::Ask(ask) if ask.tries.is_some_and(|(_, block)| block == next) => {
            Some("no tries left".to_owned())
        }
        Instruction::Ask(ask) if ask.check.as_ref().is_some_and(|check| check.failed == next) => {
            None
        }
        Instruction::Ask(ask) if ask.reader.is_secret() => Some("secret accepted".to_owned()),
        _ => None,
    }
}

/// The session does not hold a menu's answer, so entries that lead to one place cannot be told apart.
fn describe_choice(menu: &Menu, next: u32, session: &Session) -> String {
    let chosen = menu.entries.iter().filter(|entry| {
        entry.target == next && entry.condition.iter().all(|offered| offered.holds(session))
    });
    let keys: Vec<&str> = chosen.map(|entry| entry.key.as_str()).collect();
    format!("chose {}", keys.join(" or "))
}

fn describe_result(instruction: &Instruction, session: &Session) -> Option<String> {
    match instruction {
        Instruction::JumpUnless(condition, _) => Some(condition.holds(session).to_string()),
        Instruction::Keep(name) => {
            Some(format!("data {name} = {}", quote(session.data.get(name)?)))
        }
        _ => None,
    }
}

fn describe_save(saved: &SavedForm) -> String {
    match saved.answers.len() {
        1 => format!("saved {} with 1 answer", saved.form),
        answers => format!("saved {} with {answers} answers", saved.form),
    }
}

#[cfg(test)]
mod tests {
    use super::parts_of;

    #[test]
    fn colons_and_comments_count_only_outside_quotes() {
        assert_eq!(
            parts_of(r##"# "Dial *1#: \"now\"": end "Bye: \\" # a remark: more"##),
            [r##"# "Dial *1#: \"now\"""##, r#"end "Bye: \\""#]
        );
    }
}
