use http::Response;

use super::condition::Condition;
use super::description::{Description, Input};
use super::replies::Replies;
use crate::http::charset::Charset;
use crate::http::fields::{Fields, Name, Syntax};
use crate::http::format::Format;
use crate::reply::Reply;
use crate::request::{Kind, Request};

/// A description that has been checked, with each field's name turned into an index.
pub(crate) struct Described {
    /// The names start with the six that [`Described::request`] reads, in its order.
    names: Vec<Name>,
    syntax: Syntax,
    charset: Option<Charset>,
    input: Input,
    has_call_ids: bool,
    opens: Option<Test>,
    answers: Option<Test>,
    ends: Option<Test>,
    status: Option<Test>,
    replies: Replies,
}

/// A condition, and the index of its field.
type Test = (Condition, usize);

impl Described {
    /// The error's message follows the gateway's name.
    pub(crate) fn new(description: &Description) -> Result<Self, String> {
        description.check()?;
        let mut names = vec![
            Name::strict(&description.session_id),
            Name::strict(&description.phone_number),
            Name::strict(&description.service_code),
            Name::strict(&description.text),
            Name::strict(&description.sequence),
            Name::lenient(&description.network),
        ];
        let mut index_of = |path: &str| {
            names
                .iter()
                .position(|name| name.is(path))
                .unwrap_or_else(|| {
                    names.push(Name::lenient(path));
                    names.len() - 1
                })
        };
        let [opens, answers, ends, status] = [
            &description.opens,
            &description.answers,
            &description.ends,
            &description.status,
        ]
        .map(|condition| {
            condition
                .as_ref()
                .map(|condition| (condition.clone(), index_of(&condition.field)))
        });
        let charset = description.charset;
        let replies = Replies::new(
            description.reply.as_ref(),
            charset.unwrap_or(Charset::UTF_8),
            &mut index_of,
        )?;
        Ok(Self {
            names,
            syntax: description.format,
            charset,
            input: description.input,
            has_call_ids: !description.session_id.is_empty(),
            opens,
            answers,
            ends,
            status,
            replies,
        })
    }

    fn kind(&self, fields: &Fields<'_>) -> Result<Kind, String> {
        let passes = |test: &Option<Test>| {
            test.as_ref()
                .is_some_and(|(condition, index)| condition.holds_for(fields.at(*index)))
        };
        if passes(&self.status) {
            return Ok(Kind::Status);
        }
        if passes(&self.ends) {
            return Ok(Kind::End);
        }
        let opens = passes(&self.opens);
        if let Some((_, index)) = self
            .answers
            .as_ref()
            .filter(|_| !opens && !passes(&self.answers))
        {
            return Err(fields
                .at(*index)
                .error("is missing, or names no known kind of request"));
        }
        let is_marked = self.answers.is_some()
            || self
                .opens
                .as_ref()
                .is_some_and(|(_, index)| fields.at(*index).value.is_some());
        let [_, _, _, text] = fields.each();
        Ok(match self.input {
            Input::Latest if opens => Kind::Opening,
            Input::Latest if is_marked => Kind::Input,
            Input::Latest => Kind::Unmarked,
            // The answers then start afresh, without the dial string in front of them.
            Input::Cumulative if opens && text.text().starts_with('*') => Kind::Opening,
            Input::Cumulative => Kind::Cumulative,
            Input::DialString => Kind::DialString,
        })
    }

    fn request<'a>(
        &self,
        fields: &'a Fields<'_>,
        kind: Kind,
        needs_ids: bool,
    ) -> Result<Request<'a>, String> {
        let [call_id, number, service_code, text, sequence, network] = fields.each();
        let call_id = if needs_ids && self.has_call_ids {
            Some(call_id.id()?)
        } else {
            call_id.optional_id()?
        };
        let number = if needs_ids {
            number.id()?
        } else {
            number.optional_id()?.unwrap_or("")
        };
        Ok(Request {
            call_id,
            sequence: sequence.count()?,
            service_code: service_code.text(),
            network: network.text(),
            ..Request::new(number, kind, text.text())
        })
    }
}

impl Format for Described {
    fn names(&self) -> &[Name] {
        &self.names
    }

    fn syntax(&self) -> (Syntax, Option<Charset>) {
        (self.syntax, self.charset)
    }

    fn read<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String> {
        let kind = self.kind(fields)?;
        self.request(fields, kind, !matches!(kind, Kind::End | Kind::Status))
    }

    fn read_notice<'a>(&self, fields: &'a Fields<'_>) -> Result<Request<'a>, String> {
        self.request(fields, Kind::End, true)
    }

    fn write(&self, fields: &Fields<'_>, kind: Kind, reply: &Reply) -> Response<Vec<u8>> {
        self.replies.write(fields, kind, reply)
    }
}
