//! Findings for a person to read.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use vise_audit::{Code, Finding, Level, Report};
use vise_engine::{Application, Problem, Unit};

use crate::terminal::harmless;

/// A code with more findings than this is folded.
const MAX_UNFOLDED: usize = 5;

/// How many findings of a folded code are printed in full.
const SHOWN_WHEN_FOLDED: usize = 3;

/// How many places of the other findings are named.
const MAX_NAMED_PLACES: usize = 12;

/// How the findings are printed.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) colour: bool,
    pub(super) folds: bool,
    /// The least level that is printed.
    pub(super) least: Level,
}

/// The warnings, the errors, the notes, a count by code and a summary. What matters most ends up nearest the prompt.
pub(super) fn render(
    application: &Application,
    report: &Report,
    notes: &[&str],
    style: Style,
) -> String {
    let sources = sources(application);
    let mut groups = BTreeMap::<(Level, Code), Vec<Problem>>::new();
    for warning in application.warnings() {
        groups
            .entry((Level::Warning, Code::Load))
            .or_default()
            .push(warning.clone());
    }
    for finding in report.findings() {
        groups
            .entry((finding.severity, finding.code))
            .or_default()
            .push(problem(finding, &sources));
    }
    let mut blocks = Vec::new();
    for ((level, code), problems) in groups
        .iter()
        .filter(|((level, _), _)| *level >= style.least)
    {
        // Problems of loading share a code, but not a cause.
        let is_folded = style.folds && problems.len() > MAX_UNFOLDED && *code != Code::Load;
        let (shown, folded) = problems.split_at(if is_folded {
            SHOWN_WHEN_FOLDED
        } else {
            problems.len()
        });
        blocks.extend(shown.iter().map(|problem| problem.render(style.colour)));
        blocks.extend(is_folded.then(|| fold(*level, *code, folded)));
    }
    let mut closing: Vec<_> = notes.iter().map(|note| format!("note: {note}")).collect();
    if groups.values().map(Vec::len).sum::<usize>() > 1 {
        closing.extend(
            groups
                .iter()
                .map(|((level, code), problems)| format!("{:>5}  {level}[{code}]", problems.len())),
        );
    }
    closing.push(summary(application, report));
    blocks.push(closing.join("\n"));
    blocks.join("\n\n") + "\n"
}

fn fold(level: Level, code: Code, problems: &[Problem]) -> String {
    let mut places: Vec<_> = problems
        .iter()
        .filter_map(|problem| {
            let file = harmless(problem.file.as_deref()?);
            Some(
                problem
                    .line
                    .map_or_else(|| file.to_string(), |line| format!("{file}:{line}")),
            )
        })
        .collect();
    places.dedup();
    if places.len() > MAX_NAMED_PLACES {
        places.truncate(MAX_NAMED_PLACES);
        places.push("...".into());
    }
    format!(
        "and {} more of {level}[{code}], which `--all` prints: {}",
        problems.len(),
        places.join(", ")
    )
}

/// The text of each file that holds code or just one template.
fn sources(application: &Application) -> HashMap<&str, &str> {
    let mut sources = HashMap::new();
    for node in application.program().nodes() {
        sources.extend(
            application
                .code_source(node)
                .and_then(|(file, text)| Some((file, text?))),
        );
        let languages = application.languages_and_plain();
        let templates = languages
            .filter_map(|language| application.template(node, language))
            .map(|(_, source)| source);
        let whole_files = templates.filter(|source| source.line == 1);
        sources.extend(
            whole_files.filter_map(|source| Some((source.file.as_deref()?, source.text.as_str()))),
        );
    }
    sources
}

fn problem(finding: &Finding, sources: &HashMap<&str, &str>) -> Problem {
    let mut problem = Problem::error(&finding.message).code(finding.code.name());
    problem.is_error = finding.severity == Level::Error;
    (problem.file, problem.line) = (finding.file.clone(), finding.line);
    let place = finding.file.as_deref().zip(finding.line);
    let quoted = place.and_then(|(file, line)| {
        sources
            .get(file)?
            .lines()
            .nth((line as usize).checked_sub(1)?)
    });
    if let Some(text) = quoted.filter(|text| !text.trim().is_empty()) {
        problem = problem.quote(text);
    }
    if let Some(language) = finding.language {
        problem = problem.note("language", language.code());
    }
    if let Some(service_code) = &finding.service_code {
        problem = problem.note("dial", service_code);
    }
    for (name, items) in [
        ("inputs", &finding.inputs),
        ("flags set", &finding.flags),
        ("failing", &finding.failing),
        ("refusing", &finding.refusing),
        ("given", &finding.conditions),
    ] {
        if !items.is_empty() {
            problem = problem.note(name, items.join(", "));
        }
    }
    problem
}

fn summary(application: &Application, report: &Report) -> String {
    let count = |level| {
        report
            .findings()
            .iter()
            .filter(|finding| finding.severity == level)
            .count()
    };
    let (errors, warnings) = (
        count(Level::Error),
        count(Level::Warning) + application.warnings().len(),
    );
    let count_of = |is_flow: bool, noun| {
        let screens = report
            .screens()
            .iter()
            .filter(|screen| screen.name.is_some() == is_flow);
        let nodes: BTreeSet<_> = screens.map(|screen| &screen.node).collect();
        (!nodes.is_empty()).then(|| plural(nodes.len(), noun))
    };
    let checked = match (count_of(true, "flow"), count_of(false, "node")) {
        (Some(flows), Some(nodes)) => format!("{flows} and {nodes}"),
        (flows, nodes) => flows.or(nodes).unwrap_or_else(|| plural(0, "node")),
    };
    let default = application.settings().language;
    let languages = 1 + application
        .languages()
        .iter()
        .filter(|language| Some(**language) != default)
        .count();
    let layout = &application.settings().layout;
    let size = match (layout.size, layout.unit) {
        (0, _) => "with no size".to_owned(),
        (size, Unit::Gsm) => format!("against {size} septets"),
        (size, _) => format!("against {size} bytes"),
    };
    format!(
        "{}: checked the screens of {checked} in {} {size}; {}, {}",
        if report.passes() { "ok" } else { "failed" },
        plural(languages, "language"),
        plural(errors, "error"),
        plural(warnings, "warning"),
    )
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
