//! Reads the settings in `vise.toml`.

use std::collections::BTreeMap;

use serde::de::{self, DeserializeOwned, IgnoredAny, IntoDeserializer};
use serde::{Deserialize, Deserializer};
use toml::Spanned;
use toml::de::DeTable;
use vise_engine::{FlagDeclaration, Language, Problem, Settings, Unit};

use crate::flags;
use crate::text::{explain_typography, line_at};

pub(crate) const FILE: &str = "vise.toml";

const MOVE_UP: &str = "if you mean the setting, move this line above the first `[table]`";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Config {
    root: Option<String>,
    size: Option<u32>,
    #[serde(default, deserialize_with = "unit")]
    unit: Unit,
    language: Option<Language>,
    cache_size: Option<usize>,
    country: Option<String>,
    decimal_mark: Option<DecimalMark>,
    #[serde(default)]
    transliterate: bool,
    #[serde(default)]
    fit_values: bool,
    #[serde(default)]
    go_vise: bool,
    #[serde(default)]
    menu: Menu,
    #[serde(default)]
    flags: BTreeMap<String, Spanned<FlagEntry>>,
    // Tables that other crates read through `Folder::section`.
    #[serde(rename = "constants")]
    _constants: Option<IgnoredAny>,
    #[serde(rename = "lua")]
    _lua: Option<IgnoredAny>,
    #[serde(rename = "check")]
    _check: Option<IgnoredAny>,
    #[serde(rename = "http")]
    _http: Option<IgnoredAny>,
    #[serde(rename = "server")]
    _server: Option<IgnoredAny>,
}

#[derive(Deserialize)]
enum DecimalMark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Menu {
    separator: Option<String>,
    next: Option<String>,
    previous: Option<String>,
    back: Option<String>,
    max_size: Option<u32>,
    repeat_template: Option<bool>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "a flag is a number, or `{ number = 9, scope = \"dialog\" }`"
)]
enum FlagEntry {
    Number(u32),
    Scoped(ScopedFlag),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScopedFlag {
    number: u32,
    scope: Option<Scope>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Scope {
    Session,
    Dialog,
}

fn unit<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Unit, D::Error> {
    String::deserialize(deserializer)?
        .parse()
        .map_err(de::Error::custom)
}

/// The settings in `text`, with its flags added to those that `pp.csv` declared.
pub(crate) fn settings(
    text: &str,
    declared: Vec<FlagDeclaration>,
    warnings: &mut Vec<Problem>,
) -> Result<Settings, Problem> {
    let config: Config = parse_toml(text, FILE)?;
    let mut settings = Settings::default();
    settings.root = config.root.unwrap_or(settings.root);
    settings.language = config.language;
    settings.fit_values = config.fit_values;
    settings.go_vise = config.go_vise;
    settings.cache_size = config.cache_size.unwrap_or(settings.cache_size);
    settings.separator = config.menu.separator.unwrap_or(settings.separator);
    settings.next = config.menu.next.unwrap_or(settings.next);
    settings.previous = config.menu.previous.unwrap_or(settings.previous);
    settings.back = config.menu.back.unwrap_or(settings.back);
    settings.country = config.country.map(|code| code.to_ascii_uppercase());
    settings.decimal_mark = match config.decimal_mark {
        None | Some(DecimalMark::Point) => '.',
        Some(DecimalMark::Comma) => ',',
    };
    let layout = &mut settings.layout;
    layout.size = config.size.unwrap_or(layout.size);
    layout.unit = config.unit;
    layout.transliterate = config.transliterate;
    layout.menu_size = config.menu.max_size.unwrap_or(layout.menu_size);
    layout.repeat_template = config
        .menu
        .repeat_template
        .unwrap_or(layout.repeat_template);

    settings.flags = declared;
    for (name, entry) in config.flags {
        let place = |problem: Problem| problem.file(FILE).line(line_at(text, entry.span().start));
        let is_unset_setting = match name.as_str() {
            "size" => config.size.is_none(),
            "cache_size" => config.cache_size.is_none(),
            _ => false,
        };
        if is_unset_setting {
            let message =
                format!("this declares a flag named `{name}`, since it is under `[flags]`");
            warnings.push(place(Problem::warning(message).help(MOVE_UP)));
        }
        let flag = match *entry.get_ref() {
            FlagEntry::Scoped(ScopedFlag {
                number,
                scope: Some(Scope::Dialog),
            }) => FlagDeclaration::new(name, number).dialog_scoped(),
            FlagEntry::Number(number) | FlagEntry::Scoped(ScopedFlag { number, .. }) => {
                FlagDeclaration::new(name, number)
            }
        };
        flags::declare(&mut settings.flags, flag).map_err(|problem| match is_unset_setting {
            true => place(problem.help(MOVE_UP)),
            false => place(problem),
        })?;
    }
    settings.flags.sort_by_key(|flag| flag.number);
    Ok(settings)
}

/// One top-level table of `text`, or the default if there is none.
pub(crate) fn section<T: DeserializeOwned + Default>(text: &str, name: &str) -> Result<T, Problem> {
    let read = || match DeTable::parse(text)?.into_inner().remove(name) {
        Some(table) => T::deserialize(table.into_deserializer()),
        None => Ok(T::default()),
    };
    read().map_err(|error| toml_problem(&error, FILE, text))
}

/// Reads TOML text. An error names the file and line, and curly quotes if they are its cause.
pub fn parse_toml<T: DeserializeOwned>(text: &str, file: &str) -> Result<T, Problem> {
    toml::from_str(text).map_err(|error| toml_problem(&error, file, text))
}

pub(crate) fn toml_problem(error: &toml::de::Error, file: &str, text: &str) -> Problem {
    let line = line_at(text, error.span().map_or(0, |span| span.start));
    let message = error.message().trim_end();
    let problem = Problem::error(explain_typography(message, text, line))
        .file(file)
        .line(line);
    match advice_on_quotes(message) {
        Some(advice) => problem.help(advice),
        None => problem,
    }
}

/// serde names Rust's types, such as `u32`, which do not tell an author that only the quotes are wrong.
fn advice_on_quotes(message: &str) -> Option<&'static str> {
    let (found, expected) = message
        .strip_prefix("invalid type: ")?
        .rsplit_once(", expected ")?;
    match (found.split(' ').next()?, expected) {
        ("integer", "a string") => Some("put the value in double quotes"),
        ("string", "u16" | "u32" | "u64" | "usize") => Some("write a whole number, without quotes"),
        ("string", "a boolean") => Some("write `true` or `false`, without quotes"),
        _ => None,
    }
}
