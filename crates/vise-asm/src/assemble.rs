use std::collections::{HashMap, hash_map::Entry};

use vise_bytecode::{Instruction, Text};

use crate::{
    Diagnostic, FlagNames,
    diagnostic::Diagnostics,
    mnemonic::{self, Form, Mnemonic},
    source::{self, Line},
    statement::{self, Statement},
    token::{Token, tokenize},
    wording::shown,
};

/// Assembles the code of one node, in time linear in its length.
///
/// ```
/// use vise_asm::{FlagNames, assemble};
///
/// let assembly = assemble("MOVV home\nLOAD balance big\n", &FlagNames::default());
/// let lines: Vec<u32> = assembly.diagnostics().iter().map(|it| it.line()).collect();
/// assert_eq!(lines, [1, 2]);
/// ```
pub fn assemble(source: &str, flags: &FlagNames) -> Assembly {
    let mut assembler = Assembler::default();
    let mut tokens = Vec::new();
    for line in source::lines(source) {
        tokens.clear();
        assembler.line(line, &mut tokens, flags);
        if assembler.diagnostics.has_too_many_errors() {
            break;
        }
    }
    assembler.end_batch();
    Assembly {
        instructions: assembler.instructions,
        lines: assembler.lines,
        diagnostics: assembler.diagnostics.into_vec(),
    }
}

/// The instructions of a source text, and all that is wrong with it.
#[derive(Clone, Debug)]
#[must_use = "the source may have errors"]
pub struct Assembly {
    instructions: Vec<Instruction>,
    lines: Vec<u32>,
    diagnostics: Vec<Diagnostic>,
}

impl Assembly {
    /// The instructions. With errors, these come from the valid lines alone, and must not be run.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// The source line of each instruction, from 1.
    ///
    /// Both halves of a batch line have that line, and the `HALT` of a batch has its last line.
    pub fn lines(&self) -> &[u32] {
        &self.lines
    }

    /// The errors and warnings, in order of line.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

#[derive(Default)]
struct Assembler {
    instructions: Vec<Instruction>,
    lines: Vec<u32>,
    diagnostics: Diagnostics,
    selectors: Selectors,
    /// The second halves of the current run of batch lines, with their lines.
    after_halt: Vec<(Instruction, u32)>,
}

impl Assembler {
    fn line<'a>(&mut self, line: Line<'a>, tokens: &mut Vec<Token<'a>>, flags: &FlagNames) {
        let mut found = Vec::from_iter(tokenize(line.text, tokens).err());
        let mut statement = None;
        if let Some(word) = tokens.first() {
            let form = Form::named(word.raw);
            // A bad line still ends a batch or a screen, or the valid lines after it would get errors too.
            if let Some(likely) = form.or_else(|| Form::closest(word.raw)) {
                self.begin(likely);
            }
            match form {
                None => found.insert(0, mnemonic::unknown(word)),
                Some(_) if !found.is_empty() => {}
                Some(form) => {
                    statement = statement::parse(line.text, form, tokens, flags, &mut found)
                }
            }
        }
        found.extend(statement.and_then(|it| self.add(it, line.number).err()));
        for diagnostic in found {
            self.diagnostics.push(line, diagnostic);
        }
    }

    fn begin(&mut self, form: &Form) {
        if !form.is_batch() {
            self.end_batch();
        }
        if form.mnemonic == Mnemonic::Halt {
            self.selectors = Selectors::default();
        }
    }

    fn add(&mut self, statement: Statement, line: u32) -> Result<(), Diagnostic> {
        if let Some((selector, first)) = self.selectors.claim(&statement.instruction, line) {
            let message = format!(
                "the selector `{}` is already used on line {first}",
                shown(selector)
            );
            return Err(Diagnostic::error(statement.selector_span, message).with_help(
                "choose another: between two `HALT`s, a selector has one menu entry and one `INCMP`",
            ));
        }
        self.emit(statement.instruction, line);
        self.after_halt
            .extend(statement.after_halt.map(|half| (half, line)));
        Ok(())
    }

    fn end_batch(&mut self) {
        let Some(&(_, last_line)) = self.after_halt.last() else {
            return;
        };
        self.emit(Instruction::Halt, last_line);
        self.selectors = Selectors::default();
        for (instruction, line) in std::mem::take(&mut self.after_halt) {
            // These cannot clash, since their first halves did not.
            self.selectors.claim(&instruction, line);
            self.emit(instruction, line);
        }
    }

    fn emit(&mut self, instruction: Instruction, line: u32) {
        self.instructions.push(instruction);
        self.lines.push(line);
    }
}

/// The selectors since the last `HALT`, each with the line of its first use.
#[derive(Default)]
struct Selectors {
    compared: HashMap<Text, u32>,
    listed: HashMap<Text, u32>,
}

impl Selectors {
    /// Records the instruction's selector. If it is taken, gives it and the line that took it.
    fn claim<'a>(&mut self, instruction: &'a Instruction, line: u32) -> Option<(&'a Text, u32)> {
        let (used, selector) = match instruction {
            Instruction::InCmp { selector, .. } => (&mut self.compared, selector),
            Instruction::MOut { selector, .. }
            | Instruction::MNext { selector, .. }
            | Instruction::MPrev { selector, .. } => (&mut self.listed, selector),
            _ => return None,
        };
        match used.entry(selector.clone()) {
            Entry::Occupied(first) => Some((selector, *first.get())),
            Entry::Vacant(free) => {
                free.insert(line);
                None
            }
        }
    }
}
