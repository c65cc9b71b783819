use vise_render::{Content, ErrorLine, Layout, RenderError, Template, Unit, Value};

use crate::{layout, pages};

fn sink_pages(layout: &Layout, template: &str, rows: &str) -> Result<Vec<String>, RenderError> {
    let (template, values) = (Template::parse(template).unwrap(), [Value::sink(rows)]);
    let mut content = Content::new(&template);
    (content.values, content.next, content.previous) = (&values, ">", "<");
    pages(layout, &content)
}

fn menu_pages(layout: &Layout, is_sink: bool) -> Result<Vec<String>, RenderError> {
    let template = Template::parse("Crops").unwrap();
    let mut content = Content::new(&template);
    (content.menu, content.menu_is_sink) = (&["1:aa", "2:bb", "3:cc", "4:dd"], is_sink);
    (content.next, content.previous) = (">", "<");
    pages(layout, &content)
}

#[test]
fn a_combining_accent_counts_as_the_composed_letter() {
    let decomposed = "e\u{301}".repeat(160);
    assert_eq!(
        sink_pages(&layout(160, Unit::Gsm), "{{a}}", &decomposed).unwrap(),
        ["é".repeat(160)]
    );
    assert_eq!(layout(160, Unit::Gsm).measure(&decomposed).used, 160);
}

#[test]
fn a_page_breaks_between_grapheme_clusters() {
    let flags = "🇰🇪🇹🇿🇺🇬";
    assert_eq!(
        sink_pages(&layout(15, Unit::Bytes), "{{a}}", flags).unwrap(),
        ["🇰🇪\n>", "🇹🇿\n>\n<", "🇺🇬\n<"]
    );
    assert_eq!(
        sink_pages(&layout(19, Unit::Gsm), "{{a}}", flags).unwrap(),
        ["🇰🇪\n>", "🇹🇿\n>\n<", "🇺🇬\n<"]
    );
}

#[test]
fn a_cluster_longer_than_a_page_is_still_shown() {
    let pages = sink_pages(
        &layout(9, Unit::Bytes),
        "{{a}}",
        &format!("x{}", "\u{301}".repeat(5)),
    )
    .unwrap();
    assert_eq!(pages, ["x\u{301}\u{301}\u{301}\n>", "\u{301}\u{301}\n<"]);
}

#[test]
fn a_sink_shown_twice_is_counted_twice() {
    assert_eq!(
        sink_pages(&layout(10, Unit::Bytes), "{{a}}|{{a}}", "aa\nbb").unwrap(),
        ["aa|aa\n>", "bb|bb\n<"]
    );
}

#[test]
fn only_the_page_that_cannot_fit_fails() {
    let (template, values) = (
        Template::parse("Twenty letters here {{a}}").unwrap(),
        [Value::sink("one two\n’ and so on")],
    );
    let mut content = Content::new(&template);
    content.values = &values;
    assert_eq!(
        layout(36, Unit::Gsm).render(&content, 0).unwrap().text,
        "Twenty letters here one two\n98:Next"
    );
    assert!(matches!(
        layout(36, Unit::Gsm).render(&content, 1),
        Err(RenderError::Overflow(_))
    ));
}

#[test]
fn plain_equivalents_are_used_only_where_a_screen_would_not_fit() {
    let mut plain = layout(20, Unit::Gsm);
    plain.transliterate = true;
    assert_eq!(sink_pages(&plain, "ça’ {{a}}", "x").unwrap(), ["ça’ x"]);
    assert_eq!(
        sink_pages(&plain, "ça’ and some more {{a}}", "x").unwrap(),
        ["ca' and some more x"]
    );
    assert_eq!(
        sink_pages(&plain, "Ten signs {{a}}", "aaaa\nbbbb\nç").unwrap(),
        ["Ten signs aaaa\n>", "Ten signs bbbb\nc\n<"]
    );
    assert!(sink_pages(&layout(20, Unit::Gsm), "ça’ and some more {{a}}", "x").is_err());
}

#[test]
fn the_menu_size_counts_browse_entries() {
    let mut small = layout(160, Unit::Bytes);
    small.menu_size = 11;
    assert_eq!(
        menu_pages(&small, true).unwrap(),
        ["Crops\n1:aa\n2:bb\n>", "Crops\n3:cc\n4:dd\n<"]
    );
    assert!(
        matches!(menu_pages(&small, false), Err(RenderError::MenuOverflow(usage)) if usage.used == 19)
    );
}

#[test]
fn later_pages_of_a_menu_can_leave_out_the_template() {
    let mut once = layout(16, Unit::Bytes);
    once.repeat_template = false;
    assert_eq!(
        menu_pages(&once, true).unwrap(),
        ["Crops\n1:aa\n>", "2:bb\n3:cc\n4:dd\n<"]
    );
}

#[test]
fn the_error_line_takes_only_the_room_that_is_left() {
    let template = Template::parse("Top").unwrap();
    let mut content = Content::new(&template);
    content.error = Some(ErrorLine::new("bad", ": 7"));
    for (size, text, detail) in [
        (10, "bad: 7\nTop", Some(3..6)),
        (9, "bad\nTop", None),
        (6, "Top", None),
    ] {
        let page = layout(size, Unit::Bytes).render(&content, 0).unwrap();
        assert_eq!((page.text.as_str(), page.error_detail), (text, detail));
    }
}
