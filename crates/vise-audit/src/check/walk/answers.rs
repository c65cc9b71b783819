//! Chooses the answers on a path, so that they lead where the path goes.

use vise_engine::Position;
use vise_vm::flow::Instruction;

use crate::check::flows::{Sample, Wish, holds, list_of, samples};
use crate::check::model::Model;

/// The answers given so far, and the names that they have bound.
#[derive(Default)]
pub(super) struct Answers<'a> {
    questions: Vec<Question<'a>>,
    /// The oldest first, each with the index of the question that bound it, if one did.
    pub(super) bound: Vec<(&'a str, Option<usize>)>,
    /// The question whose names are about to be bound.
    latest: Option<usize>,
}

struct Question<'a> {
    at: Position,
    /// The index of its input.
    input: usize,
    wishes: Vec<(&'a str, Wish<'a>)>,
    /// The names that filter its rows, each with the question that bound it.
    filters: Vec<(&'a str, usize)>,
}

impl<'a> Answers<'a> {
    pub(super) fn ask(&mut self, model: &'a Model<'a>, at: Position, input: usize) {
        let mut filters = Vec::new();
        if let Some(Instruction::Pick(pick)) = model.program.flow_instruction(at)
            && let Some(list) = list_of(model.engine, pick)
        {
            for name in &pick.filters {
                self.wish(model, name, Wish::InList(list));
                filters.extend(
                    self.question_of(name)
                        .map(|question| (name.as_str(), question)),
                );
            }
        }
        self.latest = Some(self.questions.len());
        self.questions.push(Question {
            at,
            input,
            wishes: Vec::new(),
            filters,
        });
    }

    /// Notes that the latest answer binds nothing.
    pub(super) fn withdraw(&mut self) {
        self.latest = None;
    }

    pub(super) fn bind(&mut self, model: &Model<'_>, names: &[&'a str]) {
        let is_secret = |question: &usize| matches!(model.program.flow_instruction(self.questions[*question].at), Some(Instruction::Ask(ask)) if ask.reader.is_secret());
        if !names.is_empty() {
            let question = self.latest.filter(|question| !is_secret(question));
            self.bound
                .extend(names.iter().map(|name| (*name, question)));
            self.latest = None;
        }
    }

    /// Passes a wish to the answer that bound a name, and says whether typing can fulfil it.
    pub(super) fn wish(&mut self, model: &Model<'_>, name: &'a str, wish: Wish<'a>) -> bool {
        let Some(question) = self
            .question_of(name)
            .map(|index| &mut self.questions[index])
        else {
            return false;
        };
        question.wishes.push((name, wish));
        match model.program.flow_instruction(question.at) {
            Some(instruction @ Instruction::Pick(pick)) => {
                instruction.handler().is_none() || list_of(model.engine, pick).is_some()
            }
            _ => true,
        }
    }

    fn question_of(&self, name: &str) -> Option<usize> {
        self.bound.iter().rfind(|(known, _)| *known == name)?.1
    }

    /// Writes each answer in its place, and says whether all of them do what the path needs.
    pub(super) fn fill_in(&self, model: &'a Model<'a>, inputs: &mut [String]) -> bool {
        let mut chosen: Vec<Option<Sample<'a>>> = Vec::new();
        let mut is_exact = true;
        for question in &self.questions {
            let Some(instruction) = model.program.flow_instruction(question.at) else {
                return false;
            };
            let tests = question.wishes.iter().filter_map(|(_, wish)| match wish {
                Wish::Test(test, _) => Some(*test),
                _ => None,
            });
            let filter = |name: &str| {
                let (_, earlier) = question.filters.iter().find(|(known, _)| *known == name)?;
                value_of(chosen[*earlier].as_ref()?, name).map(str::to_owned)
            };
            // The rows are not known if a name that no one types filters them.
            if let Instruction::Pick(pick) = instruction
                && list_of(model.engine, pick).is_some()
            {
                is_exact &= pick.filters.iter().all(|name| filter(name).is_some());
            }
            let mut all = samples(
                model.engine,
                instruction,
                &tests.collect::<Vec<_>>(),
                filter,
            );
            if question
                .wishes
                .iter()
                .any(|(_, wish)| matches!(wish, Wish::Long))
            {
                all.sort_by_key(|sample| std::cmp::Reverse(sample.length));
            }
            let best = all.iter().position(|sample| {
                question
                    .wishes
                    .iter()
                    .all(|(name, wish)| fulfils(sample, name, *wish))
            });
            is_exact &= best.is_some();
            let sample = all.into_iter().nth(best.unwrap_or(0));
            if let Some(sample) = &sample {
                inputs[question.input].clone_from(&sample.input);
            }
            chosen.push(sample);
        }
        is_exact
    }
}

/// The value that a sample gives a name, which is a field of its row or else the answer itself.
fn value_of<'s>(sample: &'s Sample<'_>, name: &str) -> Option<&'s str> {
    sample
        .row
        .and_then(|row| row.get(name))
        .or(sample.value.as_deref())
}

fn fulfils(sample: &Sample<'_>, name: &str, wish: Wish<'_>) -> bool {
    match (wish, value_of(sample, name)) {
        (Wish::Test(test, result), Some(value)) => holds(test, value) == result,
        (Wish::InList(list), Some(value)) => list
            .rows
            .iter()
            .any(|found| found.row.get(name) == Some(value)),
        _ => true,
    }
}
