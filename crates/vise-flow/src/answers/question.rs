//! One question's reader, as the VM uses it.

use std::fmt;

use phonenumber::country::Id;
use vise_engine::{Problem, Settings};
use vise_vm::flow::{Answer, AnswerReader, Refusal, ascii_digits};

use super::amount::{Amount, is_digits};
use super::{Pattern, Type, date, phone};

/// The settings that decide how answers are written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locale {
    country: Option<Id>,
    decimal_mark: char,
}

impl Locale {
    /// The locale of the settings, and a problem if their country is unknown.
    pub(crate) fn of(settings: &Settings) -> (Self, Option<Problem>) {
        let written = settings.country.as_deref();
        let country = written.and_then(|code| code.to_ascii_uppercase().parse().ok());
        let problem = written.filter(|_| country.is_none()).map(|code| {
            Problem::error(format!("`country` is {code:?}, which is no country"))
                .help("give its two-letter ISO 3166 code, such as \"KE\"")
        });
        (
            Self {
                country,
                decimal_mark: settings.decimal_mark,
            },
            problem,
        )
    }
}

#[derive(Debug)]
pub(crate) struct Question {
    kind: Type,
    pattern: Option<Pattern>,
    locale: Locale,
    size: u32,
}

impl Question {
    pub(crate) fn new(kind: Type, pattern: Option<Pattern>, locale: Locale) -> Self {
        Self {
            size: kind.size(),
            kind,
            pattern,
            locale,
        }
    }

    /// Reads input as the type, apart from the range of a date.
    fn read_type(&self, input: &str) -> Option<Answer> {
        let mark = self.locale.decimal_mark;
        let digits = ascii_digits(input);
        match self.kind {
            Type::Text(least, most) => (least as usize..=most as usize)
                .contains(&input.chars().count())
                .then(|| Answer::new(input, None)),
            Type::Digits(least, most) | Type::Secret(least, most) => {
                let digits = digits.replace(char::is_whitespace, "");
                (is_digits(&digits) && (least as usize..=most as usize).contains(&digits.len()))
                    .then(|| Answer::new(digits, None))
            }
            Type::Number(least, most) => {
                let number = Amount::read(&digits, mark, false)
                    .filter(|number| (least..=most).contains(number))?;
                Some(Answer::new(number.plain(mark), None))
            }
            Type::Money(least, most) => {
                let money = Amount::read(&digits, mark, true)
                    .filter(|money| (least..=most).contains(money))?;
                Some(Answer::new(money.money_value(), Some(money.grouped(mark))))
            }
            Type::Phone => phone::read(&digits, self.locale.country),
            Type::Date(_) => {
                date::read(&digits).map(|day| Answer::new(day.to_string(), Some(date::shown(day))))
            }
        }
    }

    fn type_refusal(&self) -> Refusal {
        let mark = self.locale.decimal_mark;
        match self.kind {
            Type::Text(least, most) => Refusal::between("_bad_text", least, most),
            Type::Digits(least, most) | Type::Secret(least, most) => Refusal::between(
                if least == most {
                    "_bad_digits"
                } else {
                    "_bad_digit_range"
                },
                least,
                most,
            ),
            Type::Number(least, most) | Type::Money(least, most) => {
                Refusal::between("_bad_number", least.plain(mark), most.plain(mark))
            }
            Type::Phone => Refusal::new("_bad_phone"),
            Type::Date(_) => Refusal::new("_bad_date"),
        }
    }

    /// Inputs that the type takes, whatever the pattern says.
    fn type_examples(&self, now_ms: u64) -> Vec<String> {
        let mark = self.locale.decimal_mark;
        let filled =
            |filler: &str, length: u32| filler.chars().cycle().take(length as usize).collect();
        match self.kind {
            Type::Text(least, most) => [5.clamp(least, most), least, most]
                .map(|length| filled("Amina", length))
                .into(),
            Type::Digits(least, most) | Type::Secret(least, most) => [least, most]
                .map(|length| filled("1234567890", length))
                .into(),
            Type::Number(least, most) | Type::Money(least, most) => {
                let one = Amount::whole(1).clamp(least, most);
                [one, least, most, most.just_below()]
                    .map(|amount| amount.plain(mark))
                    .into()
            }
            Type::Phone => phone::examples(self.locale.country),
            Type::Date(None) => vec!["01/02/1990".to_owned()],
            Type::Date(Some((first, last))) => [last, first]
                .map(|bound| date::shown(bound.at(now_ms)))
                .into(),
        }
    }
}

impl AnswerReader for Question {
    fn read(&self, input: &str, now_ms: u64) -> Result<Answer, Refusal> {
        let answer = self.read_type(input).ok_or_else(|| self.type_refusal())?;
        if let Type::Date(Some((first, last))) = self.kind {
            let (first, last) = (first.at(now_ms), last.at(now_ms));
            if date::read_iso(&answer.value).is_none_or(|day| day < first || day > last) {
                return Err(Refusal::between(
                    "_bad_date_range",
                    date::shown(first),
                    date::shown(last),
                ));
            }
        }
        match &self.pattern {
            Some(pattern) if !pattern.matches(&answer.value) => Err(Refusal::new("_bad_match")),
            _ => Ok(answer),
        }
    }

    fn size(&self) -> u32 {
        self.size
    }

    fn is_secret(&self) -> bool {
        self.kind.is_secret()
    }

    fn asks_for(&self, key: &str) -> bool {
        let (Type::Number(least, most) | Type::Money(least, most)) = self.kind else {
            return false;
        };
        let is_plain = is_digits(key) && (key == "0" || !key.starts_with('0'));
        is_plain
            && key
                .parse()
                .is_ok_and(|units| (least..=most).contains(&Amount::whole(units)))
    }

    fn examples(&self, now_ms: u64) -> Vec<String> {
        let mut examples = self.type_examples(now_ms);
        examples.retain(|example| self.read(example, now_ms).is_ok());
        if let Some(pattern) = &self.pattern {
            let guesses = pattern.guesses(self.size() as usize).into_iter();
            let mut taken = guesses.filter(|guess| {
                guess.trim() == guess
                    && !guess.contains(char::is_control)
                    && self.read(guess, now_ms).is_ok()
            });
            examples.extend(taken.next().into_iter().chain(taken.next_back()));
        }
        let mut seen = foldhash::HashSet::default();
        examples.retain(|example| seen.insert(example.clone()));
        examples
    }

    fn refusals(&self) -> Vec<Refusal> {
        let range = matches!(self.kind, Type::Date(Some(_)))
            .then(|| Refusal::between("_bad_date_range", "DD/MM/YYYY", "DD/MM/YYYY"));
        let pattern = self.pattern.as_ref().map(|_| Refusal::new("_bad_match"));
        [Some(self.type_refusal()), range, pattern]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.pattern {
            Some(pattern) => write!(f, "{} match {:?}", self.kind, pattern.written),
            None => self.kind.fmt(f),
        }
    }
}
