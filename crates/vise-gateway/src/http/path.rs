//! Paths in which a segment such as `{id}` stands for any text.

use percent_encoding::percent_decode_str;

use crate::http::fields::Fields;

pub(crate) fn is_plain(segment: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    !segment.is_empty() && segment.bytes().all(is_plain)
}

pub(crate) fn is_pattern(pattern: &str) -> bool {
    let is_file = |segment: &str| segment.split('.').all(is_plain);
    pattern
        .split('/')
        .all(|segment| field_of(segment).map_or_else(|| is_file(segment), is_plain))
}

pub(crate) fn matches(pattern: &str, path: &str) -> bool {
    let mut given = path.split('/');
    let fits = |wanted| {
        given
            .next()
            .is_some_and(|given| given == wanted || field_of(wanted).is_some() && !given.is_empty())
    };
    pattern.split('/').all(fits) && given.next().is_none()
}

/// Makes a field of each segment that the pattern names.
pub(crate) fn read(pattern: &str, path: &str, fields: &mut Fields<'_>) {
    for (wanted, given) in pattern.split('/').zip(path.split('/')) {
        if let Some(name) = field_of(wanted) {
            fields.set_text(name, percent_decode_str(given).decode_utf8_lossy());
        }
    }
}

fn field_of(segment: &str) -> Option<&str> {
    segment.strip_prefix('{')?.strip_suffix('}')
}
