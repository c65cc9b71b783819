//! Builds an application from a folder's files.

use std::collections::BTreeMap;

use vise_engine::{
    Application, ApplicationBuilder, BuildError, Language, Problem, Settings, Source,
};

use crate::files::Files;
use crate::locale::Locale;
use crate::role::{Kind, Role, Slot, Vocabulary};
use crate::{flows, labels, misnamed};

/// `written_in` is the language that catalogues translate from. `problems` are those found so far.
pub(crate) fn application(
    files: &Files<'_>,
    settings: &Settings,
    written_in: Option<Language>,
    mut problems: Vec<Problem>,
) -> Result<Application, BuildError> {
    let builder = Application::builder(settings.clone());
    let (mut builder, nodes) = read_code(files, builder, &mut problems);
    let flows = flows::read(files, !nodes.is_empty(), written_in, &mut problems);
    let mut words = Vocabulary::new(nodes.into_iter(), settings, builder.instructions());
    words.add_flows(&flows);
    builder = flows.add_to(builder);

    let mut texts = read_texts(files, &words, &mut problems);
    match Locale::read(files, written_in, &mut problems) {
        Ok(locale) => {
            locale.fill_gaps(&words, &mut texts, &mut problems);
            builder = locale.add_catalogues(builder, &mut problems);
        }
        Err(problem) => problems.push(problem),
    }
    problems.extend(misnamed::near_misses(files.top, &words, &texts));

    for (slot, source) in texts {
        builder = match slot.kind {
            Kind::Template => builder.template(&slot.name, source),
            Kind::Label => builder.label(&slot.name, source),
            Kind::Content => builder.content(&slot.name, source),
        };
    }
    problems
        .into_iter()
        .fold(builder, ApplicationBuilder::problem)
        .build()
}

pub(crate) fn is_node_name(name: &str) -> bool {
    vise_bytecode::Text::new(name).is_ok_and(|text| text.is_name()) && name != "_"
}

/// Adds every node to the builder, and lists their names.
fn read_code<'a>(
    files: &Files<'a>,
    mut builder: ApplicationBuilder,
    problems: &mut Vec<Problem>,
) -> (ApplicationBuilder, Vec<&'a str>) {
    let mut nodes = Vec::new();
    for file in files
        .top
        .files
        .iter()
        .take_while(|_| !files.is_over_limit())
    {
        let Some((node, extension)) = file.rsplit_once('.').filter(|(node, _)| is_node_name(node))
        else {
            continue;
        };
        match extension {
            "vis" => match files.source(file) {
                Ok(source) => builder = builder.node(node, source),
                Err(problem) => problems.push(problem),
            },
            "bin" if !files.top.files.contains(&format!("{node}.vis")) => {
                let damaged = |error: vise_bytecode::DecodeError| {
                    Problem::error(error.to_string()).file(file)
                };
                match files
                    .bytes(file)
                    .and_then(|bytes| vise_bytecode::decode(&bytes).map_err(damaged))
                {
                    Ok(instructions) => builder = builder.node_instructions(node, instructions),
                    Err(problem) => problems.push(problem),
                }
            }
            _ => continue,
        }
        nodes.push(node);
    }
    (builder, nodes)
}

/// Templates, labels and fixed content, each from the best file that has it.
fn read_texts(
    files: &Files<'_>,
    words: &Vocabulary,
    problems: &mut Vec<Problem>,
) -> BTreeMap<Slot, Source> {
    let mut roles: Vec<(Role, &String)> = files
        .top
        .files
        .iter()
        .filter_map(|file| Some((words.role_of(file)?, file)))
        .collect();
    roles.sort_by_key(|(role, _)| std::cmp::Reverse(role.rank));

    let mut texts = BTreeMap::new();
    match files
        .optional(labels::FILE)
        .and_then(|file| file.map_or(Ok(Vec::new()), |file| labels::parse(&file.text)))
    {
        Ok(labels) => texts.extend(labels.into_iter().map(|(name, text)| {
            (
                Slot {
                    kind: Kind::Label,
                    name,
                    language: text.language,
                },
                text,
            )
        })),
        Err(problem) => problems.push(problem),
    }
    for (role, file) in roles {
        if texts.contains_key(&role.slot) || files.is_over_limit() {
            continue;
        }
        match files.source(file) {
            Ok(mut source) => {
                if role.drops_last_newline && source.text.ends_with('\n') {
                    source.text.pop();
                }
                source.language = role.slot.language;
                texts.insert(role.slot, source);
            }
            Err(problem) => problems.push(problem),
        }
    }
    texts
}
