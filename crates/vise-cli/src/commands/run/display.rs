//! Screens on standard output: for a person, a pipe or a program.

use std::io::{self, IsTerminal, Write};

use anyhow::Result;
use serde::Serialize;
use vise_engine::{Fault, Layout, Screen};

use crate::terminal;

pub(super) struct Display<'a> {
    layout: &'a Layout,
    style: Style,
    has_shown: bool,
}

#[derive(PartialEq)]
enum Style {
    Json,
    Terminal,
    Plain,
}

#[derive(Serialize)]
#[serde(untagged)]
enum JsonTurn<'a> {
    Screen {
        text: &'a str,
        end: bool,
        node: &'a str,
        /// The name of a flow's screen. In assembly it would repeat the node.
        #[serde(skip_serializing_if = "Option::is_none")]
        screen: Option<&'a str>,
        calls: &'a [String],
        page: u32,
        used: usize,
        limit: Option<usize>,
    },
    Fault {
        error: String,
        node: &'a str,
        calls: &'a [String],
        file: Option<&'a str>,
        line: Option<u32>,
    },
}

impl<'a> Display<'a> {
    pub(super) fn new(layout: &'a Layout, json: bool) -> Self {
        let for_people = if io::stdout().is_terminal() {
            Style::Terminal
        } else {
            Style::Plain
        };
        Self {
            layout,
            style: if json { Style::Json } else { for_people },
            has_shown: false,
        }
    }

    /// Only JSON shows a fault here; people get it on standard error.
    pub(super) fn show(&mut self, result: &Result<Screen, Fault>, calls: &[String]) -> Result<()> {
        let mut out = io::stdout().lock();
        if self.style == Style::Json {
            return Ok(writeln!(
                out,
                "{}",
                terminal::json_line(&self.as_json(result, calls))?
            )?);
        }
        let Ok(screen) = result else { return Ok(()) };
        let gap = if std::mem::replace(&mut self.has_shown, true) {
            "\n"
        } else {
            ""
        };
        writeln!(out, "{gap}{}", terminal::harmless(&screen.text))?;
        if self.style == Style::Terminal {
            let (dim, normal) = if terminal::wants_colour(&out) {
                ("\x1b[2m", "\x1b[0m")
            } else {
                ("", "")
            };
            let ending = if screen.end { ", call ended" } else { "" };
            writeln!(
                out,
                "{dim}[{}{ending}]{normal}",
                self.layout.measure(&screen.text)
            )?;
        }
        Ok(())
    }

    pub(super) fn prompt(&self) -> io::Result<()> {
        self.at_terminal("> ")
    }

    /// Leaves the line of the last prompt.
    pub(super) fn hang_up(&self) -> io::Result<()> {
        self.at_terminal("\n")
    }

    fn at_terminal(&self, text: &str) -> io::Result<()> {
        if self.style == Style::Terminal && io::stdin().is_terminal() {
            write!(io::stdout(), "{text}")?;
        }
        io::stdout().flush()
    }

    fn as_json<'r>(&self, result: &'r Result<Screen, Fault>, calls: &'r [String]) -> JsonTurn<'r> {
        match result {
            Ok(Screen {
                text,
                end,
                node,
                name,
                page,
                ..
            }) => {
                let usage = self.layout.measure(text);
                JsonTurn::Screen {
                    text,
                    end: *end,
                    node,
                    screen: (name != node).then_some(name),
                    calls,
                    page: *page,
                    used: usage.used,
                    limit: usage.limit,
                }
            }
            Err(fault) => {
                let location = fault.location.as_deref();
                let (file, line) = (
                    location.map(|at| at.file.as_str()),
                    location.and_then(|at| at.line),
                );
                JsonTurn::Fault {
                    error: fault.to_string(),
                    node: &fault.node,
                    calls,
                    file,
                    line,
                }
            }
        }
    }
}
