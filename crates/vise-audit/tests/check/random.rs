//! Random applications: mostly sensible menus, with stray instructions among them.

use fastrand::Rng;
use serde_json::json;
use vise_engine::{FlagDeclaration, Unit};

use crate::Case;

pub const NODES: [&str; 5] = ["root", "a", "b", "c", "_catch"];
pub const HANDLERS: [&str; 4] = ["h1", "h2", "h3", "_first"];
pub const FLAGS: [u32; 3] = [8, 9, 10];
const SYMBOLS: [&str; 9] = ["h1", "h2", "h3", "h1", "h2", "h3", "fixed", "noop", "abend"];

pub fn application(rng: &mut Rng) -> Case {
    let mut case = Case::default();
    let layout = &mut case.settings.layout;
    layout.size = pick(rng, &[45, 60, 80, 120, 160]);
    layout.unit = pick(rng, &[Unit::Bytes, Unit::Gsm]);
    layout.menu_size = pick(rng, &[0, 0, 0, 40]);
    (layout.repeat_template, layout.transliterate) = (rng.bool(), rng.bool());
    case.settings.go_vise = rng.u8(..4) == 0;
    case.settings.fit_values = rng.u8(..3) == 0;
    case.settings.cache_size = pick(rng, &[65_536, 65_536, 50]);
    case.settings
        .flags
        .push(FlagDeclaration::new("scoped", 10).dialog_scoped());

    let count = if rng.bool() {
        NODES.len()
    } else {
        NODES.len() - 1
    };
    for (index, name) in NODES.iter().enumerate().take(count) {
        let (code, shown) = node(rng, index);
        case.files.push((format!("{name}.vis"), code.join(";")));
        for suffix in ["", ":swa"].into_iter().take(rng.usize(1..=2)) {
            case.files
                .push((format!("{name}.hbs{suffix}"), template(rng, &shown)));
        }
    }
    for file in ["fixed.txt", "fixed.txt:swa", "item.label:swa"] {
        let most = if file.starts_with("fixed") { 60 } else { 12 };
        case.files.push((file.into(), words(rng, most)));
    }
    let mut handlers = serde_json::Map::new();
    for name in HANDLERS {
        let declaration = match rng.u8(..6) {
            0 => json!({}),
            2 => json!({"always_sets": [pick(rng, &FLAGS)], "flags": [pick(rng, &FLAGS)]}),
            3 => json!({"always_resets": [pick(rng, &FLAGS)], "sets": [pick(rng, &FLAGS)]}),
            1 => json!({"sets": [pick(rng, &FLAGS)], "resets": [pick(rng, &FLAGS)]}),
            _ => json!({"flags": [pick(rng, &FLAGS)]}),
        };
        handlers
            .extend((name != "_first" || rng.u8(..6) == 0).then(|| (name.to_owned(), declaration)));
    }
    // The proof must not lean on the codes that are about style.
    let levels = json!({"orphan-load": "allow", "orphan-map": "allow", "unrouted-choice": "allow", "selector-clash": "allow"});
    case.options(json!({"handlers": handlers, "levels": levels, "budget": 1500}))
}

/// The code, and the symbols that it exposes.
fn node(rng: &mut Rng, index: usize) -> (Vec<String>, Vec<&'static str>) {
    let (mut code, mut shown) = (Vec::new(), Vec::new());
    for _ in 0..rng.u8(..3) {
        let symbol = pick(rng, &SYMBOLS[..8]);
        code.push(format!(
            "LOAD {symbol} {}",
            pick(rng, &[0, 3, 3, 10, 10, 20, 45])
        ));
        if rng.u8(..4) > 0 {
            code.push(format!("{} {symbol}", pick(rng, &["MAP", "MAP", "RELOAD"])));
            shown.push(symbol);
        }
    }
    code.extend((rng.u8(..3) == 0).then(|| {
        format!(
            "CATCH {} {} {}",
            target(rng, index),
            pick(rng, &FLAGS),
            rng.u8(..2)
        )
    }));
    let choices = if index == 0 {
        rng.u8(1..4)
    } else {
        rng.u8(..4)
    };
    code.extend(
        (1..=choices)
            .filter(|_| rng.u8(..5) > 0)
            .map(|selector| format!("MOUT item {selector}")),
    );
    code.push("HALT".into());
    code.extend((1..=choices).map(|selector| format!("INCMP {} {selector}", target(rng, index))));
    for serial in 0..pick(rng, &[0, 0, 0, 1, 1, 2]) {
        let stray = match rng.u8(..13) {
            0 => format!("MOVE {}", target(rng, index)),
            1 => format!("CROAK {} {}", pick(rng, &FLAGS), pick(rng, &[1, 1, 0])),
            2 => format!(
                "CATCH {} {} {}",
                target(rng, index),
                pick(rng, &[0, 1, 3, 8, 9, 10]),
                rng.u8(..2)
            ),
            3 | 4 => format!("LOAD {} {}", pick(rng, &SYMBOLS), pick(rng, &[0, 5, 70])),
            5 => format!("{} {}", pick(rng, &["MAP", "RELOAD"]), pick(rng, &SYMBOLS)),
            6 => "HALT".into(),
            7 => "MSINK".into(),
            8 => format!("{} item {}", pick(rng, &["MNEXT", "MPREV"]), 4 + serial),
            9 => format!(
                "INCMP {} {}",
                pick(rng, &[">", "<", "_", "nowhere"]),
                4 + serial
            ),
            _ if serial == 0 => format!("INCMP {} *", target(rng, index)),
            _ => "LOAD absent 1".into(),
        };
        code.insert(rng.usize(..=code.len()), stray);
    }
    (code, shown)
}

fn target(rng: &mut Rng, from: usize) -> &'static str {
    match rng.u8(..10) {
        0..6 if from < 3 => NODES[rng.usize(from + 1..4)],
        6 => pick(rng, &NODES[..4]),
        7 => pick(rng, &["^", "."]),
        _ if from == 0 => "a",
        _ => "_",
    }
}

fn template(rng: &mut Rng, shown: &[&str]) -> String {
    let mut template = if rng.u8(..10) == 0 {
        String::new()
    } else {
        words(rng, 14)
    };
    for symbol in shown {
        template += &match rng.u8(..8) {
            0 => format!(
                "{{{{#if {symbol}}}}}{{{{{symbol}}}}}{{{{else}}}}{}{{{{/if}}}}",
                words(rng, 20)
            ),
            1 => format!(
                "{{{{#if (gt (len {symbol}) 2)}}}}{}{{{{/if}}}}",
                words(rng, 20)
            ),
            2 => String::new(),
            _ => format!("{{{{{symbol}}}}}"),
        };
    }
    template
}

fn words(rng: &mut Rng, most: usize) -> String {
    let odd = pick(
        rng,
        &[
            'e', 'e', 'e', 'e', 'e', 'e', 'e', 'e', 'e', '€', 'é', '’', '\n',
        ],
    );
    (0..rng.usize(1..=most))
        .map(|_| pick(rng, &['a', 'b', 'c', 'd', ' ', odd]))
        .collect()
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}
