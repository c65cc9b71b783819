//! What each statement of a flow can bind.

use vise_engine::{Application, Engine};
use vise_render::Phrase;
use vise_vm::flow::{Handler, Instruction, List, Pick, REASON, REASON_SIZE, Source};

/// The most that a value takes on a screen, in the screen's units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::check) struct Width {
    /// In Latin letters, as it is shown when its screen does not fit otherwise.
    pub(in crate::check) latin: u32,
    pub(in crate::check) as_given: u32,
}

impl Width {
    /// The width of a name with no size.
    pub(in crate::check) const UNLIMITED: Self = Self {
        latin: u32::MAX,
        as_given: u32::MAX,
    };

    pub(in crate::check) fn of_size(size: u32) -> Self {
        if size == 0 {
            Self::UNLIMITED
        } else {
            Self {
                latin: size,
                as_given: size,
            }
        }
    }

    pub(in crate::check) fn widest(self, other: Self) -> Self {
        Self {
            latin: self.latin.max(other.latin),
            as_given: self.as_given.max(other.as_given),
        }
    }

    fn of_text(application: &Application, text: &str, size: u32) -> Self {
        let layout = &application.settings().layout;
        let measure = |text: &str| layout.measure(&layout.unit.cut(text, size)).used as u32;
        Self {
            latin: measure(&layout.unit.cut_in_latin(text, size)),
            as_given: measure(text),
        }
    }
}

/// A name, and what it can be bound to.
pub(super) struct Binding<'a> {
    pub(super) name: &'a str,
    pub(super) width: Width,
    pub(super) values: Values<'a>,
}

pub(super) enum Values<'a> {
    Any,
    NotEmpty,
    OneOf(Vec<&'a str>),
}

impl<'a> Binding<'a> {
    fn any(name: &'a str, size: u32) -> Self {
        Self {
            name,
            width: Width::of_size(size),
            values: Values::Any,
        }
    }

    pub(super) fn empty(name: &'a str) -> Self {
        Self {
            name,
            width: Width::default(),
            values: Values::OneOf(vec![""]),
        }
    }
}

/// The list that gives a pick its rows, unless a handler of its name does.
pub(in crate::check) fn list_of<'a>(engine: &Engine, pick: &'a Pick) -> Option<&'a List> {
    match &pick.source {
        Source::Named(handler, list) if !engine.has_handler(&handler.symbol) => list.as_deref(),
        _ => None,
    }
}

/// What a statement binds when it goes well.
pub(super) fn on_success<'a>(engine: &'a Engine, instruction: &'a Instruction) -> Vec<Binding<'a>> {
    let fields = |handler: &'a Handler| {
        handler
            .fields
            .iter()
            .map(|(name, size)| Binding::any(name, *size))
    };
    match instruction {
        Instruction::Ask(ask) if !ask.reader.is_secret() => {
            let values = if ask.reader.read("", 0).is_ok() {
                Values::Any
            } else {
                Values::NotEmpty
            };
            vec![Binding {
                values,
                ..Binding::any(&ask.name, ask.reader.size())
            }]
        }
        Instruction::Pick(pick) => match (&pick.source, list_of(engine, pick)) {
            (Source::Named(handler, _), Some(list)) => {
                from_list(engine.application(), pick, handler, list)
            }
            (Source::Named(handler, _), None) => [Binding::any(&pick.name, pick.size)]
                .into_iter()
                .chain(fields(handler))
                .collect(),
            _ => vec![from_written_rows(engine.application(), pick)],
        },
        Instruction::Get(handler, size) | Instruction::Run(handler, size) => {
            [Binding::any(&handler.symbol, *size)]
                .into_iter()
                .chain(fields(handler))
                .collect()
        }
        Instruction::Recall(name, size) => vec![Binding::any(name, *size)],
        _ => Vec::new(),
    }
}

/// What a statement binds when it is refused, fails or runs out of tries.
pub(super) fn on_giving_up(instruction: &Instruction) -> Vec<Binding<'_>> {
    let emptied = instruction.emptied_names().map(Binding::empty);
    emptied.chain([Binding::any(REASON, REASON_SIZE)]).collect()
}

/// A label that was chosen in one language can be shown in another, so every language counts.
fn from_list<'a>(
    application: &Application,
    pick: &'a Pick,
    handler: &'a Handler,
    list: &'a List,
) -> Vec<Binding<'a>> {
    let widest = |texts: &[&str], size| {
        texts
            .iter()
            .map(|text| Width::of_text(application, text, size))
            .fold(Width::default(), Width::widest)
    };
    let labels = list.rows.iter().flat_map(|row| {
        row.translations
            .iter()
            .map(|(_, label)| label.as_str())
            .chain([row.label(None)])
    });
    let mut bindings = vec![Binding {
        name: &pick.name,
        width: widest(&labels.collect::<Vec<_>>(), pick.size),
        values: Values::OneOf(list.rows.iter().map(|row| row.row.id.as_str()).collect()),
    }];
    for (name, size) in &handler.fields {
        let values: Vec<_> = list
            .rows
            .iter()
            .map(|row| row.row.get(name).unwrap_or_default())
            .collect();
        bindings.push(Binding {
            name,
            width: widest(&values, *size),
            values: Values::OneOf(values),
        });
    }
    bindings
}

fn from_written_rows<'a>(application: &Application, pick: &'a Pick) -> Binding<'a> {
    let Source::Written(rows) = &pick.source else {
        return Binding::any(&pick.name, pick.size);
    };
    let mut width = Width::default();
    for language in application.languages_and_plain() {
        for (_, label) in rows {
            let Some((template, _)) = application.flow_text(*label, language) else {
                continue;
            };
            let text = application
                .settings()
                .layout
                .fill(Phrase::Template(template, &[]));
            width = width.widest(match template.placeholders() {
                [] => Width::of_text(application, &text, pick.size),
                _ => Width::of_size(pick.size),
            });
        }
    }
    Binding {
        name: &pick.name,
        width,
        values: Values::OneOf(rows.iter().map(|(id, _)| id.as_str()).collect()),
    }
}
