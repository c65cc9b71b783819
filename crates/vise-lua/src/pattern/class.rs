//! Character classes, in the C locale.

/// Whether a character, `%x` or `[set]` takes a byte.
pub(super) fn contains(class: &[u8], byte: u8) -> bool {
    match class {
        [b'.'] => true,
        [b'%', name] => named_class_contains(*name, byte),
        [b'[', b'^', set @ .., b']'] => !set_contains(set, byte),
        [b'[', set @ .., b']'] => set_contains(set, byte),
        _ => class == [byte],
    }
}

fn set_contains(mut set: &[u8], byte: u8) -> bool {
    loop {
        let (found, rest) = match set {
            [] => return false,
            // This is left after a range that ends in `%`. Lua takes it to escape the closing bracket.
            [b'%'] => return byte == b']',
            [b'%', name, rest @ ..] => (named_class_contains(*name, byte), rest),
            [low, b'-', high, rest @ ..] => ((*low..=*high).contains(&byte), rest),
            [one, rest @ ..] => (*one == byte, rest),
        };
        if found {
            return true;
        }
        set = rest;
    }
}

fn named_class_contains(name: u8, byte: u8) -> bool {
    let found = match name.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'g' => byte.is_ascii_graphic(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        b's' => matches!(byte, b' ' | b'\t'..=b'\r'),
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        b'z' => byte == 0,
        _ => return name == byte,
    };
    found != name.is_ascii_uppercase()
}
