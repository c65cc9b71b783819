//! Writes compiled flows as text.

use std::fmt::Write;

use vise_engine::{Application, Position};
use vise_vm::flow::{
    Comparison, Condition, Handler, Instruction, Literal, MenuKind, Source, TextId,
};
use xxhash_rust::xxh3::Xxh3;

/// What an application's flows compile to: for each instruction, its index, its operands and the
/// place of its statement. A number after `->` is the index at which the flow goes on.
pub fn listing(application: &Application) -> String {
    let program = application.program();
    let words = Words {
        text: &|text| {
            application
                .flow_text(text, None)
                .map(|(_, source)| format!(" {:?}", source.text))
                .unwrap_or_default()
        },
        flag: &|flag| application.flag_label(flag),
    };
    let mut listing = String::new();
    for (node, instructions) in program
        .nodes()
        .filter_map(|node| Some((node, program.flow(node)?)))
    {
        let gap = if listing.is_empty() { "" } else { "\n" };
        let file = application.code_source(node).map_or("", |(file, _)| file);
        let _ = writeln!(
            listing,
            "{gap}flow {}  # {}",
            program.node_name(node),
            file.escape_debug()
        );
        for (index, instruction) in (0..).zip(instructions) {
            let line = application
                .line(Position { node, index })
                .unwrap_or_default();
            let screen = instruction
                .screen()
                .map(|screen| format!(", screen {}", screen.name))
                .unwrap_or_default();
            let described = words.instruction(instruction);
            let (head, parts) = described.split_once('\n').unwrap_or((&described, ""));
            let _ = writeln!(listing, "{index:4}  {head:<52}  # line {line}{screen}");
            for part in parts.lines() {
                let _ = writeln!(listing, "        {part}");
            }
        }
    }
    listing
}

/// A hash of all that an open dialog depends on: the listing without its texts, and the rows of the lists.
pub(crate) fn fingerprint(instructions: &[Instruction]) -> u64 {
    let words = Words {
        text: &|_| String::new(),
        flag: &|flag| flag.to_string(),
    };
    let mut hash = Xxh3::new();
    let mut add = |text: &str| {
        hash.update(text.as_bytes());
        hash.update(&[0xff]);
    };
    for instruction in instructions {
        add(&words.instruction(instruction));
        // A dialog holds a list's rows by their places, so a row that moves must end it.
        if let Instruction::Pick(pick) = instruction
            && let Source::Named(_, Some(list)) = &pick.source
        {
            for found in &list.rows {
                add(&found.row.id);
                pick.filters
                    .iter()
                    .filter_map(|filter| found.row.get(filter))
                    .for_each(&mut add);
            }
        }
    }
    hash.digest()
}

/// How texts and flags are written.
struct Words<'a> {
    text: &'a dyn Fn(TextId) -> String,
    flag: &'a dyn Fn(u32) -> String,
}

impl Words<'_> {
    /// The instruction's line, then a line for each of its entries and options.
    fn instruction(&self, instruction: &Instruction) -> String {
        let text = instruction
            .screen()
            .map(|screen| (self.text)(screen.text))
            .unwrap_or_default();
        let mut parts = Vec::new();
        let head =
            match instruction {
                Instruction::Enter => "ENTER".to_owned(),
                Instruction::Ask(ask) => {
                    parts.extend(ask.check.iter().map(|check| {
                        format!("check {}, failed -> {}", check.symbol, check.failed)
                    }));
                    parts.extend(
                        ask.tries
                            .map(|(tries, target)| format!("tries {tries} -> {target}")),
                    );
                    format!("ASK {} {}{text}", ask.name, ask.reader)
                }
                Instruction::Menu(menu) => {
                    parts.extend(menu.entries.iter().map(|entry| {
                        let condition = entry
                            .condition
                            .as_ref()
                            .map(|condition| format!(" if {}", self.condition(condition)));
                        format!(
                            "{}{}{} -> {}",
                            entry.key.escape_debug(),
                            (self.text)(entry.label),
                            condition.unwrap_or_default(),
                            entry.target
                        )
                    }));
                    match menu.kind {
                        MenuKind::Menu => format!("MENU{text}"),
                        MenuKind::End => format!("END{text}"),
                        _ => format!("SHOW{text}"),
                    }
                }
                Instruction::Pick(pick) => {
                    parts.extend(pick.filters.iter().map(|filter| format!("where {filter}")));
                    match &pick.source {
                        Source::Written(rows) => parts.extend(rows.iter().map(|(id, label)| {
                            format!("{}{}", id.escape_debug(), (self.text)(*label))
                        })),
                        Source::Named(handler, _) => parts.extend(
                            [format!("from {}", handler.symbol)]
                                .into_iter()
                                .chain(outcomes(handler)),
                        ),
                        _ => {}
                    }
                    format!("PICK {} {}{text}", pick.name, pick.size)
                }
                Instruction::Get(handler, size) | Instruction::Run(handler, size) => {
                    parts.extend(outcomes(handler));
                    let mnemonic = if matches!(instruction, Instruction::Run(..)) {
                        "RUN"
                    } else {
                        "GET"
                    };
                    format!("{mnemonic} {} {size}", handler.symbol)
                }
                Instruction::Save(form) => format!("SAVE {form}"),
                Instruction::Keep(name) => format!("KEEP {name}"),
                Instruction::Recall(name, size) => format!("RECALL {name} {size}"),
                Instruction::SetFlag(flag, on) => format!(
                    "{} {}",
                    if *on { "SET" } else { "RESET" },
                    (self.flag)(*flag)
                ),
                Instruction::SetLanguage(language) => format!("LANGUAGE {language}"),
                Instruction::Jump(target) => format!("JUMP -> {target}"),
                Instruction::JumpUnless(condition, target) => {
                    format!("UNLESS {} -> {target}", self.condition(condition))
                }
                Instruction::Do(flow) => format!("DO {flow}"),
                Instruction::Return => "RETURN".to_owned(),
                Instruction::Again => "AGAIN".to_owned(),
                Instruction::Go(name) => format!("GO {name}"),
                other => format!("{other:?}"),
            };
        parts.insert(0, head);
        parts.join("\n")
    }

    fn condition(&self, condition: &Condition) -> String {
        let joined = |parts: &[Condition], word: &str| {
            format!(
                "({})",
                parts
                    .iter()
                    .map(|part| self.condition(part))
                    .collect::<Vec<_>>()
                    .join(word)
            )
        };
        match condition {
            Condition::Name(name) => name.clone(),
            Condition::Flag(flag) => (self.flag)(*flag),
            Condition::Compare(name, comparison, literal) => {
                let sign = match comparison {
                    Comparison::Equal => "=",
                    Comparison::Less => "<",
                    Comparison::LessOrEqual => "<=",
                    Comparison::Greater => ">",
                    Comparison::GreaterOrEqual => ">=",
                };
                match literal {
                    Literal::Number(number) => format!("{name} {sign} {number}"),
                    Literal::Text(text) => format!("{name} {sign} {text:?}"),
                    other => format!("{name} {sign} {other:?}"),
                }
            }
            Condition::Not(inner) => format!("not {}", self.condition(inner)),
            Condition::All(parts) => joined(parts, " and "),
            Condition::Any(parts) => joined(parts, " or "),
            other => format!("{other:?}"),
        }
    }
}

fn outcomes(handler: &Handler) -> impl Iterator<Item = String> {
    let fields = handler
        .fields
        .iter()
        .map(|(name, size)| format!("field {name} {size}"));
    fields.chain([format!(
        "refused -> {}, failed -> {}",
        handler.refused, handler.failed
    )])
}
