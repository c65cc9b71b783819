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

/// The labels that only flows show. `{{min}}` and `{{max}}` stand for a question's bounds.
pub const FLOW_LABELS: &[(&str, &str)] = &[
    ("_back", "Back"),
    ("_not_offered", "Choose from the list."),
    ("_empty", "Nothing to choose from."),
    ("_bad_text", "Use {{min}} to {{max}} characters."),
    ("_bad_digits", "Enter {{max}} digits."),
    ("_bad_digit_range", "Enter {{min}} to {{max}} digits."),
    ("_bad_number", "Enter a number from {{min}} to {{max}}."),
    ("_bad_phone", "Enter a phone number."),
    ("_bad_date", "Enter a date as DD/MM/YYYY."),
    ("_bad_date_range", "That date is not allowed."),
    ("_bad_match", "That is not valid."),
];

/// What a label shows when the application has no text for it.
pub(crate) fn fallback(label: &str) -> &str {
    BUILT_IN_LABELS
        .iter()
        .chain(FLOW_LABELS)
        .find(|(name, _)| *name == label)
        .map_or(label, |(_, text)| text)
}
