//! The most that a screen can take, before its values are known.

mod branch;
mod judge;

use crate::fit::Script;
use crate::{Content, Layout, RenderError, Unit, Usage};
use branch::Branch;

/// What is known of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound<'a> {
    /// Its text.
    Exactly(&'a str),
    /// The most bytes in it. Under the `gsm` unit, each counts as one septet or one UCS-2 unit.
    UpTo(usize),
}

/// A screen whose values are only bounded.
#[derive(Clone)]
#[non_exhaustive]
pub struct Outline<'a> {
    /// The template and the entries. Its values, closing value and error line are not used.
    pub content: Content<'a>,
    /// For each placeholder, its value and whether that is a sink.
    pub values: Vec<(Bound<'a>, bool)>,
    /// The closing value.
    pub closing: Option<Bound<'a>>,
    /// The placeholder of the closing value, which is not appended where the template shows it.
    pub closing_placeholder: Option<usize>,
    /// Whether a value may be shown in another form than the one that conditions compare, as in a flow.
    pub shows_other_forms: bool,
}

impl<'a> Outline<'a> {
    /// The most ways through a template's conditions that are tried.
    pub const MAX_BRANCHES: usize = 4096;

    /// An outline with no values yet.
    pub fn new(content: Content<'a>) -> Self {
        Self {
            content,
            values: Vec::new(),
            closing: None,
            closing_placeholder: None,
            shows_other_forms: false,
        }
    }
}

/// What can happen to a screen, over all its values and branches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorstCase {
    /// What the tightest page takes. Of what is paged, it holds one character.
    pub usage: Usage,
    /// The parts of that page, which add up to it.
    pub shares: Vec<(Share, usize)>,
    /// An overflow of the screen or of its menu, or two sinks.
    pub error: Option<RenderError>,
    /// The page, from 0, on which an overflow first shows.
    pub failing_page: u32,
    /// Whether it can be empty though the dialog goes on.
    pub may_be_empty: bool,
    /// Whether it can have a second page.
    pub may_page: bool,
}

/// A part of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    /// The template's own text.
    Template,
    /// All showings of the placeholder with this index.
    Value(usize),
    /// The closing value.
    Closing,
    /// One character of what is paged.
    Paged,
    /// The menu entry with this index.
    Entry(usize),
    /// The next entry.
    Next,
    /// The previous entry.
    Previous,
    /// The newlines between the parts.
    Newlines,
}

impl Layout {
    /// The worst that any values can make of a screen, or `None` past [`Outline::MAX_BRANCHES`].
    ///
    /// ```
    /// use vise_render::{Bound, Content, Layout, Outline, Template};
    ///
    /// let template = Template::parse("Hello {{name}}")?;
    /// let mut outline = Outline::new(Content::new(&template));
    /// outline.values.push((Bound::UpTo(20), false));
    /// assert_eq!(Layout::default().worst_case(&outline).map(|worst| worst.usage.used), Some(26));
    /// # Ok::<(), vise_render::TemplateError>(())
    /// ```
    pub fn worst_case(&self, outline: &Outline<'_>) -> Option<WorstCase> {
        let mut worst: Option<WorstCase> = None;
        let mut answers = Vec::new();
        for _ in 0..Outline::MAX_BRANCHES {
            let mut branch = Branch::new(outline, answers);
            branch.follow(&outline.content.template.parts);
            let case = branch.judge(self);
            worst = Some(match worst {
                Some(other) => other.or(case),
                None => case,
            });
            answers = branch.answers;
            while answers.pop_if(|answer| !*answer).is_some() {}
            match answers.last_mut() {
                Some(answer) => *answer = false,
                None => return worst,
            }
        }
        None
    }
}

impl WorstCase {
    fn or(self, other: Self) -> Self {
        let rank = |case: &Self| {
            let room = case.usage.limit.unwrap_or(0) as i128 - case.usage.used as i128;
            (
                case.error == Some(RenderError::TwoSinks),
                case.error.is_some(),
                -room,
            )
        };
        Self {
            may_be_empty: self.may_be_empty || other.may_be_empty,
            may_page: self.may_page || other.may_page,
            ..if rank(&other) > rank(&self) {
                other
            } else {
                self
            }
        }
    }
}

impl Unit {
    /// A value as it is shown under a size when its screen fits only in Latin letters.
    ///
    /// ```
    /// assert_eq!(vise_render::Unit::Gsm.cut_in_latin("Москва", 5), "Mos..");
    /// ```
    pub fn cut_in_latin(self, text: &str, size: u32) -> String {
        self.fit(text, size, Script::Latin).into_owned()
    }
}
