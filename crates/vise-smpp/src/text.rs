//! Text as bytes: the GSM 03.38 default alphabet, Latin-1 and UCS-2.

use serde::Deserialize;

/// How an operator writes text in the default alphabet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Alphabet {
    /// GSM 03.38, with a byte for each septet.
    #[default]
    Gsm,
    /// GSM 03.38, with eight septets in seven bytes.
    GsmPacked,
    /// ISO 8859-1, which the operator turns into GSM 03.38.
    Latin1,
}

/// Stands for bytes that are no text. The VM refuses input with a NUL, and so never acts on a part.
const UNREADABLE: char = '\0';

/// Says that the next septet is from [`EXTENSION`].
const ESCAPE: u8 = 0x1b;

/// Fills seven spare bits of packed text, which would otherwise read as `@`.
const PADDING: u8 = b'\r';

/// The character of each septet.
#[rustfmt::skip]
const BASIC: [char; 128] = [
    '@', '£', '$', '¥', 'è', 'é', 'ù', 'ì', 'ò', 'Ç', '\n', 'Ø', 'ø', '\r', 'Å', 'å',
    'Δ', '_', 'Φ', 'Γ', 'Λ', 'Ω', 'Π', 'Ψ', 'Σ', 'Θ', 'Ξ', UNREADABLE, 'Æ', 'æ', 'ß', 'É',
    ' ', '!', '"', '#', '¤', '%', '&', '\'', '(', ')', '*', '+', ',', '-', '.', '/',
    '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', ':', ';', '<', '=', '>', '?',
    '¡', 'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J', 'K', 'L', 'M', 'N', 'O',
    'P', 'Q', 'R', 'S', 'T', 'U', 'V', 'W', 'X', 'Y', 'Z', 'Ä', 'Ö', 'Ñ', 'Ü', '§',
    '¿', 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 'l', 'm', 'n', 'o',
    'p', 'q', 'r', 's', 't', 'u', 'v', 'w', 'x', 'y', 'z', 'ä', 'ö', 'ñ', 'ü', 'à',
];

#[rustfmt::skip]
const EXTENSION: [(u8, char); 10] = [
    (0x0a, '\x0c'), (0x14, '^'), (0x28, '{'), (0x29, '}'), (0x2f, '\\'),
    (0x3c, '['), (0x3d, '~'), (0x3e, ']'), (0x40, '|'), (0x65, '€'),
];

impl Alphabet {
    /// The bytes of a text, or `None` if it needs UCS-2.
    pub(crate) fn encode(self, text: &str) -> Option<Vec<u8>> {
        // Even on a Latin-1 link, the phone gets GSM 03.38, and that is how the screen was measured.
        let septets = to_septets(text)?;
        match self {
            Self::Gsm => Some(septets),
            Self::GsmPacked => Some(pack(septets)),
            Self::Latin1 => text
                .chars()
                .map(|character| character.try_into().ok())
                .collect(),
        }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Gsm => from_septets(bytes),
            Self::GsmPacked => from_septets(&unpack(bytes)),
            Self::Latin1 => bytes.iter().copied().map(char::from).collect(),
        }
    }
}

pub(crate) fn encode_ucs2(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

pub(crate) fn decode_ucs2(bytes: &[u8]) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().copied().map(u16::from_be_bytes))
        .map(|character| character.unwrap_or(UNREADABLE))
        .chain(odd_byte.iter().map(|_| UNREADABLE))
        .collect()
}

fn to_septets(text: &str) -> Option<Vec<u8>> {
    let mut septets = Vec::with_capacity(text.len());
    for character in text.chars() {
        // Most ASCII characters are their own septet, which saves the search.
        let own = u8::try_from(character)
            .ok()
            .filter(|own| BASIC.get(usize::from(*own)) == Some(&character));
        let searched = || {
            (0..)
                .zip(BASIC)
                .find(|(_, basic)| *basic == character)
                .map(|(septet, _)| septet)
        };
        match own.or_else(searched) {
            Some(ESCAPE) => return None,
            Some(septet) => septets.push(septet),
            None => {
                let (septet, _) = EXTENSION
                    .iter()
                    .find(|(_, extended)| *extended == character)?;
                septets.extend([ESCAPE, *septet]);
            }
        }
    }
    Some(septets)
}

fn from_septets(septets: &[u8]) -> String {
    let (mut text, mut septets) = (String::new(), septets.iter().copied());
    while let Some(septet) = septets.next() {
        let character = if septet == ESCAPE {
            let next = septets.next();
            let found = EXTENSION.iter().find(|(septet, _)| Some(*septet) == next);
            found.map(|(_, character)| *character)
        } else {
            BASIC.get(usize::from(septet)).copied()
        };
        text.push(character.unwrap_or(UNREADABLE));
    }
    text
}

fn pack(mut septets: Vec<u8>) -> Vec<u8> {
    if septets.len() % 8 == 7 {
        septets.push(PADDING);
    }
    let mut bytes = Vec::with_capacity(septets.len());
    for group in septets.chunks(8) {
        let bits = group
            .iter()
            .rev()
            .fold(0, |bits, septet| bits << 7 | u64::from(*septet));
        bytes.extend_from_slice(&bits.to_le_bytes()[..group.len().min(7)]);
    }
    bytes
}

fn unpack(bytes: &[u8]) -> Vec<u8> {
    let mut septets = Vec::new();
    for group in bytes.chunks(7) {
        let bits = group
            .iter()
            .rev()
            .fold(0, |bits, byte| bits << 8 | u64::from(*byte));
        septets.extend((0..group.len() * 8 / 7).map(|index| (bits >> (7 * index)) as u8 & 0x7f));
    }
    if septets.len() % 8 == 0 && septets.last() == Some(&PADDING) {
        septets.pop();
    }
    septets
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_character_takes_the_septets_that_the_renderer_counts() {
        for character in '\0'..='\u{2fff}' {
            let septets = to_septets(&character.to_string());
            let counted = vise_render::gsm::septets(character);
            assert_eq!(septets.as_ref().map(Vec::len), counted, "{character:?}");
            assert!(septets.is_none_or(|septets| from_septets(&septets) == character.to_string()));
        }
    }

    #[test]
    fn packed_text_is_as_the_standard_gives_it() {
        let packed = |text| Alphabet::GsmPacked.encode(text).unwrap();
        assert_eq!(
            packed("hellohello"),
            b"\xe8\x32\x9b\xfd\x46\x97\xd9\xec\x37"
        );
        assert_eq!(packed("1234567"), b"\x31\xd9\x8c\x56\xb3\xdd\x1a");
    }

    #[test]
    fn bytes_that_are_no_text_become_a_nul() {
        assert_eq!(Alphabet::Gsm.decode(b"1\x802\x1bA3\x1b"), "1\x002\x003\0");
        assert_eq!(decode_ucs2(b"\x001\xd8\x00\x002\x00"), "1\x002\0");
    }

    #[test]
    fn latin_1_carries_only_what_the_phone_can_show_too() {
        let encoded = ["é@", "ç", "€"].map(|text| Alphabet::Latin1.encode(text));
        assert_eq!(encoded, [Some(b"\xe9@".to_vec()), None, None]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn text_comes_back(gsm in "[@a-z0-9€{é\n]{0,40}", any in any::<String>()) {
            for alphabet in [Alphabet::Gsm, Alphabet::GsmPacked] {
                prop_assert_eq!(&alphabet.decode(&alphabet.encode(&gsm).unwrap()), &gsm);
            }
            prop_assert_eq!(decode_ucs2(&encode_ucs2(&any)), any);
        }
    }
}
