//! go-vise's keys: a type byte, perhaps a scope and a dot, and a name.

/// The two types of entry that belong to subscribers. Other types are application files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    State,
    Data,
}

impl Kind {
    pub(super) const STATE_BYTE: u8 = 0x10;
    pub(super) const DATA_BYTE: u8 = 0x20;

    pub(super) fn of(type_byte: u8) -> Option<Self> {
        match type_byte {
            Self::STATE_BYTE => Some(Self::State),
            Self::DATA_BYTE => Some(Self::Data),
            _ => None,
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Key<'a> {
    State { scope: &'a [u8] },
    Data { scope: &'a [u8], name: &'a [u8] },
}

impl<'a> Key<'a> {
    /// Reads what follows the type byte.
    pub(super) fn parse(kind: Kind, rest: &'a [u8]) -> Result<Self, &'static str> {
        match kind {
            // The key is `ID` or `ID.ID`.
            Kind::State => Ok(match rest.split_at(rest.len() / 2) {
                (scope, [b'.', again @ ..]) if scope == again => Self::State { scope },
                _ => Self::State { scope: rest },
            }),
            // The name may hold dots of its own.
            Kind::Data => match rest.iter().position(|byte| *byte == b'.') {
                Some(dot) => Ok(Self::Data {
                    scope: &rest[..dot],
                    name: &rest[dot + 1..],
                }),
                None => Err("its key has no scope, so it belongs to no subscriber"),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_key_holds_its_id_once_or_twice() {
        for (key, id) in [
            ("a", "a"),
            ("ab.ab", "ab"),
            ("a.b", "a.b"),
            ("a.b.a.b", "a.b"),
        ] {
            let scope = id.as_bytes();
            assert_eq!(
                Key::parse(Kind::State, key.as_bytes()),
                Ok(Key::State { scope })
            );
        }
    }
}
