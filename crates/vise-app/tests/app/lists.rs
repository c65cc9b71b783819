//! CSV lists, as editors and spreadsheets save them.

use crate::ordinary_files::utf16;
use crate::{first_screen, screen_after};

const FLOW: (&str, &str) = (
    "app.flow",
    "flow root\n  pick town from towns \"Town?\"\n  end \"{{town}}\"\n",
);
const SCREEN: &str = "Town?\n1:Thiès\n2:Dakar, Plateau";

fn shown(csv: impl AsRef<[u8]>) -> String {
    first_screen(
        &[(FLOW.0, FLOW.1.as_bytes()), ("towns.csv", csv.as_ref())],
        "",
    )
}

#[test]
fn every_ordinary_form_gives_the_same_rows() {
    for csv in [
        "id,label\nth,Thiès\ndk,\"Dakar, Plateau\"",
        "\u{feff}id;label\r\nth;Thiès\r\ndk;Dakar, Plateau\r\n",
        "id\tlabel\rth\tThiès\rdk\tDakar, Plateau\r",
        "id|label\nth|Thiès\ndk|Dakar, Plateau\n",
        "sep=;\nid;label\nth;Thiès\ndk;Dakar, Plateau\n",
        "sep=:\nid:label\nth:Thiès\ndk:Dakar, Plateau\n",
        "\"ID\",\"Label\"\n\"th\",\"Thiès\"\n\"dk\",\"Dakar, Plateau\"\n",
        "Label , Id\nThiès\u{a0}, th\n \"Dakar, Plateau\", dk\n",
        "\"Towns, by id;;\n;;\n\n;id;label\n;th;Thiès\n;;\n\n;dk;Dakar, Plateau\n;;\n",
        "# Exported today\nid,label,\nth,Thiès,\n# The capital\ndk,\"Dakar,\nPlateau\",,,\n",
        "id,label\nth,Thiès\n\u{feff}id,label\ndk,\"Dakar, Plateau\"\n",
        "id,label,note\nth,Thiès,a 5\" screen\ndk, \"Dakar, Plateau\"\n",
    ] {
        assert_eq!(shown(csv), SCREEN, "{csv}");
    }
    let unicode_text = "\u{feff}id\tlabel\r\nth\tThiès\r\ndk\tDakar, Plateau\r\n";
    assert_eq!(shown(utf16(unicode_text, u16::to_le_bytes)), SCREEN);
    assert_eq!(shown(utf16(unicode_text, u16::to_be_bytes)), SCREEN);
}

#[test]
fn what_would_need_a_guess_is_refused_at_its_line() {
    for (csv, cause, line) in [
        (&b"\nth,Thies\n"[..], "no header with an `id` column", 2),
        (b"", "no header with an `id` column", 1),
        (b"Towns\nid,name\nth,Thies\n", "no `label` column", 2),
        (b"id,label,Label\n", "repeats an earlier one", 1),
        (
            b"id,label,label_sw,label_swa\n",
            "repeats an earlier one",
            1,
        ),
        (
            b"id,label\n\n\nth,\"a\nb\"\ndk,Dakar, Plateau\n",
            "more cells than",
            6,
        ),
        (b"id,label\nth,\"Thies\ndk,Dakar\n", "never closed", 2),
        (b"id,label\nth,\"Thies\ndk,\"Dakar\"\n", "never closed", 2),
        (b"id,label\nth,Thies\ndk;Dakar\n", "only one cell", 3),
        (b"id,label\nth,Thies\nEnd\n", "only one cell", 3),
        (b"id,label\n,Thies\n", "has no id", 2),
        (b"id,label\n2.21771E+11,Awa\n", "rounded this id", 2),
        (b"id,label\nth,Thi\xe8s\n", "save the file as UTF-8", 2),
    ] {
        let shown = shown(csv);
        assert!(
            shown.starts_with("error") && shown.contains(cause),
            "{shown}"
        );
        assert!(shown.contains(&format!("--> towns.csv:{line}")), "{shown}");
        assert_eq!(shown.matches("-->").count(), 1, "{shown}");
    }
}

#[test]
fn rows_and_columns_are_limited() {
    let rows: String = (0..=vise_flow::MAX_LIST_ROWS)
        .map(|id| format!("{id},x\n"))
        .collect();
    assert!(
        shown(format!("id,label\n{rows}"))
            .contains(&format!("over {} rows", vise_flow::MAX_LIST_ROWS))
    );
    let columns: String = (0..63).map(|column| format!(",c{column}")).collect();
    assert!(shown(format!("id,label{columns}\n")).contains("over 64 columns"));
}

#[test]
fn columns_give_translations_filters_and_fields() {
    let flow = "flow root\n  language swa\n  pick sub_county from areas \"A\"\n  pick ward from wards \"W\"\n    where sub_county\n    field code 3\n  end \"{{ward}} {{code}}\"\n";
    let files = [
        ("app.flow", flow),
        (
            "Areas.CSV",
            "id,label,Label SW\ne,East,Mashariki\nw,West,\n",
        ),
        (
            "wards.csv",
            "ID;Label;Sub County;Code\nk;Kolwa;e;1\no;Otonglo;w;=\"007\"\n",
        ),
    ];
    assert_eq!(screen_after(&files, &[]), "A\n1:Mashariki\n2:West");
    assert_eq!(screen_after(&files, &["2", "1"]), "Otonglo 007");
}

#[test]
fn the_default_language_may_stand_for_the_plain_label() {
    let files = [
        FLOW,
        ("towns.csv", "id,label_fr\nth,Thiès"),
        ("vise.toml", "language = 'fr'"),
    ];
    assert_eq!(first_screen(&files, "swa"), "Town?\n1:Thiès");
}

#[test]
fn a_file_that_was_meant_for_the_list_is_named() {
    for name in ["towns.csv.txt", "Towns.xlsx", "towns.tsv"] {
        let shown = first_screen(&[FLOW, (name, "")], "");
        assert!(
            shown.contains(&format!("`towns.csv`\n --> {name}")),
            "{shown}"
        );
    }
}

#[test]
fn a_file_that_no_flow_names_is_not_read() {
    let report: (&str, &[u8]) = ("report.csv", b"\"caf\xe9\0");
    let towns: (&str, &[u8]) = ("towns.csv", b"id,label\nth,Thies");
    assert_eq!(
        first_screen(&[(FLOW.0, FLOW.1.as_bytes()), towns, report], ""),
        "Town?\n1:Thies"
    );
    assert_eq!(
        first_screen(&[("root.vis", &b"MOUT report 1"[..]), report], ""),
        "1:report"
    );
}

#[test]
fn an_empty_list_and_a_row_of_totals_get_a_warning() {
    assert!(shown("id,label\n").starts_with("warning: this list has no rows"));
    let totals = shown("id,label,fee\nth,Thiès,5\nTotal,,5\n");
    assert!(
        totals.starts_with("warning: this row of totals"),
        "{totals}"
    );
}
