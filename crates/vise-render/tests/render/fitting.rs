use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use vise_render::{Content, ErrorLine, Layout, Phrase, Prompt, PromptKind, Template, Unit, Value};

fn gsm(size: u32) -> Layout {
    let mut layout = Layout::default();
    (layout.size, layout.unit) = (size, Unit::Gsm);
    layout
}

fn fitted(layout: &Layout, template: &str, value: Value<'_>) -> String {
    let (template, values) = (Template::parse(template).unwrap(), [value]);
    let mut content = Content::new(&template);
    (content.values, content.fits_values) = (&values, true);
    layout.render(&content, 0).unwrap().text
}

#[test]
fn a_value_is_cut_in_the_screens_units() {
    for (unit, text, size, shown) in [
        (Unit::Gsm, "[[[[[[", 9, "[[[.."),
        (Unit::Gsm, "አበበ ቢቂላ ደምሴ", 8, "አበበ ቢቂ.."),
        (Unit::Bytes, "አበበ ቢቂላ", 9, "አበ.."),
        (Unit::Gsm, "[[[[[[[[ሰላም", 10, "[[[[.."),
        (Unit::Gsm, "😀😀😀", 5, "😀.."),
        (Unit::Gsm, "KES 1,500.50 due", 13, "KES .."),
        (Unit::Gsm, "KES 1,500. Pay now", 11, "KES 1,500.."),
        (Unit::Gsm, "123456", 5, ".."),
        (Unit::Gsm, "ab", 1, "."),
    ] {
        assert_eq!(unit.cut(text, size), shown);
    }
}

#[test]
fn a_value_is_shown_in_latin_letters_only_if_the_screen_needs_that() {
    let long = format!("{} {{{{v}}}}", "x".repeat(85));
    assert!(fitted(&gsm(160), &long, Value::sized("አበበ", 20)).ends_with("x 'abebe"));
    assert!(fitted(&gsm(160), &long, Value::sized("Zoë’s", 20)).ends_with("x Zoe's"));
    assert_eq!(
        fitted(&gsm(160), "Hi {{v}}", Value::sized("አበበ", 20)),
        "Hi አበበ"
    );
}

#[test]
fn conditions_see_a_value_whole() {
    let template = r#"{{#if (eq v "Bartholomew")}}yes {{v}}{{/if}}"#;
    assert_eq!(
        fitted(&gsm(160), template, Value::sized("Bartholomew", 6)),
        "yes Bart.."
    );
}

#[test]
fn a_currency_is_named_once() {
    let mut layout = gsm(160);
    layout.transliterate = true;
    for (written, sent) in [
        ("GH₵5", "GHS5"),
        ("GHS ₵5", "GHS 5"),
        ("Gh¢ 5", "GHS 5"),
        ("N₦5", "NGN5"),
        ("₦5", "NGN5"),
        ("OWN₦5", "OWNNGN5"),
        ("Rs₹5", "INR5"),
    ] {
        let template = Template::parse(&format!("{} {written}", "x".repeat(85))).unwrap();
        assert_eq!(
            &layout.render(&Content::new(&template), 0).unwrap().text[86..],
            sent
        );
    }
}

#[test]
fn an_error_line_with_no_text_is_left_out() {
    let template = Template::parse("Sorry").unwrap();
    let mut content = Content::new(&template);
    content.error = Some(ErrorLine::new("", " pay:0"));
    assert_eq!(gsm(160).render(&content, 0).unwrap().text, "Sorry");
}

#[test]
fn a_sink_can_keep_its_last_newline() {
    let (template, values) = (
        Template::parse("{{v}}Choose").unwrap(),
        [Value::sink("a\nb\n")],
    );
    let mut content = Content::new(&template);
    (content.values, content.keeps_last_newline) = (&values, true);
    assert_eq!(gsm(160).render(&content, 0).unwrap().text, "a\nb\nChoose");
}

#[test]
fn a_reason_finds_the_room_that_its_screen_allows() {
    let entries = [("1", Phrase::Value(Value::whole("Yes")))];
    for (kind, reason, shown) in [
        (PromptKind::Question, "No.", "No.\nPay KES 500 to Amina?"),
        (
            PromptKind::Question,
            "That is too much.",
            "That is too much.",
        ),
        (
            PromptKind::Question,
            "That is far more than you can pay.",
            "That is far more than you ca..",
        ),
        (
            PromptKind::Secret,
            "That is too much.",
            "That i..\nPay KES 500 to Amina?",
        ),
        (
            PromptKind::List,
            "That is too much.",
            "That is too much.\n1:Yes",
        ),
        (
            PromptKind::List,
            "That is far more than you can pay.",
            "Pay KES 500 to Amina?\n1:Yes",
        ),
        (
            PromptKind::Text,
            "That is too much.",
            "Pay KES 500 to Amina?\n1:Yes",
        ),
    ] {
        let mut prompt = Prompt::new(kind, Phrase::Value(Value::whole("Pay KES 500 to Amina?")));
        prompt.reason = reason;
        if matches!(kind, PromptKind::List | PromptKind::Text) {
            prompt.entries = &entries;
        }
        assert_eq!(gsm(30).render_prompt(&prompt, 0).unwrap().text, shown);
    }
}

#[test]
fn a_foreign_character_does_not_hide_why_a_secret_was_refused() {
    let text = "x".repeat(90);
    let mut prompt = Prompt::new(PromptKind::Secret, Phrase::Value(Value::whole(&text)));
    prompt.reason = "It’s wrong.";
    assert_eq!(
        gsm(160).render_prompt(&prompt, 0).unwrap().text,
        format!("It's wrong.\n{text}")
    );
}

#[test]
fn a_foreign_value_does_not_hide_why_a_secret_was_refused() {
    let template = Template::parse(&format!("{} {{{{v}}}}", "x".repeat(60))).unwrap();
    let values = [Value::sized("Ng’ang’a", 20)];
    let mut prompt = Prompt::new(PromptKind::Secret, Phrase::Template(&template, &values));
    assert!(
        gsm(160)
            .render_prompt(&prompt, 0)
            .unwrap()
            .text
            .ends_with("Ng’ang’a")
    );
    prompt.reason = "Wrong PIN.";
    assert_eq!(
        gsm(160).render_prompt(&prompt, 0).unwrap().text,
        format!("Wrong PIN.\n{} Ng'ang'a", "x".repeat(60))
    );
}

#[test]
fn rows_are_shown_in_latin_letters_before_they_are_split() {
    let (title, row) = (
        "x".repeat(48),
        Phrase::Value(Value::sized("Москва Центр", 40)),
    );
    let entries = [("1", row), ("2", row)];
    let mut prompt = Prompt::new(PromptKind::List, Phrase::Value(Value::whole(&title)));
    prompt.entries = &entries;
    assert_eq!(
        gsm(160).render_prompt(&prompt, 0).unwrap().text,
        format!("{title}\n1:Moskva Tsentr\n2:Moskva Tsentr")
    );
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_screen_with_room_for_a_values_size_takes_any_value(
        value in "(\\PC|[\\[€`₦ሰ😀é0-9,. \n\t])*", size in 1u32..40, reason in "\\PC*", is_gsm: bool,
    ) {
        let mut layout = gsm(100 + size);
        layout.unit = if is_gsm { Unit::Gsm } else { Unit::Bytes };
        let (template, values) = (Template::parse(&format!("{}{{{{v}}}}", "x".repeat(100))).unwrap(), [Value::sized(&value, size)]);
        for kind in [PromptKind::Question, PromptKind::Secret, PromptKind::List, PromptKind::Text] {
            let mut prompt = Prompt::new(kind, Phrase::Template(&template, &values));
            prompt.reason = &reason;
            prop_assert!(layout.measure(&layout.render_prompt(&prompt, 0)?.text).fits());
        }
    }
}
