use http::Method;
use serde::Deserialize;

use super::condition::Condition;
use super::replies::ReplyDescription;
use crate::http::charset::Charset;
use crate::http::fields::Syntax;
use crate::http::path;

/// A `[server.gateways.NAME]` table: how a gateway writes its requests, and wants its replies.
///
/// The defaults are those of Africa's Talking. The keys that are no public fields are set by
/// deserialising, and `docs/describing-gateways.md` lists them.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Description {
    /// The field that holds the gateway's id for the call.
    pub session_id: String,
    /// The field that holds the subscriber's number.
    pub phone_number: String,
    /// The field that holds the code that was dialled.
    pub service_code: String,
    /// The field that holds what was typed.
    pub text: String,
    pub(super) network: String,
    pub(super) sequence: String,
    pub(super) format: Syntax,
    pub(super) charset: Option<Charset>,
    pub(super) input: Input,
    pub(super) opens: Option<Condition>,
    pub(super) answers: Option<Condition>,
    pub(super) ends: Option<Condition>,
    pub(super) status: Option<Condition>,
    pub(super) reply: Option<ReplyDescription>,
    methods: Option<Vec<MethodName>>,
    pub(crate) path: Option<String>,
    pub(crate) xml: Option<Box<Description>>,
}

/// What the `text` field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Input {
    Cumulative,
    Latest,
    DialString,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum MethodName {
    #[serde(alias = "get")]
    Get,
    #[serde(alias = "post")]
    Post,
    #[serde(alias = "put")]
    Put,
}

impl Default for Description {
    fn default() -> Self {
        Self {
            session_id: "sessionId".into(),
            phone_number: "phoneNumber".into(),
            service_code: "serviceCode".into(),
            text: "text".into(),
            network: "networkCode".into(),
            sequence: String::new(),
            format: Syntax::Any,
            charset: None,
            input: Input::Cumulative,
            opens: None,
            answers: None,
            ends: None,
            status: None,
            reply: None,
            methods: None,
            path: None,
            xml: None,
        }
    }
}

impl Description {
    pub(crate) fn methods(&self) -> Vec<Method> {
        let names = self
            .methods
            .as_deref()
            .unwrap_or(&[MethodName::Get, MethodName::Post]);
        let method = |name: &MethodName| match name {
            MethodName::Get => Method::GET,
            MethodName::Post => Method::POST,
            MethodName::Put => Method::PUT,
        };
        names.iter().map(method).collect()
    }

    pub(crate) fn may_lack_numbers(&self) -> bool {
        self.ends.is_some() || self.status.is_some()
    }

    /// Finds keys that do not go together. The message follows the gateway's name.
    pub(super) fn check(&self) -> Result<(), &'static str> {
        let is_latest = self.input == Input::Latest;
        let names = [
            &self.session_id,
            &self.phone_number,
            &self.service_code,
            &self.text,
            &self.sequence,
        ];
        let is_repeated = |name: &&String| {
            !name.is_empty()
                && names
                    .iter()
                    .filter(|other| other.eq_ignore_ascii_case(name))
                    .count()
                    > 1
        };
        let conditions = [&self.opens, &self.answers, &self.ends, &self.status];
        let conditions: Vec<_> = conditions.into_iter().flatten().collect();
        let overlaps = (0..conditions.len()).any(|at| {
            conditions[..at]
                .iter()
                .any(|other| other.shares_a_value_with(conditions[at]))
        });
        let is_misplaced =
            |xml: &Self| xml.path.is_some() || xml.methods.is_some() || xml.xml.is_some();
        let rules = [
            (
                self.phone_number.is_empty()
                    || self.text.is_empty()
                    || names.iter().any(is_repeated),
                "has an empty or repeated field name; give each field its own",
            ),
            (
                self.session_id.is_empty()
                    && !(is_latest && self.opens.is_some() && self.sequence.is_empty()),
                "has an empty `session_id`; that needs `input = \"latest\"`, `opens` and no `sequence`",
            ),
            (
                !self.sequence.is_empty() && !is_latest,
                "has a `sequence`, though its text shows how far a call has come; leave it out, or set `input = \"latest\"`",
            ),
            (
                self.answers.is_some() && self.opens.is_none(),
                "has `answers` without `opens`, so it would refuse every opening; add `opens`",
            ),
            (
                overlaps,
                "gives one value to two of `opens`, `answers`, `ends` and `status`; give each its own",
            ),
            (
                self.methods.as_ref().is_some_and(Vec::is_empty),
                "has no `methods`; list some of \"GET\", \"POST\" and \"PUT\"",
            ),
            (
                self.path
                    .as_deref()
                    .is_some_and(|pattern| !path::is_pattern(pattern)),
                "has a `path` that cannot be used; write what follows /gateway/NAME/, such as \"session/{id}/{step}\"",
            ),
            (
                self.xml.as_deref().is_some_and(is_misplaced),
                "has `path`, `methods` or `xml` within `xml`; they belong to the gateway's own table",
            ),
        ];
        rules
            .into_iter()
            .find(|(is_broken, _)| *is_broken)
            .map_or(Ok(()), |(_, what)| Err(what))
    }
}
