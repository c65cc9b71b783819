use vise_engine::Language;

/// How much room one screen has in one language, as `vise-audit` measures it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScreenRoom {
    /// The node or flow that shows the screen.
    pub node: String,
    /// The name of a flow's screen, such as `pay.amount`.
    pub name: Option<String>,
    /// The language, or `None` for the plain texts.
    pub language: Option<Language>,
    /// What is left of the size at worst. It is below 0 for a screen that overflows.
    pub spare: i64,
    /// What `spare` is counted in, such as `bytes`.
    pub unit: String,
    /// What the template's own text takes, without its values.
    pub template: usize,
    /// Every label that the screen can show.
    pub labels: Vec<String>,
}
