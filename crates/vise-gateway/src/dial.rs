//! Dial strings, such as `*123*7*1*2#`.

use std::borrow::Cow;

/// What an opening dialled.
#[derive(Default)]
pub(crate) struct Dialled<'a> {
    /// The service's code. It is empty if no part of the request is known to be one.
    pub(crate) code: &'a str,
    /// The inputs after the code, joined by `*`.
    pub(crate) shortcuts: Cow<'a, str>,
}

pub(crate) fn is_service_code(code: &str) -> bool {
    bare(code)
        .split('*')
        .all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
}

pub(crate) fn is_dial_string(text: &str) -> bool {
    text.starts_with('*') && text.ends_with('#')
}

/// Gateways differ on whether a code has its first `*` and its `#`.
pub(crate) fn bare(code: &str) -> &str {
    let code = code.trim();
    let code = code.strip_prefix('*').unwrap_or(code);
    code.strip_suffix('#').unwrap_or(code)
}

/// Reads a text that should be a dial string. The longest configured code that matches is the
/// service's, or else the one that the gateway names. With neither, no part is known to be input.
pub(crate) fn whole<'a>(text: &'a str, named: &'a str, configured: &'a [String]) -> Dialled<'a> {
    if text.trim().is_empty() {
        return in_two_parts("", named, configured);
    }
    let by_named = || {
        Some(Dialled {
            code: named,
            shortcuts: after(text, named)?.into(),
        })
    };
    // A gateway may name a shared code, and send only the rest as the text.
    let by_joined = || {
        joined(text, named, configured)
            .filter(|dialled| bare(dialled.code).len() > bare(named).len())
    };
    longest(text, configured)
        .or_else(by_named)
        .or_else(by_joined)
        .unwrap_or(Dialled {
            code: named,
            ..Dialled::default()
        })
}

/// Reads a text that holds what was dialled after the code that the gateway names.
pub(crate) fn in_two_parts<'a>(
    text: &'a str,
    named: &'a str,
    configured: &'a [String],
) -> Dialled<'a> {
    match longest(named, configured) {
        // Some gateways send a shortcut both in the code and in the text. It was dialled once.
        Some(dialled) if text.is_empty() || dialled.shortcuts == text => dialled,
        _ => joined(text, named, configured).unwrap_or(Dialled {
            code: named,
            shortcuts: text.into(),
        }),
    }
}

fn joined<'a>(text: &str, named: &str, configured: &'a [String]) -> Option<Dialled<'a>> {
    if configured.is_empty() || bare(named).is_empty() {
        return None;
    }
    let dial_string = ["*", bare(named), "*", text, "#"].concat();
    let code = longest_code(&dial_string, configured)?;
    Some(Dialled {
        code,
        shortcuts: after(&dial_string, code)?.to_owned().into(),
    })
}

fn longest<'a>(dial_string: &'a str, configured: &'a [String]) -> Option<Dialled<'a>> {
    let code = longest_code(dial_string, configured)?;
    Some(Dialled {
        code,
        shortcuts: after(dial_string, code)?.into(),
    })
}

fn longest_code<'a>(dial_string: &str, configured: &'a [String]) -> Option<&'a str> {
    let codes = configured.iter().map(String::as_str);
    codes
        .filter(|code| after(dial_string, code).is_some())
        .max_by_key(|code| bare(code).len())
}

/// What follows the code, if the dial string starts with the whole of it.
fn after<'a>(dial_string: &'a str, code: &str) -> Option<&'a str> {
    let code = Some(bare(code)).filter(|code| !code.is_empty())?;
    match bare(dial_string).strip_prefix(code)? {
        "" => Some(""),
        rest => rest.strip_prefix('*'),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_follows_a_known_code_is_input() {
        let configured = ["*123#", "*123*7#", "*415*33#"].map(str::to_owned);
        for (text, named, code, shortcuts) in [
            ("*123*7*1*2#", "123", "*123*7#", "1*2"),
            ("123*7", "", "*123*7#", ""),
            ("*123*77*1#", "", "*123#", "77*1"),
            ("*713*4*1#", "713*4", "713*4", "1"),
            ("*1234*1#", "", "", ""),
            ("**1#", "", "", ""),
            ("", "*123*7*1#", "*123*7#", "1"),
            ("33*1", "*415#", "*415*33#", "1"),
            ("hello", "*415*33#", "*415*33#", ""),
        ] {
            let dialled = whole(text, named, &configured);
            assert_eq!(
                (dialled.code, &*dialled.shortcuts),
                (code, shortcuts),
                "{text}"
            );
        }
    }

    #[test]
    fn the_code_and_the_text_are_joined_before_they_are_matched() {
        let configured = ["*415*33#".to_owned()];
        for (named, text, code, shortcuts) in [
            ("*415#", "33", "*415*33#", ""),
            ("415", "33*1*#", "*415*33#", "1*#"),
            ("*415#", "331", "*415#", "331"),
            ("*415*33#", "33", "*415*33#", "33"),
            ("*415*33*1#", "2", "*415*33#", "1*2"),
            ("*415*33*1#", "1", "*415*33#", "1"),
            ("", "1*2", "", "1*2"),
        ] {
            let dialled = in_two_parts(text, named, &configured);
            assert_eq!(
                (dialled.code, &*dialled.shortcuts),
                (code, shortcuts),
                "{named} {text}"
            );
        }
    }
}
