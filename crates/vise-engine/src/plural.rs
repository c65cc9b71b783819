//! The `Plural-Forms` header of a gettext catalogue.

/// Says which of a translation's forms goes with a count. The default is that of English.
///
/// ```
/// let polish = vise_engine::PluralRule::parse(
///     "nplurals=3; plural=n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2;",
/// )?;
/// assert_eq!([1, 2, 5, 12, 22].map(|count| polish.form(count)), [0, 1, 2, 2, 1]);
/// # Ok::<(), vise_engine::BadPluralRule>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PluralRule {
    forms: usize,
    formula: Formula,
}

/// A text is no `Plural-Forms` header.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`Plural-Forms` {0}; write it like `nplurals=2; plural=(n != 1);`")]
pub struct BadPluralRule(&'static str);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Formula {
    Count,
    Number(u64),
    Not(Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
    Choice(Box<[Formula; 3]>),
}

/// C's operators, from the loosest to the tightest. A longer spelling comes before its prefix.
const OPERATORS: [&[&str]; 6] = [
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["+", "-"],
    &["*", "/", "%"],
];

impl PluralRule {
    /// The most bytes in a formula.
    pub const MAX_BYTES: usize = 1024;
    /// How deep a formula's parentheses, negations and choices may nest.
    pub const MAX_NESTING: usize = 32;

    /// Reads the header's value.
    pub fn parse(header: &str) -> Result<Self, BadPluralRule> {
        let setting = |name: &str| {
            let mut settings = header.split(';').filter_map(|part| part.split_once('='));
            settings.find_map(|(key, value)| (key.trim() == name).then(|| value.trim()))
        };
        let forms = setting("nplurals")
            .and_then(|number| number.parse().ok())
            .filter(|forms| *forms > 0)
            .ok_or(BadPluralRule("needs `nplurals`, a number above 0"))?;
        let rest = setting("plural").ok_or(BadPluralRule("needs `plural`"))?;
        if rest.len() > Self::MAX_BYTES {
            return Err(BadPluralRule("has a formula that is too long"));
        }
        let mut parser = Parser { rest };
        let formula = parser.choice(0).filter(|_| parser.rest.is_empty());
        let formula = formula.ok_or(BadPluralRule("has a formula that cannot be read"))?;
        Ok(Self { forms, formula })
    }

    /// How many forms a translation has.
    pub fn forms(&self) -> usize {
        self.forms
    }

    /// The index of the form for a count. As in gettext, a result past the last form means the first.
    pub fn form(&self, count: u64) -> usize {
        usize::try_from(self.formula.value(count))
            .ok()
            .filter(|form| *form < self.forms)
            .unwrap_or(0)
    }
}

impl Default for PluralRule {
    fn default() -> Self {
        Self {
            forms: 2,
            formula: Formula::Binary("!=", Box::new([Formula::Count, Formula::Number(1)])),
        }
    }
}

impl Formula {
    fn value(&self, count: u64) -> u64 {
        match self {
            Self::Count => count,
            Self::Number(number) => *number,
            Self::Not(inner) => u64::from(inner.value(count) == 0),
            Self::Choice(parts) => {
                parts[if parts[0].value(count) != 0 { 1 } else { 2 }].value(count)
            }
            Self::Binary(operator, sides) => {
                let (left, right) = (sides[0].value(count), sides[1].value(count));
                match *operator {
                    "||" => u64::from(left != 0 || right != 0),
                    "&&" => u64::from(left != 0 && right != 0),
                    "==" => u64::from(left == right),
                    "!=" => u64::from(left != right),
                    "<=" => u64::from(left <= right),
                    ">=" => u64::from(left >= right),
                    "<" => u64::from(left < right),
                    ">" => u64::from(left > right),
                    "+" => left.wrapping_add(right),
                    "-" => left.wrapping_sub(right),
                    "*" => left.wrapping_mul(right),
                    "/" => left.checked_div(right).unwrap_or(0),
                    _ => left.checked_rem(right).unwrap_or(0),
                }
            }
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn take(&mut self, word: &str) -> bool {
        let rest = self.rest.strip_prefix(word);
        self.rest = rest.unwrap_or(self.rest).trim_start();
        rest.is_some()
    }

    fn choice(&mut self, depth: usize) -> Option<Formula> {
        let test = self.binary(0, depth)?;
        if !self.take("?") {
            return Some(test);
        }
        let then = self.choice(depth + 1).filter(|_| self.take(":"))?;
        Some(Formula::Choice(Box::new([
            test,
            then,
            self.choice(depth + 1)?,
        ])))
    }

    fn binary(&mut self, level: usize, depth: usize) -> Option<Formula> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.operand(depth);
        };
        let mut left = self.binary(level + 1, depth)?;
        while let Some(operator) = operators.iter().find(|operator| self.take(operator)) {
            left = Formula::Binary(operator, Box::new([left, self.binary(level + 1, depth)?]));
        }
        Some(left)
    }

    fn operand(&mut self, depth: usize) -> Option<Formula> {
        if depth > PluralRule::MAX_NESTING {
            None
        } else if self.take("n") {
            Some(Formula::Count)
        } else if self.take("!") {
            Some(Formula::Not(Box::new(self.operand(depth + 1)?)))
        } else if self.take("(") {
            self.choice(depth + 1).filter(|_| self.take(")"))
        } else {
            let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
            let number = self.rest.strip_suffix(after)?.parse().ok()?;
            self.rest = after.trim_start();
            Some(Formula::Number(number))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arabic_has_six_forms() {
        let rule = PluralRule::parse(
            "nplurals=6; plural=(n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : n%100>=11 ? 4 : 5);",
        )
        .unwrap();
        assert_eq!(
            [0, 1, 2, 3, 11, 100, 103].map(|n| rule.form(n)),
            [0, 1, 2, 3, 4, 5, 3]
        );
    }

    #[test]
    fn odd_results_give_the_first_form() {
        for formula in ["n / 0", "n % 0", "7", "0 - n", "!n"] {
            let rule = PluralRule::parse(&format!("nplurals=2; plural={formula}")).unwrap();
            assert_eq!(rule.form(3), 0, "{formula}");
        }
    }

    #[test]
    fn a_broken_header_is_refused() {
        let deep = format!("nplurals=2; plural={}n{}", "(".repeat(99), ")".repeat(99));
        for header in [
            "",
            "nplurals=INTEGER; plural=EXPRESSION;",
            "nplurals=2;",
            "nplurals=2; plural=n >",
            "nplurals=2; plural=n 1",
            &deep,
        ] {
            assert!(PluralRule::parse(header).is_err(), "{header}");
        }
    }
}
