use std::borrow::Cow;

use percent_encoding::percent_decode;

use super::values::Fields;
use crate::http::charset::Charset;

/// form_urlencoded reads only UTF-8, and would decode the values that nobody wants.
pub(super) fn read(form: &[u8], charset: Charset, fields: &mut Fields<'_>) {
    for pair in form.split(|byte| *byte == b'&') {
        let mut parts = pair.splitn(2, |byte| *byte == b'=');
        let name = decode(parts.next().unwrap_or_default(), charset);
        fields.set_text_with(&name, || {
            decode(parts.next().unwrap_or_default(), charset).into_owned()
        });
    }
}

fn decode(written: &[u8], charset: Charset) -> Cow<'_, str> {
    if !written.iter().any(|byte| matches!(byte, b'%' | b'+')) {
        return charset.decode(written);
    }
    let mut bytes = Vec::with_capacity(written.len() + 1);
    for word in written.split(|byte| *byte == b'+') {
        bytes.extend(percent_decode(word));
        bytes.push(b' ');
    }
    bytes.pop();
    charset.decode(&bytes).into_owned().into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::http::fields::Name;

    #[test]
    fn every_short_form_reads_as_form_urlencoded_reads_it() {
        let pieces: [&[u8]; 9] = [b"a", b"=", b"&", b"+", b"%", b"%61", b"2B", b"%C3", b"\xa9"];
        let names = [Name::strict("a")];
        for number in 0..pieces.len().pow(5) {
            let digits = (0..5).map(|place| number / pieces.len().pow(place) % pieces.len());
            let form = digits.flat_map(|digit| pieces[digit]).copied();
            let form: Vec<u8> = form.collect();
            let mut fields = Fields::new(&names);
            read(&form, Charset::UTF_8, &mut fields);
            let wanted = form_urlencoded::parse(&form).filter(|(name, _)| name == "a");
            let expected = wanted.last().map(|(_, value)| value);
            assert_eq!(fields.at(0).value, expected.as_deref(), "{form:?}");
        }
    }
}
