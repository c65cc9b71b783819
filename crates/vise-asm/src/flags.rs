use std::collections::BTreeMap;

const BUILT_IN: [(&str, u32); 7] = [
    ("READIN", 0),
    ("INMATCH", 1),
    ("WAIT", 2),
    ("LOADFAIL", 3),
    ("DIRTY", 4),
    ("TERMINATE", 6),
    ("LANG", 7),
];

/// The flag names that code may use in place of numbers.
///
/// A declared name is found in another letter case too, as spreadsheets change it, unless that
/// could mean two flags.
///
/// The VM's own names (`READIN`, `INMATCH`, `WAIT`, `LOADFAIL`, `DIRTY`, `TERMINATE` and `LANG`)
/// are always there, and cannot be given another number.
///
/// ```
/// let flags: vise_asm::FlagNames = [("registered".to_owned(), 8)].into_iter().collect();
/// assert_eq!(flags.get("registered"), Some(8));
/// assert_eq!(flags.get("REGISTERED"), Some(8));
/// assert_eq!(flags.get("LOADFAIL"), Some(3));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FlagNames {
    declared: BTreeMap<String, u32>,
}

impl FlagNames {
    /// Declares a name, in place of any earlier declaration of it.
    pub fn insert(&mut self, name: impl Into<String>, number: u32) {
        self.declared.insert(name.into(), number);
    }

    /// The number of the flag with this name.
    pub fn get(&self, name: &str) -> Option<u32> {
        match BUILT_IN.iter().find(|(built_in, _)| *built_in == name) {
            Some(&(_, number)) => Some(number),
            None => self
                .declared
                .get(name)
                .copied()
                .or_else(|| self.in_any_case(name)),
        }
    }

    fn in_any_case(&self, name: &str) -> Option<u32> {
        let mut matches = self
            .declared
            .iter()
            .filter(|(declared, _)| declared.eq_ignore_ascii_case(name));
        let (_, number) = matches.next()?;
        matches.all(|(_, other)| other == number).then_some(*number)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let declared = self.declared.keys().map(String::as_str);
        declared.chain(BUILT_IN.map(|(name, _)| name))
    }
}

impl FromIterator<(String, u32)> for FlagNames {
    fn from_iter<I: IntoIterator<Item = (String, u32)>>(names: I) -> Self {
        Self {
            declared: names.into_iter().collect(),
        }
    }
}
