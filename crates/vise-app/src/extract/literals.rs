//! The quoted strings of a Lua script.

pub(super) struct Literal {
    pub(super) text: String,
    pub(super) line: u32,
    /// Whether it is the argument of `translate`.
    pub(super) is_translated: bool,
    /// Whether another argument follows it, which for `translate` is a count.
    pub(super) has_next_argument: bool,
}

/// Strings in long brackets, and those with numeric escapes, are left to `xgettext`.
pub(super) fn find(script: &str) -> Vec<Literal> {
    let (mut literals, mut rest, mut line) = (Vec::new(), script, 1);
    while let Some(start) = rest.find(['"', '\'', '-', '[']) {
        let (before, token) = rest.split_at(start);
        line += newlines(before);
        let (text, after) = match token.strip_prefix("--") {
            Some(comment) => (
                None,
                after_long_brackets(comment)
                    .unwrap_or_else(|| &comment[comment.find('\n').unwrap_or(comment.len())..]),
            ),
            None if token.starts_with(['"', '\'']) => quoted(token),
            None => (None, after_long_brackets(token).unwrap_or(&token[1..])),
        };
        let is_translated = before
            .trim_end()
            .trim_end_matches('(')
            .trim_end()
            .ends_with("translate");
        literals.extend(text.map(|text| Literal {
            text,
            line,
            is_translated,
            has_next_argument: before.trim_end().ends_with('(')
                && after.trim_start().starts_with(','),
        }));
        line += newlines(&token[..token.len() - after.len()]);
        rest = after;
    }
    literals
}

/// What follows `[[…]]` or `[=[…]=]`, if the text starts with one.
fn after_long_brackets(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('[')?;
    let level = &inside[..inside.len() - inside.trim_start_matches('=').len()];
    let body = inside[level.len()..].strip_prefix('[')?;
    Some(
        body.split_once(&format!("]{level}]"))
            .map_or("", |(_, after)| after),
    )
}

/// The string that `token` starts with, and what follows it.
fn quoted(token: &str) -> (Option<String>, &str) {
    let mut characters = token.chars();
    let (quote, mut text, mut is_plain) = (characters.next(), String::new(), true);
    while let Some(character) = characters
        .next()
        .filter(|character| Some(*character) != quote)
    {
        match (character == '\\').then(|| characters.next()).flatten() {
            None => text.push(character),
            Some('n' | '\n') => text.push('\n'),
            Some('t') => text.push('\t'),
            Some(escaped @ ('"' | '\'' | '\\')) => text.push(escaped),
            Some(_) => is_plain = false,
        }
    }
    (is_plain.then_some(text), characters.as_str())
}

fn newlines(text: &str) -> u32 {
    text.matches('\n').count() as u32
}
