//! One subscriber, one session id, however a gateway writes the number.

use std::ops::RangeInclusive;

/// How many digits an international number has.
const DIGITS: RangeInclusive<usize> = 7..=15;

/// A phone number as `+` and digits. Any other id stays as it is.
pub fn session_id(given: &str, country_code: Option<u16>) -> String {
    let digits = given
        .strip_prefix('+')
        .or_else(|| given.strip_prefix("00"))
        .unwrap_or(given);
    if !DIGITS.contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return given.to_owned();
    }
    match (digits.strip_prefix('0'), country_code) {
        (None, _) => ["+", digits].concat(),
        (Some(national), Some(country)) => format!("+{country}{national}"),
        (Some(_), None) => given.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_get_one_form_and_other_ids_keep_theirs() {
        for given in [
            "+254700000001",
            "254700000001",
            "00254700000001",
            "0700000001",
        ] {
            assert_eq!(session_id(given, Some(254)), "+254700000001");
        }
        for given in ["0700000001", "42", "+", "kiosk-7", "1234567890123456"] {
            assert_eq!(session_id(given, None), given);
        }
    }
}
