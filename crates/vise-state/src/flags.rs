use std::fmt;

const WORDS: usize = Flags::COUNT as usize / 64;

/// A set of flag numbers, 0 to 1023. A number past the end is never set.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Flags([u64; WORDS]);

impl Flags {
    /// How many flags there are.
    pub const COUNT: u32 = 1024;
    /// An `INCMP` has compared the input, and nothing has moved since.
    pub const READIN: u32 = 0;
    /// An `INCMP` has matched in this turn.
    pub const INMATCH: u32 = 1;
    /// A handler has failed in this turn.
    pub const LOADFAIL: u32 = 3;
    /// A handler sets this to end the dialog.
    pub const TERMINATE: u32 = 6;
    /// A handler sets this to make its content the session's language.
    pub const LANG: u32 = 7;
    /// The lowest flag that belongs to the application.
    pub const FIRST_USER: u32 = 8;

    /// Whether the flag is set.
    pub fn get(&self, flag: u32) -> bool {
        self.0
            .get(flag as usize / 64)
            .is_some_and(|word| word & bit(flag) != 0)
    }

    /// Sets or clears a flag.
    pub fn set(&mut self, flag: u32, on: bool) {
        if let Some(word) = self.0.get_mut(flag as usize / 64) {
            *word = if on {
                *word | bit(flag)
            } else {
                *word & !bit(flag)
            };
        }
    }

    /// Clears the VM's own flags.
    pub fn clear_built_in(&mut self) {
        self.0[0] &= !(bit(Self::FIRST_USER) - 1);
    }

    /// Clears every flag that is set in `other`.
    pub fn clear_all(&mut self, other: &Self) {
        for (word, mask) in self.0.iter_mut().zip(other.0) {
            *word &= !mask;
        }
    }

    /// The application's flags that are set.
    pub(crate) fn user_flags(&self) -> Vec<u32> {
        let any = self.0[1..]
            .iter()
            .fold(self.0[0] >> Self::FIRST_USER, |any, word| any | word);
        if any == 0 {
            Vec::new()
        } else {
            self.iter()
                .filter(|flag| *flag >= Self::FIRST_USER)
                .collect()
        }
    }

    /// The flags that are set, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        let used = self
            .0
            .iter()
            .rposition(|word| *word != 0)
            .map_or(0, |last| last + 1);
        (0u32..).zip(&self.0[..used]).flat_map(|(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let lowest = (rest != 0).then(|| rest.trailing_zeros())?;
                rest &= rest - 1;
                Some(index * 64 + lowest)
            })
        })
    }
}

const fn bit(flag: u32) -> u64 {
    1 << (flag % 64)
}

impl FromIterator<u32> for Flags {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Self {
        let mut flags = Self::default();
        for number in numbers {
            flags.set(number, true);
        }
        flags
    }
}

impl fmt::Debug for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_come_back_in_order_and_stay_in_range() {
        let flags: Flags = [1023, 8, 64, 1024, 3, u32::MAX].into_iter().collect();
        assert_eq!(flags.iter().collect::<Vec<_>>(), [3, 8, 64, 1023]);
        assert!(!flags.get(1024));
    }

    #[test]
    fn clearing_built_in_flags_keeps_the_applications() {
        let mut flags: Flags = (0..10).collect();
        flags.clear_built_in();
        assert_eq!(flags.iter().collect::<Vec<_>>(), [8, 9]);
    }
}
