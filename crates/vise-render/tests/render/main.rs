#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod alphabet;
mod fitting;
mod laws;
mod pages;
mod templates;
mod worst;

use vise_render::{Content, Layout, RenderError, Unit};

fn layout(size: u32, unit: Unit) -> Layout {
    let mut layout = Layout::default();
    (layout.size, layout.unit) = (size, unit);
    layout
}

fn pages(layout: &Layout, content: &Content<'_>) -> Result<Vec<String>, RenderError> {
    let mut pages = Vec::new();
    loop {
        let page = layout.render(content, pages.len() as u32)?;
        assert_eq!(page.index as usize, pages.len());
        pages.push(page.text);
        if !page.has_next {
            return Ok(pages);
        }
    }
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(160);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
