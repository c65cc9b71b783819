use proptest::prelude::*;
use vise_render::{Bound, Content, Outline, Template, Unit, Value};

/// The most that a template takes when each value has up to three bytes.
fn worst(template: &Template) -> usize {
    let mut outline = Outline::new(Content::new(template));
    outline.values = vec![(Bound::UpTo(3), false); template.placeholders().len()];
    crate::layout(160, Unit::Bytes)
        .worst_case(&outline)
        .unwrap()
        .usage
        .used
}

#[test]
fn conditions_that_exclude_each_other_are_not_added_up() {
    for (source, most) in [
        (
            r#"{{#if (eq a "x")}}12345{{/if}}{{#if (eq "y" a)}}1234{{/if}}{{a}}"#,
            6,
        ),
        (
            r#"{{#if (ne a "x")}}12345{{/if}}{{#if (eq a "x")}}1234{{/if}}"#,
            5,
        ),
        ("{{#if (not a)}}12345{{/if}}{{#if a}}1234{{/if}}", 5),
        ("{{#if a}}12345{{/if}}{{#if b}}1234{{/if}}", 9),
    ] {
        assert_eq!(worst(&Template::parse(source).unwrap()), most, "{source}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn no_values_make_more_than_the_worst_case(
        source in r#"(\{\{[ab]\}\}|\{\{#if ([ab]|\(not [ab]\)|\((eq|ne|gt) [ab] ("x"|""|1|b)\))\}\}z{0,5}(\{\{a\}\})?\{\{else\}\}z{0,5}\{\{/if\}\}){1,5}"#,
    ) {
        let template = Template::parse(&source).unwrap();
        let (texts, most) = (["", "x", "1", "1.0", "yyy"], worst(&template));
        for values in texts.iter().flat_map(|one| texts.map(|other| [Value::whole(one), Value::whole(other)])) {
            let mut content = Content::new(&template);
            (content.values, content.is_last) = (&values, true);
            prop_assert!(crate::layout(160, Unit::Bytes).render(&content, 0).unwrap().text.len() <= most);
        }
    }
}
