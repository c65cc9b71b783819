//! Phone numbers. libphonenumber's data is loaded when the first one is read.

use phonenumber::Mode;
use phonenumber::country::Id;
use phonenumber::metadata::DATABASE;
use vise_vm::flow::Answer;

/// A plus and the fifteen digits that an international number can have.
pub(super) const SIZE: u32 = 16;

/// A country's calling code and its longest national number, with room for a prefix that dials abroad.
const MAX_DIGITS: usize = 21;

/// Reads a number that is national to the country, or international.
pub(super) fn read(input: &str, country: Option<Id>) -> Option<Answer> {
    // The library also reads letters as keys and finds numbers inside other text, which would be guessing.
    let compact: String = input
        .chars()
        .filter(|character| !character.is_whitespace() && !"-.()".contains(*character))
        .collect();
    let digits = compact.strip_prefix('+').unwrap_or(&compact);
    if !super::amount::is_digits(digits) || digits.len() > MAX_DIGITS {
        return None;
    }
    let valid = |country, text: &str| {
        phonenumber::parse(country, text)
            .ok()
            .filter(phonenumber::is_valid)
    };
    let home_code =
        country.and_then(|country| Some(DATABASE.by_id(country.as_ref())?.country_code()));
    let number = match compact.starts_with('+') {
        true => valid(None, &compact)?,
        // People write their own country's code without the plus, as gateways do.
        false => valid(country, digits).or_else(|| {
            valid(None, &format!("+{digits}"))
                .filter(|number| Some(number.code().value()) == home_code)
        })?,
    };
    let value = number.format().mode(Mode::E164).to_string();
    let national = || {
        number
            .format()
            .mode(Mode::National)
            .to_string()
            .chars()
            .filter(char::is_ascii_digit)
            .collect()
    };
    let is_at_home = Some(number.code().value()) == home_code;
    (value.len() <= SIZE as usize).then(|| Answer::new(value, is_at_home.then(national)))
}

/// A number of the country in its national form, and a foreign one.
pub(super) fn examples(country: Option<Id>) -> Vec<String> {
    let mobile = |country: &str| {
        let data = DATABASE.by_id(country)?;
        Some(format!(
            "+{}{}",
            data.country_code(),
            data.descriptors().mobile()?.example()?
        ))
    };
    let home =
        country.and_then(|id| Some(read(&mobile(id.as_ref())?, country)?.shown?.to_string()));
    home.into_iter().chain(mobile("NG")).collect()
}
