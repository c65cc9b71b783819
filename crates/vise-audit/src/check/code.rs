use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// It is not reported.
    #[serde(alias = "off")]
    Allow,
    /// It is reported, and the check passes.
    #[serde(alias = "warn")]
    Warning,
    /// It fails the check.
    #[serde(alias = "deny")]
    Error,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Allow => "allow",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $level:ident $doc:literal,)*) => {
        /// A kind of finding. It prints and parses as its name, such as `orphan-load`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $doc] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in reports, settings and comments.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The level that it has until the application changes it.
            pub fn default_level(self) -> Level {
                match self { $(Self::$variant => Level::$level,)* }
            }
        }
    };
}

codes! {
    Overflow "overflow" Error "A screen does not fit, or may not.",
    MissingNode "missing-node" Error "A move goes to a node that has no code.",
    MissingHandler "missing-handler" Error "A symbol has no handler and no fixed content.",
    EmptyScreen "empty-screen" Error "A screen that waits for input may be empty.",
    NotLoaded "not-loaded" Error "`MAP` or `RELOAD` names a symbol that is not visible.",
    UnmappedPlaceholder "unmapped-placeholder" Error "A template names a symbol that is not exposed.",
    TwoSinks "two-sinks" Error "Two parts of a screen ask to be paged.",
    UpFromTop "up-from-top" Error "A move goes up from the first frame.",
    EndlessLoop "endless-loop" Error "A cycle must repeat without a `HALT`.",
    TooDeep "too-deep" Error "A path without a cycle is over the frame limit.",
    TooLong "too-long" Error "A turn without a cycle is over the instruction limit.",
    OrphanLoad "orphan-load" Error "A loaded value has no use.",
    OrphanMap "orphan-map" Error "A template does not use a mapped symbol.",
    UnroutedChoice "unrouted-choice" Error "No `INCMP` takes a menu entry.",
    SelectorClash "selector-clash" Error "A default browse entry hides a selector.",
    PossibleLoop "possible-loop" Warning "Only a handler can end a cycle without a `HALT`.",
    StackGrowth "stack-growth" Warning "A cycle of menus only descends.",
    EffectAfterMatch "effect-after-match" Warning "A handler still runs after the subscriber chose Back.",
    DoubleCall "double-call" Warning "`LOAD` and `RELOAD` run one handler in one turn.",
    UnreachableNode "unreachable-node" Warning "No path leads to a node.",
    MissingTranslation "missing-translation" Warning "A text lacks one of the application's languages.",
    NonGsmCharacter "non-gsm-character" Warning "A character turns its screen into UCS-2.",
    OversizeContent "oversize-content" Warning "Fixed content is over the size of its `LOAD`.",
    Unproved "unproved" Error "A limit stopped the walk. Its level cannot be changed.",
    Load "load" Error "A file or setting is wrong. Its level cannot be changed.",
    EmptyText "empty-text" Warning "A label is empty, or a text is empty in one language only.",
    UnroutedLine "unrouted-line" Warning "A line of a text reads as a choice, and no `INCMP` takes it.",
    UntranslatedBuiltIn "untranslated-built-in" Warning "A built-in text shows in English in another language.",
    WildcardChoice "wildcard-choice" Warning "`INCMP *` takes input that was meant for something else.",
    SkippedLoad "skipped-load" Warning "A `LOAD` that is there for its effect does not run its handler.",
    TypoEndsCall "typo-ends-call" Warning "Input that nothing takes ends the call.",
    NonGsmValue "non-gsm-value" Warning "A value outside the GSM alphabet would break a screen.",
    WrongUnit "wrong-unit" Warning "A screen fits in bytes, but not as the network sends it.",
    OutOfStatements "out-of-statements" Error "A flow that no `do` ran comes to its end.",
    UnreachableStatement "unreachable-statement" Warning "No path leads to a statement of a flow.",
    BackCrossesChange "back-crosses-change" Warning "Back returns to before a `set`, `reset` or `keep`, and does not undo it.",
    UndecidedChoice "undecided-choice" Warning "Two entries without blocks both lead to a `run`.",
    LabelIsKey "label-is-key" Warning "A label is the key of another choice.",
    CutLabel "cut-label" Warning "A row's label is over its pick's size.",
    SplitChoice "split-choice" Warning "An entry or row does not fit on one page.",
    DroppedPlaceholder "dropped-placeholder" Warning "A translation of a flow's text leaves out a name.",
    DoubleSend "double-send" Allow "One input that arrives twice answers two screens, and reaches a `run`.",
}

impl Code {
    /// Whether it objects to a style that go-vise applications commonly have.
    pub(super) fn is_style(self) -> bool {
        matches!(
            self,
            Self::DoubleCall | Self::EffectAfterMatch | Self::OrphanLoad | Self::OrphanMap
        )
    }

    /// Whether settings and comments may change its level.
    pub(super) fn is_adjustable(self) -> bool {
        !matches!(self, Self::Unproved | Self::Load)
    }
}

/// The text names no code whose level can be changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no code whose level can be changed; the codes are {names}", names = adjustable_names())]
pub struct UnknownCode(String);

fn adjustable_names() -> String {
    let codes = Code::ALL.iter().filter(|code| code.is_adjustable());
    codes.map(|code| code.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Code {
    type Err = UnknownCode;

    fn from_str(name: &str) -> Result<Self, UnknownCode> {
        let found = Self::ALL
            .iter()
            .find(|code| code.is_adjustable() && code.name() == name);
        found.copied().ok_or_else(|| UnknownCode(name.to_owned()))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}
