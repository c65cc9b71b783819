use proptest::prelude::*;
use vise_render::{Content, Template, Unit, Value};

/// Each symbol's value is its own name in capitals, but `none` is empty and `five` is 5.
fn show(source: &str) -> Result<String, String> {
    let template = Template::parse(source).map_err(|error| error.to_string())?;
    let text_of = |name: &str| match name {
        "none" => String::new(),
        "five" => "5".to_owned(),
        _ => name.to_uppercase(),
    };
    let texts: Vec<String> = template
        .placeholders()
        .iter()
        .map(|placeholder| text_of(&placeholder.name))
        .collect();
    let values: Vec<Value> = texts.iter().map(|text| Value::whole(text)).collect();
    let mut content = Content::new(&template);
    (content.values, content.is_last) = (&values, true);
    Ok(crate::layout(0, Unit::Bytes)
        .render(&content, 0)
        .unwrap()
        .text)
}

#[test]
fn templates_give_their_text() {
    for (source, text) in [
        (
            "{{a}} {{ b }} {{.c}} {{ .d }} {{{e}}} {{&f}} {{this.g}} {{[h]}}",
            "A B C D E F G H",
        ),
        (
            "{{log}} {{len}} {{or}} {{raw}} {{elsewhere}} {{else}} {{if}} {{this}}",
            "LOG LEN OR RAW ELSEWHERE ELSE IF THIS",
        ),
        (
            "{{true}} {{null}} {{1}} {{.2x}} {{_}} {{as}}",
            "TRUE NULL 1 2X _ AS",
        ),
        ("a {{~b~}} c {{- .d -}} e", "aBcDe"),
        ("a{{! note }}b{{!-- {{x}} --}}c", "abc"),
        ("a\n{{! a line of its own }}\nb", "a\nb"),
        ("\\{{a}} \\\\{{b}} c\\d { } }}", "{{a}} \\B c\\d { } }}"),
        ("{{{{raw}}}}{{a}}{{{{/raw}}}}", "{{a}}"),
        ("{{a}}}", "A}"),
        (
            "{{#if a}}yes{{else}}no{{/if}} {{#if none}}yes{{else}}no{{/if}}",
            "yes no",
        ),
        (
            "{{#unless none}}{{a}}{{/unless}}{{#if a}}{{.else}}{{/if}}",
            "AELSE",
        ),
        (
            "{{#if none}}1{{else if (eq a \"A\")}}2{{else}}3{{/if}}",
            "2",
        ),
        (
            "{{#if (and (gt five 4) (lte five 5.0) (not none) (eq (len abc) 3))}}ok{{/if}}",
            "ok",
        ),
        (
            "{{#if (or (lt a 1) (gte a 1) (ne five 5))}}a is no number{{/if}}",
            "",
        ),
        ("one\n{{#if a}}\ntwo\n{{/if}}\nthree", "one\ntwo\nthree"),
    ] {
        assert_eq!(show(source).as_deref(), Ok(text), "{source}");
    }
}

#[test]
fn bad_templates_are_refused_with_line_and_cause() {
    let blocks = |depth| format!("{}x{}", "{{#if a}}".repeat(depth), "{{/if}}".repeat(depth));
    let calls = |depth| {
        format!(
            "{{{{#if {}a{}}}}}x{{{{/if}}}}",
            "(not ".repeat(depth),
            ")".repeat(depth)
        )
    };
    assert_eq!(show(&blocks(Template::MAX_NESTING)).unwrap(), "x");
    assert_eq!(show(&calls(Template::MAX_NESTING)).unwrap(), "x");
    for (source, message) in [
        ("a\n{{b", "line 2: this tag is never closed"),
        ("\n\n{{#if a}}\n", "line 3: this block is never closed"),
        ("{{/if}}", "line 1: no block is open"),
        (
            "{{!\n}}{{#if a}}{{/unless}}",
            "line 2: this block is malformed",
        ),
        ("{{> other}}", "line 1: partials are not supported"),
        ("{{#each a}}{{/each}}", "line 1: \"#each\" is not supported"),
        ("{{if .a}}x{{end}}", "line 1: Go's `if` is not supported"),
        ("{{a.b}}", "line 1: \"a.b\" is not a symbol"),
        ("{{}}", "line 1: \"\" is not a symbol"),
        (
            "\n{{#if (eq a)}}{{/if}}",
            "line 2: a condition is one symbol",
        ),
        (&blocks(3000), "line 1: blocks nest more than 32 deep"),
        (&calls(3000), "line 1: parentheses nest more than 32 deep"),
        (
            &format!("{{{{#if a}}}}{}{{{{/if}}}}", "{{else if a}}".repeat(3000)),
            "line 1: blocks nest more than 32 deep",
        ),
        (&"{{a}}".repeat(501), "line 1: a template may have 500 tags"),
        (
            &"x".repeat(Template::MAX_BYTES + 1),
            "line 1: a template may take 65536 bytes",
        ),
    ] {
        let error = show(source).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn any_text_is_a_template_or_an_error_on_one_of_its_lines(
        source in r#"(\{\{|\}\}|\{|\}|#if |/if|else|#unless |/unless|\(|\)|eq |a |"|~|\\|!|--|\n|é){0,24}"#,
    ) {
        if let Err(error) = Template::parse(&source) {
            prop_assert!((1..=source.split('\n').count()).contains(&(error.line as usize)));
        }
    }
}
