//! Text as a transcript writes it: `{...}` leaves a part open, and `{newline}` or `{U+001B}` is one character.

pub(super) const OPEN: &str = "{...}";
const NEWLINE: &str = "{newline}";

/// Text for one line of a transcript.
pub(super) fn escape(text: &str) -> String {
    let mut written = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let looks_special = [OPEN, NEWLINE, "{U+"]
            .iter()
            .any(|special| text[at..].starts_with(special));
        match character {
            '\n' => written.push_str(NEWLINE),
            _ if looks_special || character.is_control() => {
                written += &format!("{{U+{:04X}}}", u32::from(character))
            }
            _ => written.push(character),
        }
    }
    written
}

/// Like [`escape`], for text whose outer white space must survive being trimmed.
pub(super) fn escape_exactly(text: &str) -> String {
    let spell = |edge: &str| {
        edge.chars()
            .map(|space| format!("{{U+{:04X}}}", u32::from(space)))
            .collect::<String>()
    };
    let (start, rest) = text.split_at(text.len() - text.trim_start().len());
    let (middle, end) = rest.split_at(rest.trim_end().len());
    spell(start) + &escape(middle) + &spell(end)
}

pub(super) fn unescape(mut written: &str) -> String {
    let mut text = String::with_capacity(written.len());
    while let Some(first) = written.chars().next() {
        let (character, rest) =
            special_character(written).unwrap_or((first, &written[first.len_utf8()..]));
        text.push(character);
        written = rest;
    }
    text
}

fn special_character(written: &str) -> Option<(char, &str)> {
    if let Some(rest) = written.strip_prefix(NEWLINE) {
        return Some(('\n', rest));
    }
    let digits = written.strip_prefix("{U+")?;
    let length = digits.bytes().take(7).position(|byte| byte == b'}')?;
    Some((
        char::from_u32(u32::from_str_radix(&digits[..length], 16).ok()?)?,
        &digits[length + 1..],
    ))
}

/// Whether the expected lines leave the whole screen open.
pub(super) fn is_any_screen(expected: &[String]) -> bool {
    matches!(expected, [only] if only.trim() == OPEN)
}

/// The lines of a screen; an empty screen has none.
pub(super) fn lines_of(screen: &str) -> impl Iterator<Item = &str> {
    screen.split('\n').filter(move |_| !screen.is_empty())
}

pub(super) fn screen_matches(expected: &[String], screen: &str) -> bool {
    is_any_screen(expected)
        || expected.len() == lines_of(screen).count()
            && expected
                .iter()
                .zip(lines_of(screen))
                .all(|(pattern, line)| text_matches(pattern, line))
}

/// What cannot be seen does not count, since editors change it: spaces at the end of a line,
/// no-break spaces, and how an accent is joined to its letter.
pub(super) fn text_matches(pattern: &str, line: &str) -> bool {
    let as_seen = |text: &str| vise_render::gsm::compose(text).replace('\u{a0}', " ");
    let line = as_seen(line);
    let mut parts = pattern
        .trim_end()
        .split(OPEN)
        .map(|part| as_seen(&unescape(part)))
        .collect::<Vec<_>>()
        .into_iter();
    let (first, last) = (parts.next().unwrap_or_default(), parts.next_back());
    let Some(last) = last else {
        return first.trim_end() == line.trim_end();
    };
    let Some(rest) = line.strip_prefix(&first) else {
        return false;
    };
    parts
        .try_fold(rest, |rest, part| {
            rest.split_once(&part).map(|(_, after)| after)
        })
        .is_some_and(|rest| rest.trim_end().ends_with(last.trim_end()))
}

/// The lines to expect for a screen. An old line with an open part is kept where it still matches.
pub(super) fn expectation_for(screen: &str, old: &[String]) -> Vec<String> {
    if is_any_screen(old) {
        return old.to_vec();
    }
    let mut open: Vec<&String> = old
        .iter()
        .filter(|pattern| pattern.contains(OPEN))
        .collect();
    let mut written = Vec::new();
    for (index, line) in lines_of(screen).enumerate() {
        // A line that is all open matches anything, so it only keeps its own place.
        let fits = |pattern: &&String| {
            text_matches(pattern, line)
                && (pattern.trim() != OPEN || old.get(index) == Some(*pattern))
        };
        written.push(match open.iter().position(fits) {
            Some(at) => open.remove(at).clone(),
            None => escape(line).trim_end().to_owned(),
        });
    }
    written
}

/// Opens the words in which two writings of a screen differ. Screens of different shapes are left as they are.
pub(super) fn leave_open(written: &mut [String], other: &[String]) {
    if written.len() != other.len() {
        return;
    }
    for (line, other) in written.iter_mut().zip(other) {
        let [ours, theirs] = [line.as_str(), other].map(|text| text.split(' ').collect::<Vec<_>>());
        let start = ours
            .iter()
            .zip(&theirs)
            .take_while(|(our, their)| our == their)
            .count();
        let ends = ours[start..].iter().rev().zip(theirs[start..].iter().rev());
        let end = ours.len() - ends.take_while(|(our, their)| our == their).count();
        if start < end {
            *line = [&ours[..start], &[OPEN], &ours[end..]].concat().join(" ");
        }
    }
}

/// An expectation as lines of a transcript.
pub(super) fn write_expectation(screen: &[String], ends: bool) -> Vec<String> {
    let lines = screen
        .iter()
        .map(|line| format!("| {line}").trim_end().to_owned());
    lines.chain(ends.then(|| "end".to_owned())).collect()
}
