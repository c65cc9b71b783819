//! Checks where the flows lead: no name is unknown, no flow runs itself, and no path runs out.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use crate::report::{Mistake, Place, quoted, suggest};
use crate::syntax::{Action, Block, Flow, Statement, Written, all_statements};
use crate::{MAX_DO_DEPTH, MAX_EXPANSION};

/// `entered` names what dialogs start at and what assembly moves to.
pub(super) fn check(
    flows: &[Flow],
    nodes: &BTreeSet<String>,
    entered: &BTreeSet<String>,
    unread_words: &HashSet<String>,
    mistakes: &mut Vec<Mistake>,
) {
    let mut paths = Paths {
        flows: BTreeMap::new(),
        summaries: HashMap::default(),
        mistakes,
    };
    for flow in flows {
        let Written { text: name, place } = &flow.name;
        if nodes.contains(name) {
            paths.mistakes.push(place.mistake(
                format!("a node of assembly is named `{name}` too"),
                "rename one of them, or remove the node's file",
            ));
        } else if paths.flows.insert(name, flow).is_some() {
            paths.mistakes.push(place.mistake(
                format!("there is a flow `{name}` already"),
                "rename one of them",
            ));
        }
    }
    for flow in flows {
        paths.summarize(flow, &mut Vec::new());
    }

    let mut started: BTreeSet<&str> = entered.iter().map(String::as_str).collect();
    for statement in flows.iter().flat_map(|flow| all_statements(&flow.block)) {
        match &statement.action {
            Action::Do(name) | Action::Go(name)
                if unread_words.contains(&name.text)
                    && !paths.flows.contains_key(name.text.as_str()) => {}
            Action::Do(name) => paths.check_target(name, nodes, false),
            Action::Go(name) => {
                paths.check_target(name, nodes, true);
                started.insert(&name.text);
            }
            Action::Ask(ask) => ask
                .tries
                .iter()
                .for_each(|(_, block)| paths.must_not_lead_on(block, "`tries`", "with no answer")),
            Action::Invoke(invoke) if invoke.is_run => {
                invoke.outcomes.blocks().for_each(|block| {
                    paths.must_not_lead_on(block, "a `run`", "as if it had worked")
                });
            }
            _ => {}
        }
    }
    for flow in flows
        .iter()
        .filter(|flow| started.contains(flow.name.text.as_str()))
    {
        if let Some(place) = paths.way_out(&flow.block) {
            let message = format!(
                "the flow `{}` can run out of statements after this one",
                flow.name.text
            );
            paths.mistakes.push(place.mistake(
                message,
                "close the path with `end`, `show`, `go` or `again`",
            ));
        }
    }
}

struct Paths<'a> {
    flows: BTreeMap<&'a str, &'a Flow>,
    summaries: HashMap<&'a str, Summary>,
    mistakes: &'a mut Vec<Mistake>,
}

/// What running a flow with `do` comes to. The default stands for one that is in error.
#[derive(Clone, Copy, Default)]
struct Summary {
    can_return: bool,
    /// How many flows run inside one another, this one included.
    depth: usize,
    statements: usize,
}

impl<'a> Paths<'a> {
    /// `running` holds the flows whose `do`s have led here.
    fn summarize(&mut self, flow: &'a Flow, running: &mut Vec<&'a str>) -> Summary {
        let name = flow.name.text.as_str();
        if let Some(summary) = self.summaries.get(name) {
            return *summary;
        }
        running.push(name);
        let statements = all_statements(&flow.block);
        let mut summary = Summary {
            can_return: false,
            depth: 1,
            statements: statements.len(),
        };
        for statement in statements {
            let Action::Do(inner) = &statement.action else {
                continue;
            };
            let Some(&target) = self.flows.get(inner.text.as_str()) else {
                continue;
            };
            if let Some(at) = running.iter().position(|name| *name == inner.text) {
                let circle = running[at..].join("` runs `");
                let message = format!("a flow cannot run itself: `{circle}` runs `{}`", inner.text);
                let again = if inner.text == name {
                    ", or `again`"
                } else {
                    ""
                };
                self.mistakes.push(
                    inner
                        .place
                        .mistake(message, format!("use `go {}`{again}", inner.text)),
                );
                continue;
            }
            let inside = if running.len() < MAX_DO_DEPTH {
                Some(self.summarize(target, running))
            } else {
                None
            };
            match inside.filter(|inside| inside.depth < MAX_DO_DEPTH) {
                Some(inside) => {
                    summary.depth = summary.depth.max(inside.depth + 1);
                    summary.statements = summary.statements.saturating_add(inside.statements);
                }
                None => self.mistakes.push(inner.place.mistake(
                    format!("over {MAX_DO_DEPTH} flows run inside one another here"),
                    "use `go` where a flow need not come back",
                )),
            }
        }
        running.pop();
        if summary.statements > MAX_EXPANSION {
            let message = format!(
                "with the flows that it runs, `{name}` has over {MAX_EXPANSION} statements"
            );
            self.mistakes.push(
                flow.name
                    .place
                    .mistake(message, "use `go` where a flow need not come back"),
            );
            summary.statements = 0;
        }
        summary.can_return = self.way_out(&flow.block).is_some();
        self.summaries.insert(name, summary);
        summary
    }

    fn check_target(&mut self, name: &Written, nodes: &BTreeSet<String>, takes_nodes: bool) {
        let is_node = nodes.contains(&name.text);
        if self.flows.contains_key(name.text.as_str()) || is_node && takes_nodes {
            return;
        }
        let shown = quoted(&name.text);
        self.mistakes.push(if is_node {
            name.place.mistake(
                format!("{shown} is a node of assembly, which cannot come back"),
                format!("use `go {}`", name.text),
            )
        } else {
            let known = self
                .flows
                .keys()
                .copied()
                .chain(nodes.iter().map(String::as_str).filter(|_| takes_nodes));
            name.place.mistake(
                format!("there is no flow {shown}"),
                suggest(&name.text, known, "write that flow, or correct the name"),
            )
        });
    }

    fn must_not_lead_on(&mut self, block: &Block, owner: &str, how: &str) {
        if let Some(place) = self.way_out(block) {
            let message = format!("this block of {owner} would go on to the next statement {how}");
            self.mistakes
                .push(place.mistake(message, "close it with `end`, `show`, `go` or `again`"));
        }
    }

    /// The last statement of some path that leaves a block at its end, if there is such a path.
    fn way_out<'b>(&self, block: &'b Block) -> Option<&'b Place> {
        block
            .iter()
            .try_fold(None, |_, statement| self.way_past(statement).map(Some))?
    }

    fn way_past<'b>(&self, statement: &'b Statement) -> Option<&'b Place> {
        let here = Some(&statement.place);
        match &statement.action {
            Action::Again | Action::Go(_) | Action::Unread => None,
            Action::Menu(menu) => {
                menu.entries
                    .iter()
                    .find_map(|entry| match entry.block.is_empty() {
                        true => Some(&entry.key.place),
                        false => self.way_out(&entry.block),
                    })
            }
            Action::If(branches) if branches.iter().all(|branch| branch.condition.is_some()) => {
                here
            }
            Action::If(branches) => branches
                .iter()
                .find_map(|branch| self.way_out(&branch.block)),
            Action::Do(name) => here.filter(|_| {
                self.summaries
                    .get(name.text.as_str())
                    .is_some_and(|summary| summary.can_return)
            }),
            _ => here,
        }
    }
}
