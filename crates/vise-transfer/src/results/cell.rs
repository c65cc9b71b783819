//! Keeps a spreadsheet from running or rewriting what a subscriber typed.

use std::borrow::Cow;

/// The characters that start a formula, with the full-width forms that East Asian editions accept.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Excel shows a number of more digits as `2.55E+11`, and keeps only 15 of them.
const MAX_DIGITS: usize = 11;

/// The text, after an apostrophe if a spreadsheet would run it, or would change it as a number or date.
pub(super) fn as_text(text: &str) -> Cow<'_, str> {
    let trimmed = text.trim_matches(|next: char| next.is_whitespace() || next.is_control());
    let needs_apostrophe = match whole_part(trimmed) {
        Some(digits) => digits.len() > MAX_DIGITS || digits.len() > 1 && digits.starts_with('0'),
        None => {
            trimmed.starts_with(FORMULA_STARTS)
                || has_exponent(trimmed)
                || is_day_and_month(trimmed)
        }
    };
    if needs_apostrophe || text.starts_with(['\t', '\r']) {
        return Cow::Owned(format!("'{text}"));
    }
    Cow::Borrowed(text)
}

/// The digits before the point, if the text is a plain number such as `-12.50`.
fn whole_part(text: &str) -> Option<&str> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    (is_digits(whole) && is_digits(decimals)).then_some(whole)
}

/// Whether it is a code such as `12E4`.
fn has_exponent(text: &str) -> bool {
    text.split_once(['e', 'E'])
        .is_some_and(|(number, exponent)| {
            whole_part(number).is_some() && is_digits(exponent.trim_start_matches(['+', '-']))
        })
}

/// Whether it is a fraction or a range such as `1/2` or `5-10`, which would become a date.
fn is_day_and_month(text: &str) -> bool {
    text.split_once(['/', '-'])
        .is_some_and(|(left, right)| is_digits(left) && is_digits(right))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_would_be_run_or_changed_gets_an_apostrophe() {
        let formulas = [
            "=1+1", "+A1", "-1+2", "@SUM(A1)", "  =1", "\t1", "\r1", "\n=1", "\0=1", "＝1", "-",
        ];
        let numbers = [
            "+254700000001",
            "0712345678",
            "007",
            "254700000001",
            "12E4",
            "1/2",
            "5-10",
        ];
        for text in formulas.into_iter().chain(numbers) {
            assert_eq!(as_text(text), format!("'{text}"));
        }
    }

    #[test]
    fn amounts_dates_and_words_stay_as_they_are() {
        for text in [
            "",
            "0",
            "0.50",
            "-5",
            "-12.50",
            "70000",
            "1990-02-01",
            "a=b",
            "ሰላም",
            "e",
            "Ng'ang'a",
        ] {
            assert_eq!(as_text(text), text);
        }
    }
}
