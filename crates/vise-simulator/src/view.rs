//! The simulation as JSON. `page/types.js` describes it from the other side.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use vise_audit::Graph;
use vise_engine::{Application, Flags, Problem};
use vise_render::gsm;

use crate::phone::Phone;
use crate::project::Edition;
use crate::simulation::Simulation;
use crate::turn::Turn;

pub(crate) fn state(simulation: &Simulation) -> Value {
    let (project, phone) = (&simulation.project, &simulation.phone);
    let folder = project
        .folder
        .canonicalize()
        .unwrap_or_else(|_| project.folder.clone());
    let application = project
        .edition
        .as_ref()
        .map(|edition| edition.release.live.application());
    let history = phone.history().iter().map(|entry| {
        let turn = &entry.turn;
        json!({ "input": turn.input, "node": turn.node(), "ends": turn.ends_call(), "fault": turn.result.is_err() })
    });
    json!({
        "version": simulation.version,
        "name": folder.file_name().unwrap_or_default().to_string_lossy(),
        "errors": project.errors.iter().map(Problem::to_string).collect::<Vec<_>>(),
        "application": project.edition.as_ref().map(edition),
        "subscriber": phone.session.id(),
        "others": simulation.others.keys().collect::<Vec<_>>(),
        "language": application.and_then(|application| application.language_of(&phone.session)),
        "open": phone.session.dialog.is_open(),
        "cutOff": phone.is_ended_by_reload,
        "history": history.collect::<Vec<_>>(),
        "reached": phone.past().len(),
        "turn": application.zip(phone.shown.as_ref()).map(|(application, shown)| turn(application, shown)),
        "flags": application.map(|application| flags(application, phone)).unwrap_or_default(),
        "data": phone.session.data.iter().collect::<Vec<_>>(),
    })
}

fn edition(edition: &Edition) -> Value {
    let application = edition.release.live.application();
    json!({
        "edition": edition.number,
        "defaultLanguage": application.settings().language,
        "languages": application.languages(),
        "graph": Graph::new(application),
        "findings": edition.findings,
    })
}

fn turn(application: &Application, turn: &Turn) -> Value {
    json!({
        "node": turn.node(),
        "screen": turn.result.as_ref().ok().map(|screen| self::screen(application, &screen.text)),
        "fault": turn.result.as_ref().err().map(ToString::to_string),
        "steps": turn.steps,
        "stepsLeftOut": turn.steps_left_out,
        "frames": turn.frames,
    })
}

fn screen(application: &Application, text: &str) -> Value {
    let usage = application.settings().layout.measure(text);
    let characters: BTreeSet<char> = text.chars().collect();
    let costly = characters.into_iter().filter(|character| gsm::septets(*character) != Some(1)).map(|character| {
        json!({ "character": character, "septets": gsm::septets(character), "instead": gsm::plain_equivalent(character) })
    });
    json!({
        "text": text,
        "used": usage.used,
        "limit": usage.limit,
        "unit": usage.encoding.to_string(),
        "costly": costly.collect::<Vec<_>>(),
    })
}

/// Every declared flag, and any other that is set.
fn flags(application: &Application, phone: &Phone) -> Vec<Value> {
    let declared = application.settings().flags.iter().map(|flag| flag.number);
    let built_in = phone
        .shown
        .iter()
        .flat_map(|turn| turn.built_in_flags.iter().copied());
    let set: BTreeSet<u32> = phone
        .session
        .flags
        .iter()
        .filter(|flag| *flag >= Flags::FIRST_USER)
        .chain(built_in)
        .collect();
    let listed: BTreeSet<u32> = declared.chain(set.iter().copied()).collect();
    let describe = |number: u32| {
        let (name, is_built_in) = (application.flag_label(number), number < Flags::FIRST_USER);
        json!({ "number": number, "name": name, "on": set.contains(&number), "builtIn": is_built_in })
    };
    listed.into_iter().map(describe).collect()
}
