#![no_main]

use vise_render::{Content, Layout, Template, Unit, Value};

// The input is a template, a NUL, and the text of every value.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let (source, value) = input.split_once('\0').unwrap_or((input, "1"));
    let Ok(template) = Template::parse(source) else {
        return;
    };
    let mut values = vec![Value::whole(value); template.placeholders().len().max(1)];
    values[0] = Value::sink(value);
    let mut content = Content::new(&template);
    content.values = &values;
    let mut layout = Layout::default();
    layout.size = 64;
    for (unit, page) in [(Unit::Bytes, 0), (Unit::Bytes, u32::MAX), (Unit::Gsm, 1)] {
        layout.unit = unit;
        assert!(
            layout
                .render(&content, page)
                .map_or(true, |page| layout.measure(&page.text).fits())
        );
    }
});
