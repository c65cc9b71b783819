//! Rewrites a template so that handlebars can compile it safely.
//!
//! handlebars misreads some symbol names, and overflows the stack on deep nesting. So every operand
//! becomes a numbered name, nesting is capped here, and text can no longer open a tag.

use super::tag::{Operands, Role};
use super::{Template, TemplateError};

/// Noncharacters that stand for `{` and `\` in text while handlebars reads it.
const BRACE: char = '\u{fdd0}';
const BACKSLASH: char = '\u{fdd1}';

pub(super) fn simplify(source: &str) -> Result<(String, Operands), TemplateError> {
    let mut scanner = Scanner {
        rest: source,
        line: 1,
        ..Scanner::default()
    };
    scanner.run().map_err(|message| TemplateError {
        line: scanner.line,
        message,
    })?;
    Ok((scanner.plain, scanner.operands))
}

/// Text as it was before [`simplify`].
pub(super) fn restore(text: &str) -> String {
    text.replace(BRACE, "{").replace(BACKSLASH, "\\")
}

#[derive(Default)]
struct Scanner<'a> {
    rest: &'a str,
    line: u32,
    tags: usize,
    plain: String,
    operands: Operands,
    /// For each open block, its line and the depth inside it.
    blocks: Vec<(u32, usize)>,
}

impl<'a> Scanner<'a> {
    fn run(&mut self) -> Result<(), String> {
        if self.rest.contains([BRACE, BACKSLASH]) {
            return Err("the template holds the noncharacter U+FDD0 or U+FDD1; remove it".into());
        }
        while let Some((text, after)) = self.rest.split_once("{{") {
            self.rest = after;
            let before_escape = text.strip_suffix('\\');
            self.write_text(before_escape.unwrap_or(text));
            if before_escape.is_some_and(|before| !before.ends_with('\\')) {
                self.write_text("{{");
            } else {
                self.read_tag()?;
            }
        }
        self.write_text(self.rest);
        if let Some((line, _)) = self.blocks.last() {
            self.line = *line;
            return Err(
                "this block is never closed; end it with `{{/if}}` or `{{/unless}}`".into(),
            );
        }
        Ok(())
    }

    fn write_text(&mut self, text: &str) {
        self.line += newlines(text);
        self.plain
            .extend(text.chars().map(|character| match character {
                '{' => BRACE,
                '\\' => BACKSLASH,
                other => other,
            }));
    }

    fn read_until(&mut self, end: &str) -> Result<&'a str, String> {
        let (inside, after) = self.rest.split_once(end).ok_or_else(|| {
            format!("this tag is never closed; end it with `{end}`, or write `\\{{{{` for braces")
        })?;
        self.rest = after;
        Ok(inside)
    }

    /// Reads on from just after `{{`.
    fn read_tag(&mut self) -> Result<(), String> {
        self.tags += 1;
        if self.tags > Template::MAX_TAGS {
            return Err(format!(
                "a template may have {} tags; let a handler build the text",
                Template::MAX_TAGS
            ));
        }
        if let Some(after) = self.rest.strip_prefix("{{raw}}}}") {
            self.rest = after;
            let text = self.read_until("{{{{/raw}}}}")?;
            self.write_text(text);
            return Ok(());
        }
        let is_long_comment = self.rest.starts_with("!--");
        let is_triple = self.rest.starts_with('{');
        let inside = self.read_until(if is_long_comment {
            "--}}"
        } else if is_triple {
            "}}}"
        } else {
            "}}"
        })?;
        let line_breaks = "\n".repeat(newlines(inside) as usize);
        if inside.trim_start_matches('~').starts_with('!') {
            self.plain += &format!("{{{{!{line_breaks}}}}}");
        } else {
            let (left, inside, right) = trim_marks(&inside[usize::from(is_triple)..]);
            let (plain, role) =
                self.operands
                    .rewrite(inside, self.line, !self.blocks.is_empty())?;
            self.track_nesting(role)?;
            self.plain += &format!("{{{{{left}{plain}{line_breaks}{right}}}}}");
        }
        self.line += newlines(inside);
        Ok(())
    }

    fn track_nesting(&mut self, role: Role) -> Result<(), String> {
        let depth = self.blocks.last().map_or(0, |(_, depth)| *depth);
        match (role, self.blocks.last_mut()) {
            (Role::Open | Role::Chain, _) if depth == Template::MAX_NESTING => {
                return Err(format!(
                    "blocks nest more than {depth} deep; let a handler choose the text"
                ));
            }
            (Role::Open, _) => self.blocks.push((self.line, depth + 1)),
            (Role::Chain, Some((_, depth))) => *depth += 1,
            (Role::Close, Some(_)) => drop(self.blocks.pop()),
            (Role::Chain | Role::Close, None) => {
                return Err("no block is open here; open one with `{{#if`".into());
            }
            (Role::Other, _) => {}
        }
        Ok(())
    }
}

/// Splits off the marks that trim white space: Handlebars' `~`, or Go's `-`.
fn trim_marks(inside: &str) -> (&'static str, &str, &'static str) {
    let left = inside
        .strip_prefix('~')
        .or_else(|| inside.strip_prefix("- "));
    let inside = left.unwrap_or(inside);
    let right = inside
        .strip_suffix('~')
        .or_else(|| inside.strip_suffix(" -"));
    (
        left.map_or("", |_| "~"),
        right.unwrap_or(inside).trim(),
        right.map_or("", |_| "~"),
    )
}

fn newlines(text: &str) -> u32 {
    text.bytes().filter(|byte| *byte == b'\n').count() as u32
}
