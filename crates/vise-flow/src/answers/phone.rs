//! Phone numbers. libphonenumber's data is loaded when the first one is read.

use phonenumber::country::Id;
use phonenumber::metadata::DATABASE;
use phonenumber::{Metadata, Mode, PhoneNumber};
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
    let home = country.and_then(|country| DATABASE.by_id(country.as_ref()));
    let number = match compact.starts_with('+') {
        true => international(digits)?,
        false => dialled(digits, country?, home?)?,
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
    let is_at_home = home.is_some_and(|home| is_of(&number, home));
    (value.len() <= SIZE as usize).then(|| Answer::new(value, is_at_home.then(national)))
}

/// Reads digits as a phone in the country would dial them.
fn dialled(digits: &str, country: Id, home: &Metadata) -> Option<PhoneNumber> {
    let exit = home.international_prefix().and_then(|it| it.find(digits));
    if let Some(exit) = exit.filter(|exit| exit.start() == 0) {
        return international(digits.get(exit.end()..)?);
    }
    let at_home = |number: &str| exact(&format!("{}{number}", home.country_code()));
    let prefix = home.national_prefix().unwrap_or_default();
    at_home(digits.strip_prefix(prefix).unwrap_or(digits))
        // Some countries dial numbers in further ways, which the library knows.
        .or_else(|| valid(Some(country), digits))
        // What looks like the prefix may be the number's first digit.
        .or_else(|| at_home(digits))
        // People write their own country's code without the plus, as gateways do.
        .or_else(|| international(digits))
        .filter(|number| is_of(number, home))
}

/// Reads a calling code and a number, which may still have its national prefix, as in `+254 0712…`.
fn international(digits: &str) -> Option<PhoneNumber> {
    exact(digits).or_else(|| valid(None, &format!("+{digits}")))
}

/// Reads a calling code and a number that has no prefix.
///
/// The library drops whatever looks like the national prefix of the country that it is given, even
/// the 8 of `+7 812…` or the 0 of `+225 07…`. Italy has no such prefix.
fn exact(digits: &str) -> Option<PhoneNumber> {
    valid(Some(Id::IT), &format!("+{digits}")).filter(|_| !digits.starts_with('0'))
}

fn valid(country: Option<Id>, text: &str) -> Option<PhoneNumber> {
    phonenumber::parse(country, text)
        .ok()
        .filter(phonenumber::is_valid)
}

fn is_of(number: &PhoneNumber, country: &Metadata) -> bool {
    number.code().value() == country.country_code()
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

#[cfg(test)]
mod tests {
    use super::*;

    fn value(input: &str, country: Option<Id>) -> Option<String> {
        read(input, country).map(|answer| answer.value.to_string())
    }

    #[test]
    fn a_digit_that_looks_like_a_national_prefix_is_kept() {
        for (input, country, expected) in [
            ("+7 812 123 4567", Id::KE, "+78121234567"),
            ("8 812 123 4567", Id::RU, "+78121234567"),
            ("812 123 4567", Id::RU, "+78121234567"),
            ("00225 07 01 23 45 67", Id::GH, "+2250701234567"),
            ("000 39 02 1234 5678", Id::KE, "+390212345678"),
            ("+254 0712 345678", Id::UG, "+254712345678"),
        ] {
            assert_eq!(value(input, Some(country)).as_deref(), Some(expected));
        }
    }

    #[test]
    fn the_examples_of_every_country_are_read_at_home_and_from_abroad() {
        let (mut checked, mut wrong) = (0, Vec::new());
        for data in DATABASE.iter() {
            let (home, kinds) = (data.id().parse().ok(), data.descriptors());
            let kinds = [kinds.mobile(), kinds.fixed_line(), kinds.toll_free()];
            for example in kinds.into_iter().flatten().filter_map(|it| it.example()) {
                let digits = format!("{}{example}", data.country_code());
                let number = format!("+{digits}");
                let shown = read(&number, home).and_then(|answer| answer.shown);
                let typed = [
                    (number.clone(), None),
                    (format!("00{digits}"), Some(Id::GH)),
                    (shown.map_or(number.clone(), |it| it.to_string()), home),
                ];
                let is_misread = |(input, country): &(String, _)| {
                    value(input, *country).as_ref() != Some(&number)
                };
                wrong.extend(typed.into_iter().filter(is_misread));
                checked += 1;
            }
        }
        assert!(checked > 600, "{checked}");
        assert_eq!(wrong, []);
    }
}
