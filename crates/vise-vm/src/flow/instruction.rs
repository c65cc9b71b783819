use std::sync::Arc;

use vise_state::Language;

use super::{AnswerReader, Condition, List};

/// The code of one flow. A jump names the index of an instruction in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Flow {
    /// The flow's name, which is also its node's.
    pub name: String,
    /// The first is [`Instruction::Enter`].
    pub instructions: Vec<Instruction>,
    /// It differs whenever an open dialog could not go on in the new code. Texts have no part in it.
    pub fingerprint: u64,
}

impl Flow {
    /// The index at which `do`, `go` and `again` start a flow.
    pub const START: u32 = 1;

    /// A flow with all its parts.
    pub fn new(name: impl Into<String>, instructions: Vec<Instruction>, fingerprint: u64) -> Self {
        Self {
            name: name.into(),
            instructions,
            fingerprint,
        }
    }
}

/// One step of a flow.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Instruction {
    /// Takes over from assembly, or starts a dialog: nothing is bound, and no other code is pending.
    Enter,
    /// `ask`
    Ask(Ask),
    /// `menu`, `show` or `end`
    Menu(Menu),
    /// `pick`
    Pick(Pick),
    /// `get`: runs a handler that only reads, and binds its content under this size.
    Get(Handler, u32),
    /// `run`: the same for a handler that changes something. It empties the history.
    Run(Handler, u32),
    /// `save`, with the form's name
    Save(String),
    /// `keep`
    Keep(String),
    /// `recall`, with the size
    Recall(String, u32),
    /// `set` or `reset`
    SetFlag(u32, bool),
    /// `language`
    SetLanguage(Language),
    /// Goes on at another instruction.
    Jump(u32),
    /// Goes on at another instruction unless the condition holds.
    JumpUnless(Condition, u32),
    /// `do`
    Do(String),
    /// Ends a flow, and goes on after the `do` that ran it.
    Return,
    /// `again`
    Again,
    /// `go`
    Go(String),
}

impl Instruction {
    /// The screen that it shows, if it shows one.
    pub fn screen(&self) -> Option<&Screen> {
        match self {
            Self::Ask(Ask { screen, .. })
            | Self::Menu(Menu { screen, .. })
            | Self::Pick(Pick { screen, .. }) => Some(screen),
            _ => None,
        }
    }

    /// Whether it is an `end`.
    pub fn is_end(&self) -> bool {
        matches!(self, Self::Menu(menu) if menu.kind == MenuKind::End)
    }

    /// The handler that it may run.
    pub fn handler(&self) -> Option<&Handler> {
        match self {
            Self::Ask(ask) => ask.check.as_ref(),
            Self::Pick(Pick {
                source: Source::Named(handler, _),
                ..
            })
            | Self::Get(handler, _)
            | Self::Run(handler, _) => Some(handler),
            _ => None,
        }
    }

    /// The names that it leaves empty when it is refused, fails or runs out of tries.
    pub fn emptied_names(&self) -> impl Iterator<Item = &str> {
        let own = match self {
            Self::Pick(pick) => Some(&pick.name),
            Self::Get(handler, _) | Self::Run(handler, _) => Some(&handler.symbol),
            _ => None,
        };
        let fields = self.handler().into_iter().flat_map(|used| &used.fields);
        own.into_iter()
            .chain(fields.map(|(name, _)| name))
            .map(String::as_str)
    }
}

/// One of the texts of an application's flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TextId(pub u32);

/// What every screen has.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Screen {
    /// A name that outlasts edits elsewhere in the file, such as `pay.amount`.
    pub name: Arc<str>,
    /// The text.
    pub text: TextId,
    /// What replaces the built-in reasons for a refusal.
    pub error: Option<TextId>,
}

impl Screen {
    /// A screen with the built-in reasons.
    pub fn new(name: impl Into<Arc<str>>, text: TextId) -> Self {
        Self {
            name: name.into(),
            text,
            error: None,
        }
    }
}

/// A question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ask {
    /// The screen.
    pub screen: Screen,
    /// The name that it binds, unless the answer is a secret.
    pub name: String,
    /// What reads the answer.
    pub reader: Arc<dyn AnswerReader>,
    /// The handler that must accept the answer. Its `refused` is not used: the question is asked again.
    pub check: Option<Handler>,
    /// Which refusal ends the asking, and where the flow then goes on.
    pub tries: Option<(u32, u32)>,
}

impl Ask {
    /// A question with no options.
    pub fn new(screen: Screen, name: impl Into<String>, reader: Arc<dyn AnswerReader>) -> Self {
        Self {
            screen,
            name: name.into(),
            reader,
            check: None,
            tries: None,
        }
    }
}

/// A screen whose entries lead to blocks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Menu {
    /// The screen.
    pub screen: Screen,
    /// The statement.
    pub kind: MenuKind,
    /// The entries.
    pub entries: Vec<Entry>,
}

impl Menu {
    /// A screen with no entries yet.
    pub fn new(screen: Screen, kind: MenuKind) -> Self {
        Self {
            screen,
            kind,
            entries: Vec::new(),
        }
    }
}

/// The statements that a [`Menu`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MenuKind {
    /// The entries are paged.
    Menu,
    /// The text is paged.
    Show,
    /// The text is paged, and the dialog ends.
    End,
    /// The `show` of the whole reason, where a statement has no `refused` or `failed` of its own.
    Reason,
}

/// An entry of a menu.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// What the subscriber types.
    pub key: String,
    /// The label.
    pub label: TextId,
    /// What must hold for it to be offered.
    pub condition: Option<Condition>,
    /// Where the flow goes on when it is chosen.
    pub target: u32,
    /// Whether it has a block of its own.
    pub has_block: bool,
}

impl Entry {
    /// An entry that is always offered, and has no block.
    pub fn new(key: impl Into<String>, label: TextId, target: u32) -> Self {
        Self {
            key: key.into(),
            label,
            condition: None,
            target,
            has_block: false,
        }
    }
}

/// A choice among numbered rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pick {
    /// The screen.
    pub screen: Screen,
    /// The name that it binds.
    pub name: String,
    /// The size of its labels.
    pub size: u32,
    /// Where the rows come from.
    pub source: Source,
    /// The names whose values a row must have in the columns of the same names.
    pub filters: Vec<String>,
}

impl Pick {
    /// The size of labels where the statement gives none.
    pub const DEFAULT_SIZE: u32 = 40;

    /// A pick with no options.
    pub fn new(screen: Screen, name: impl Into<String>, source: Source) -> Self {
        Self {
            screen,
            name: name.into(),
            size: Self::DEFAULT_SIZE,
            source,
            filters: Vec::new(),
        }
    }
}

/// Where a pick's rows come from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// The statement lists them, each an id and a label.
    Written(Vec<(String, TextId)>),
    /// The handler gives them; or, if the application has no such handler, the list of the same name.
    Named(Handler, Option<Arc<List>>),
}

/// A statement's use of a handler.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Handler {
    /// The handler's symbol.
    pub symbol: String,
    /// The further names that it binds.
    pub fields: Vec<Field>,
    /// Where the flow goes on if the handler refuses, or a pick has no rows.
    pub refused: u32,
    /// Where the flow goes on if the handler fails.
    pub failed: u32,
}

impl Handler {
    /// A use with no fields.
    pub fn new(symbol: impl Into<String>, refused: u32, failed: u32) -> Self {
        Self {
            symbol: symbol.into(),
            fields: Vec::new(),
            refused,
            failed,
        }
    }
}

/// A name that is bound from a row or a reply, and its size.
pub type Field = (String, u32);
