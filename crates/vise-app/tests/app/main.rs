#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod catalogues;
mod flows;
mod go_vise;
mod layout;
mod lists;
mod ordinary_files;
mod refusals;
mod typos;

use tempfile::TempDir;
use vise_app::Folder;
use vise_engine::{Engine, Session};

fn folder(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// The warnings and the first screen, or the errors. `language` overrides the folder's, unless it is empty.
fn first_screen(files: &[(&str, impl AsRef<[u8]>)], language: &str) -> String {
    let folder = folder(files);
    let loaded = Folder::open(folder.path()).and_then(|mut folder| {
        folder.settings_mut().language = language.parse().ok().or(folder.settings().language);
        folder.engine()
    });
    loaded.map_or_else(|error| error.to_string(), |engine| show(&engine))
}

fn show(engine: &Engine) -> String {
    let warnings: String = engine
        .application()
        .warnings()
        .iter()
        .map(|warning| format!("{warning}\n"))
        .collect();
    warnings
        + &engine
            .turn(&mut Session::new("id"), "")
            .map_or_else(|fault| fault.to_string(), |screen| screen.text)
}

/// The screen after some inputs.
fn screen_after(files: &[(&str, &str)], inputs: &[&str]) -> String {
    let engine = Folder::open(folder(files).path())
        .and_then(|folder| folder.engine())
        .unwrap();
    let mut session = Session::new("id");
    let screens = [""]
        .iter()
        .chain(inputs)
        .map(|input| engine.turn(&mut session, input).unwrap().text);
    screens.collect::<Vec<_>>().pop().unwrap()
}

const MENU: (&str, &str) = ("root.vis", "MOUT back 0\nHALT\nINCMP . *\n");
