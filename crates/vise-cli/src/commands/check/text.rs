//! Findings for a person to read.

use std::collections::{BTreeSet, HashMap};

use vise_audit::{Finding, Level, Report};
use vise_engine::{Application, Unit};

use crate::terminal::harmless;

/// The most characters shown of a source line.
const MAX_QUOTED: usize = 120;

/// Every finding, then a summary.
pub(super) fn render(application: &Application, report: &Report, colour: bool) -> String {
    let sources = sources(application);
    let mut blocks: Vec<String> = application
        .warnings()
        .iter()
        .map(|warning| warning.render(colour))
        .collect();
    blocks.extend(
        report
            .findings()
            .iter()
            .map(|finding| block(finding, &sources, colour)),
    );
    blocks.push(summary(application, report));
    blocks.join("\n\n") + "\n"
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
        let languages = application
            .languages()
            .iter()
            .copied()
            .map(Some)
            .chain([None]);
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

fn block(finding: &Finding, sources: &HashMap<&str, &str>, colour: bool) -> String {
    let heading = format!("{}[{}]", finding.severity, finding.code);
    let heading = match (colour, finding.severity) {
        (false, _) => heading,
        (true, Level::Error) => format!("\x1b[1;91m{heading}\x1b[0m"),
        (true, _) => format!("\x1b[1;33m{heading}\x1b[0m"),
    };
    let mut lines = Vec::new();
    if let Some(file) = &finding.file {
        lines.push(finding.line.map_or_else(
            || format!(" --> {file}"),
            |line| format!(" --> {file}:{line}"),
        ));
        let quoted = finding.line.and_then(|line| {
            sources
                .get(file.as_str())?
                .lines()
                .nth((line as usize).checked_sub(1)?)
        });
        lines.extend(quoted.map(|text| {
            format!(
                "  | {}",
                text.trim().chars().take(MAX_QUOTED).collect::<String>()
            )
        }));
    }
    lines.extend(
        finding
            .language
            .map(|language| format!("  = language: {language}")),
    );
    for (name, items) in [
        ("inputs", &finding.inputs),
        ("flags set", &finding.flags),
        ("failing", &finding.failing),
    ] {
        lines.extend((!items.is_empty()).then(|| format!("  = {name}: {}", items.join(", "))));
    }
    let one_line = |text: &str| harmless(&text.replace('\n', "\\n")).into_owned();
    let first = format!("{heading}: {}", one_line(&finding.message));
    lines
        .iter()
        .fold(first, |block, line| block + "\n" + &one_line(line))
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
    let nodes: BTreeSet<_> = report.screens().iter().map(|screen| &screen.node).collect();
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
    let mut summary = format!(
        "{}: checked the screens of {} in {} {size}; {}, {}",
        if report.passes() { "ok" } else { "failed" },
        plural(nodes.len(), "node"),
        plural(languages, "language"),
        plural(errors, "error"),
        plural(warnings, "warning"),
    );
    if layout.unit == Unit::Gsm && layout.size > 0 {
        summary.insert_str(
            0,
            "note: values from handlers are counted as one septet a byte\n",
        );
    }
    summary
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
