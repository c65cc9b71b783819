//! Finds where function bodies start, in source that Lua has already accepted.

/// The offset after each function's parameter list, in source order.
pub(super) fn starts(source: &[u8]) -> Vec<usize> {
    let (mut starts, mut at, mut in_heading) = (Vec::new(), 0, false);
    while let Some(rest @ [first, ..]) = source.get(at..) {
        let length = match rest {
            [b'-', b'-', comment @ ..] => {
                2 + long_bracket(comment)
                    .unwrap_or_else(|| run(comment, |byte| !matches!(byte, b'\n' | b'\r')))
            }
            [b'"' | b'\'', ..] => quoted(rest, *first),
            [b'[', ..] => long_bracket(rest).unwrap_or(1),
            _ => run(rest, |byte| byte.is_ascii_alphanumeric() || byte == b'_').max(1),
        };
        at += length;
        match rest.get(..length) {
            Some(b"function") => in_heading = true,
            Some(b")") if in_heading => {
                in_heading = false;
                starts.push(at);
            }
            _ => {}
        }
    }
    starts
}

fn run(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|byte| belongs(**byte)).count()
}

fn quoted(text: &[u8], quote: u8) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at).filter(|byte| **byte != quote) {
        at += if byte == b'\\' { 2 } else { 1 };
    }
    at + 1
}

/// The length of the `[==[ ... ]==]` that `text` starts with.
fn long_bracket(text: &[u8]) -> Option<usize> {
    let level = run(text.strip_prefix(b"[")?, |byte| byte == b'=');
    let inside = text.get(level + 1..)?.strip_prefix(b"[")?;
    let closing = [b"]", "=".repeat(level).as_bytes(), b"]"].concat();
    let length = inside
        .windows(closing.len())
        .position(|window| window == closing)?;
    Some(length + 2 * closing.len())
}
