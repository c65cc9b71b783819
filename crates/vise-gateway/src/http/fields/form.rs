use std::borrow::Cow;

use percent_encoding::percent_decode;

use super::values::Fields;
use crate::http::charset::Charset;

pub(super) fn read(form: &[u8], charset: Charset, fields: &mut Fields<'_>) {
    if charset == Charset::UTF_8 {
        for (name, value) in form_urlencoded::parse(form) {
            fields.set_text(&name, value);
        }
        return;
    }
    let form: Vec<u8> = form
        .iter()
        .map(|byte| if *byte == b'+' { b' ' } else { *byte })
        .collect();
    for pair in form.split(|byte| *byte == b'&') {
        let mut parts = pair.splitn(2, |byte| *byte == b'=');
        let mut next = || Cow::from(percent_decode(parts.next().unwrap_or_default()));
        let (name, value) = (next(), next());
        fields.set_text(&charset.decode(&name), charset.decode(&value));
    }
}
