//! Dial strings, such as `*123*7*1*2#`.

pub(crate) fn is_service_code(code: &str) -> bool {
    bare(code)
        .split('*')
        .all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
}

pub(super) fn is_dial_string(text: &str) -> bool {
    text.starts_with('*') && text.ends_with('#')
}

/// What was dialled after the service's code: after the longest configured one that matches, or
/// else after the one that the gateway names. With neither, no part is known to be input.
pub(super) fn shortcuts<'a>(dialled: &'a str, configured: &[String], named: &str) -> &'a str {
    let after = |code: &str| match bare(dialled)
        .strip_prefix(Some(bare(code)).filter(|code| !code.is_empty())?)?
    {
        "" => Some(""),
        rest => rest.strip_prefix('*'),
    };
    let after_configured = configured
        .iter()
        .filter_map(|code| after(code))
        .min_by_key(|rest| rest.len());
    after_configured.or_else(|| after(named)).unwrap_or("")
}

/// Gateways differ on whether a code has its first `*` and its `#`.
fn bare(code: &str) -> &str {
    let code = code.trim();
    let code = code.strip_prefix('*').unwrap_or(code);
    code.strip_suffix('#').unwrap_or(code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_follows_a_known_code_is_input() {
        let configured = ["*123#".to_owned(), "*123*7#".to_owned()];
        assert_eq!(shortcuts("*123*7*1*2#", &configured, "123"), "1*2");
        assert_eq!(shortcuts("*123*7#", &configured, "123"), "");
        assert_eq!(shortcuts("*123*77*1#", &configured, ""), "77*1");
        assert_eq!(shortcuts("*713*4*1#", &configured, "713*4"), "1");
        assert_eq!(shortcuts("*1234*1#", &configured, ""), "");
        assert_eq!(shortcuts("**1#", &[], ""), "");
    }
}
