//! The simulation as JSON. `page/types.js` describes it from the other side.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use vise_audit::Graph;
use vise_engine::{Application, Flags, Problem};

use crate::phone::Phone;
use crate::project::Edition;
use crate::screen;
use crate::simulation::Simulation;
use crate::turn::Turn;

/// What the page gets in place of a secret, whatever its length.
const MASK: &str = "••••";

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
        json!({
            "input": if turn.is_secret { Some(MASK) } else { turn.input.as_deref() },
            "node": turn.node(),
            "screenName": turn.screen_name,
            "ends": turn.ends_call(),
            "fault": turn.result.is_err(),
        })
    });
    let saved = phone
        .past()
        .iter()
        .flat_map(|entry| &entry.turn.saved_forms);
    let saved = saved.map(|saved| json!({ "form": saved.form, "answers": saved.answers }));
    let call = phone.session.call.as_deref().cloned().unwrap_or_default();
    json!({
        "version": simulation.version,
        "name": folder.file_name().unwrap_or_default().to_string_lossy(),
        "errors": project.errors.iter().map(Problem::to_string).collect::<Vec<_>>(),
        "application": project.edition.as_ref().map(edition),
        "subscriber": phone.session.id(),
        "others": simulation.others.keys().collect::<Vec<_>>(),
        "language": application.and_then(|application| application.language_of(&phone.session)),
        "call": { "service_code": call.service_code, "network": call.network, "gateway": call.gateway },
        "open": phone.session.dialog.is_open(),
        "endedByReload": phone.is_ended_by_reload,
        "history": history.collect::<Vec<_>>(),
        "reached": phone.past().len(),
        "turn": application.zip(phone.shown.as_ref()).map(|(application, shown)| turn(application, shown)),
        "flags": application.map(|application| flags(application, phone)).unwrap_or_default(),
        "data": phone.session.data.iter().collect::<Vec<_>>(),
        "saved": saved.collect::<Vec<_>>(),
    })
}

fn edition(edition: &Edition) -> Value {
    let application = edition.release.live.application();
    json!({
        "edition": edition.number,
        "defaultLanguage": application.settings().language,
        "languages": application.languages(),
        "hasFlows": application.has_flows(),
        "roots": edition.release.check.roots,
        "graph": Graph::new(application),
        "findings": edition.findings,
    })
}

fn turn(application: &Application, turn: &Turn) -> Value {
    let layout = &application.settings().layout;
    json!({
        "node": turn.node(),
        "screenName": turn.screen_name,
        "screen": screen::shown(layout, turn),
        "overflow": screen::overflowing(layout, turn),
        "fault": turn.result.as_ref().err().map(ToString::to_string),
        "steps": turn.steps,
        "stepsLeftOut": turn.steps_left_out,
        "directEffects": turn.direct_effects,
        "frames": turn.frames,
        "answeredScreens": turn.answered_screens,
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
