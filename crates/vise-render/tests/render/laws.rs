use proptest::prelude::*;
use vise_render::{Content, Layout, Template, Unit, Value, gsm};

use crate::{layout, pages};

/// Counted here without the renderer's own accounting.
fn fits(text: &str, layout: &Layout) -> bool {
    let size = layout.size as usize;
    match (
        layout.unit,
        text.chars().map(gsm::septets).sum::<Option<usize>>(),
    ) {
        (Unit::Bytes, _) => text.len() <= size,
        (_, Some(septets)) => septets <= size,
        (_, None) => 2 * text.encode_utf16().count() <= (size * 7).div_ceil(8),
    }
}

/// The paging rules, word for word and slowly: the rows of each page.
fn plain_paging(mut rows: Vec<String>, fits: impl Fn(&str, bool, bool) -> bool) -> Vec<String> {
    let mut pages = Vec::new();
    while !fits(&rows.join("\n"), false, !pages.is_empty()) {
        let fits = |text: &str| fits(text, true, !pages.is_empty());
        if let Some(count) = (1..rows.len()).rfind(|count| fits(&rows[..*count].join("\n"))) {
            pages.push(rows.drain(..count).collect::<Vec<_>>().join("\n"));
            continue;
        }
        let row = rows[0].clone();
        let end = row
            .char_indices()
            .map(|(at, _)| at)
            .rfind(|at| fits(&row[..*at]))
            .unwrap();
        let space = row
            .match_indices(' ')
            .map(|(at, _)| at)
            .rfind(|at| (1..=end).contains(at));
        rows[0] = row[space.map_or(end, |at| at + 1)..].to_owned();
        pages.push(row[..space.unwrap_or(end)].to_owned());
    }
    pages.push(rows.join("\n"));
    pages
}

fn any_layout() -> impl Strategy<Value = Layout> {
    (48u32..200, any::<bool>())
        .prop_map(|(size, is_gsm)| layout(size, if is_gsm { Unit::Gsm } else { Unit::Bytes }))
}

fn any_rows() -> impl Strategy<Value = Vec<String>> {
    let row = prop_oneof![4 => "[a-c ]{0,30}", 2 => "[a-c €é]{0,90}", 1 => "[a-c ሰ😀]{0,60}"];
    (prop::collection::vec(row, 0..14), "[a-c]{1,9}")
        .prop_map(|(rows, last)| [rows, vec![last]].concat())
}

/// The rows that each page shows between `T\n` and `tail`, once the pages are seen to fit and to follow the rules.
fn check_pages(
    layout: &Layout,
    content: &Content,
    tail: &str,
    rows: &[String],
) -> Result<Vec<String>, TestCaseError> {
    let page_of = |rows: &str, has_next: bool, has_previous: bool| {
        let has_previous = has_previous && (has_next || !content.is_last);
        let gap = if rows.is_empty() && content.menu_is_sink {
            ""
        } else {
            "\n"
        };
        format!(
            "T{gap}{rows}{tail}{}{}",
            if has_next { "\n9:N" } else { "" },
            if has_previous { "\n7:P" } else { "" }
        )
    };
    let shown = pages(layout, content).unwrap();
    prop_assert!(shown.iter().all(|page| fits(page, layout)));
    let pieces = plain_paging(rows.to_vec(), |rows, next, previous| {
        fits(&page_of(rows, next, previous), layout)
    });
    let expected = pieces
        .iter()
        .enumerate()
        .map(|(index, rows)| page_of(rows, index + 1 < pieces.len(), index > 0));
    prop_assert_eq!(&shown, &expected.collect::<Vec<_>>());
    prop_assert_eq!(
        &layout.render(content, u32::MAX).unwrap().text,
        shown.last().unwrap()
    );
    Ok(pieces)
}

/// Between two pages, nothing is lost but the newline or space at the break.
fn check_nothing_is_lost(pieces: &[String], rows: &[String]) -> Result<(), TestCaseError> {
    let whole = rows.join("\n");
    let mut rest = whole.as_str();
    for piece in pieces {
        prop_assert!(rest.starts_with(piece));
        rest = &rest[piece.len()..];
        rest = rest.strip_prefix(['\n', ' ']).unwrap_or(rest);
    }
    prop_assert_eq!(rest, "");
    Ok(())
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn the_pages_of_a_value_fit_and_hold_every_row_once(layout in any_layout(), rows in any_rows(), is_last: bool) {
        let (template, text) = (Template::parse("T\n{{rows}}.").unwrap(), rows.join("\n") + "\n");
        let values = [Value::sink(&text)];
        let mut content = Content::new(&template);
        (content.values, content.menu, content.is_last) = (&values, &["0:B"], is_last);
        (content.next, content.previous) = ("9:N", "7:P");
        check_nothing_is_lost(&check_pages(&layout, &content, ".\n0:B", &rows)?, &rows)?;
    }

    #[test]
    fn the_pages_of_a_menu_fit_and_hold_every_entry_once(layout in any_layout(), labels in any_rows()) {
        let template = Template::parse("T").unwrap();
        let rows: Vec<String> = labels.iter().map(|label| format!("1:{label}")).collect();
        let menu: Vec<&str> = rows.iter().map(String::as_str).collect();
        let mut content = Content::new(&template);
        (content.menu, content.menu_is_sink, content.next, content.previous) = (&menu, true, "9:N", "7:P");
        check_nothing_is_lost(&check_pages(&layout, &content, "", &rows)?, &rows)?;
    }

    #[test]
    fn no_page_exceeds_even_a_tiny_size(size in 1u32..40, is_gsm: bool, text in "[a €\n😀\u{301}]{0,40}", page in 0u32..9) {
        let layout = layout(size, if is_gsm { Unit::Gsm } else { Unit::Bytes });
        let template = Template::empty();
        let mut content = Content::new(&template);
        (content.closing, content.is_last, content.next, content.previous) = (Some(text.as_str()), true, ">", "<");
        match layout.render(&content, page) {
            Ok(page) => prop_assert!(fits(&page.text, &layout)),
            Err(_) => prop_assert!(!fits("😀\n>\n<", &layout)),
        }
    }
}
