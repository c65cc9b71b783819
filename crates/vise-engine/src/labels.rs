/// The labels that vise itself shows, with the texts that stand until an application gives its own.
pub const BUILT_IN_LABELS: &[(&str, &str)] = &[
    ("_next", "Next"),
    ("_previous", "Previous"),
    ("_invalid_input", "invalid input"),
    ("_error", "error"),
    (
        "_fault",
        "Sorry, something went wrong. Please try again later.",
    ),
    ("_resume", "Go on where you left off?"),
    ("_resume_continue", "Go on"),
    ("_resume_restart", "Start again"),
];

/// What a label shows when the application has no text for it.
pub(crate) fn fallback(label: &str) -> &str {
    BUILT_IN_LABELS
        .iter()
        .find(|(name, _)| *name == label)
        .map_or(label, |(_, text)| text)
}
