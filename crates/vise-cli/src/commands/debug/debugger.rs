//! Reads commands, between turns and from inside them.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, bail, ensure};
use vise_audit::trace::is_generated;
use vise_audit::transcript::Replacement;
use vise_engine::{
    Application, Call, Failure, Flags, Observer, Outcome, Position, Reply, Screen, Session,
};

use super::breakpoint::Breakpoint;
use super::state;
use crate::trace::{Snapshot, describe_cause, describe_form, describe_instruction, with_changes};
use crate::{input, terminal};

pub(super) const COMMANDS: &str = "\
Debugger commands, one a line on standard input:
  break flow NAME            stop before a flow's first statement
  break screen NAME          stop before a flow's screen, such as pay.amount
  break node NAME            stop at the start of a node's code
  break line FILE:LINE       stop before a line
  break symbol NAME          stop before a symbol's handler runs
  break flag NAME            stop after a flag has changed
  break, delete N            list the breakpoints; remove one
  step [N], continue         run N statements or instructions; run to a breakpoint or a screen
  > TEXT, dial               answer the screen; hang up and dial again
  print                      show the stack, answers, values, flags and data
  set FLAG, reset FLAG       change a flag
  handler SYMBOL = TEXT      supply a handler's result; also `accepts`, `refuses`, `fails 7`, `real`
  help, quit";

/// What the person asks for while a screen waits.
pub(super) enum Request {
    Input(String),
    Dial,
    Quit,
}

/// What a command asks for, beyond what it did itself.
enum Action {
    /// Run this many statements or instructions; `None` for all up to a breakpoint.
    Run(Option<u32>),
    Request(Request),
}

pub(super) struct Debugger<'a> {
    application: &'a Application,
    breakpoints: BTreeMap<u32, Breakpoint>,
    /// The number of the latest breakpoint.
    last_number: u32,
    replaced: HashMap<String, Option<Outcome>>,
    snapshot: Snapshot,
    /// How many instructions may run before the next stop; `None` while continuing.
    steps_left: Option<u32>,
    has_quit: bool,
    has_failed: bool,
    stream_error: Option<io::Error>,
}

impl<'a> Debugger<'a> {
    pub(super) fn new(application: &'a Application, session: &Session) -> Self {
        Self {
            application,
            breakpoints: BTreeMap::new(),
            last_number: 0,
            replaced: HashMap::new(),
            snapshot: Snapshot::of(session),
            steps_left: Some(0),
            has_quit: false,
            has_failed: false,
            stream_error: None,
        }
    }

    pub(super) fn has_quit(&self) -> bool {
        self.has_quit
    }

    pub(super) fn mark_failed(&mut self) {
        self.has_failed = true;
    }

    /// A script that met a fault or gave a wrong command exits 1.
    pub(super) fn finish(self) -> Result<ExitCode> {
        match self.stream_error {
            Some(error) => Err(error.into()),
            None => Ok(ExitCode::from(u8::from(
                self.has_failed && !io::stdin().is_terminal(),
            ))),
        }
    }

    /// Reports what ran no statement, such as Back, and the forms that the turn saved.
    pub(super) fn end_turn(&mut self, session: &Session) {
        if session.dialog.is_in_flow() {
            self.report_changes(None, session);
        }
        for saved in &session.saved_forms {
            self.say(describe_form(saved));
        }
    }

    pub(super) fn show(&mut self, screen: &Screen) {
        for line in screen.text.split('\n') {
            self.say(format!("| {line}").trim_end());
        }
        if screen.end {
            self.say("the call has ended");
        }
    }

    /// Takes commands until one starts a turn.
    pub(super) fn wait(&mut self, session: &mut Session) -> Request {
        loop {
            match self.next_action(session) {
                Action::Request(Request::Input(_)) if !session.dialog.is_open() => {
                    self.refuse("no call is open; `dial` first")
                }
                Action::Request(request) => return request,
                Action::Run(steps) => {
                    self.steps_left = steps.map(|_| 0);
                    self.say("no code is running; answer with `> TEXT`, or `dial`");
                }
            }
        }
    }

    /// Takes commands until one lets the code run.
    fn pause(&mut self, session: &mut Session) {
        loop {
            match self.next_action(session) {
                Action::Run(steps) => return self.steps_left = steps,
                Action::Request(Request::Quit) => return self.has_quit = true,
                Action::Request(_) => {
                    self.refuse("the code is stopped in the middle of a turn; `continue` first")
                }
            }
        }
    }

    fn next_action(&mut self, session: &mut Session) -> Action {
        while self.stream_error.is_none() {
            match read_command() {
                Ok(Some(line)) => match self.run_command(line.trim(), session) {
                    Ok(Some(action)) => return action,
                    Ok(None) => {}
                    Err(error) => self.refuse(&error.to_string()),
                },
                Ok(None) => break,
                Err(error) => self.stream_error = Some(error),
            }
        }
        Action::Request(Request::Quit)
    }

    fn run_command(&mut self, line: &str, session: &mut Session) -> Result<Option<Action>> {
        if let Some(input) = line.strip_prefix('>') {
            return Ok(Some(Action::Request(Request::Input(input.to_owned()))));
        }
        let (command, rest) = line
            .split_once(char::is_whitespace)
            .map_or((line, ""), |(word, rest)| (word, rest.trim()));
        match command {
            _ if line.is_empty() || line.starts_with('#') => {}
            "input" => return Ok(Some(Action::Request(Request::Input(rest.to_owned())))),
            "dial" => return Ok(Some(Action::Request(Request::Dial))),
            "quit" | "q" => return Ok(Some(Action::Request(Request::Quit))),
            "continue" | "c" => return Ok(Some(Action::Run(None))),
            "step" | "s" if rest.is_empty() => return Ok(Some(Action::Run(Some(1)))),
            "step" | "s" => {
                return Ok(Some(Action::Run(Some(
                    rest.parse().context("write `step` or `step 5`")?,
                ))));
            }
            "break" | "b" if rest.is_empty() => {
                self.breakpoints
                    .clone()
                    .into_keys()
                    .for_each(|number| self.say_breakpoint(number));
            }
            "break" | "b" => {
                let breakpoint = Breakpoint::parse(rest, self.application)?;
                self.last_number += 1;
                self.breakpoints.insert(self.last_number, breakpoint);
                self.say_breakpoint(self.last_number);
            }
            "delete" => {
                let removed = rest
                    .parse()
                    .ok()
                    .and_then(|number| self.breakpoints.remove(&number));
                ensure!(
                    removed.is_some(),
                    "there is no such breakpoint; `break` lists their numbers"
                );
            }
            "print" | "p" | "state" => state::describe(self.application, session)
                .iter()
                .for_each(|line| self.say(line)),
            "set" | "reset" => {
                let flag = self.application.user_flag(rest)?;
                session.flags.set(flag, command == "set");
                self.snapshot.flags.set(flag, command == "set");
            }
            "handler" => {
                let Replacement {
                    symbol, outcome, ..
                } = rest
                    .parse()
                    .map_err(|error: vise_audit::transcript::ParseError| anyhow!(error.message))?;
                ensure!(
                    self.application.program().symbol(&symbol).is_some(),
                    "no code loads or runs {symbol:?}"
                );
                self.replaced.insert(symbol, outcome);
            }
            "help" | "h" | "?" => self.say(COMMANDS),
            // The word is not repeated: it may be a PIN that lacks its `>`.
            _ => bail!("that is no command; answer a screen with `> TEXT`, or see `help`"),
        }
        Ok(None)
    }

    fn say_breakpoint(&mut self, number: u32) {
        if let Some(breakpoint) = self.breakpoints.get(&number) {
            self.say(format!(
                "breakpoint {number}: {}",
                breakpoint.describe(self.application)
            ));
        }
    }

    fn say(&mut self, line: impl Display) {
        if let Err(error) = writeln!(io::stdout(), "{}", terminal::harmless(&line.to_string())) {
            self.stream_error = Some(error);
        }
    }

    fn refuse(&mut self, reason: &str) {
        self.has_failed = true;
        terminal::note(format_args!("error: {}", terminal::harmless(reason)));
    }

    /// Reports what has changed while stepping, and stops at the next instruction for a watched flag.
    fn report_changes(&mut self, cause: Option<Position>, session: &Session) {
        let has_changed = |breakpoint: &Breakpoint| matches!(*breakpoint, Breakpoint::Flag(flag) if self.snapshot.flags.get(flag) != session.flags.get(flag));
        if let Some((&number, _)) = self
            .breakpoints
            .iter()
            .find(|(_, breakpoint)| has_changed(breakpoint))
        {
            self.say_breakpoint(number);
            self.steps_left = Some(0);
        }
        let changes = self.snapshot.advance(self.application, cause, session);
        if self.steps_left.is_some() && !changes.is_empty() {
            let cause = describe_cause(self.application, cause, session);
            self.say(format!("   {}", with_changes(&cause, &changes)));
        }
    }
}

impl Observer for Debugger<'_> {
    fn before(&mut self, position: Position, session: &mut Session) {
        if self.has_quit {
            return;
        }
        self.report_changes(None, session);
        if is_generated(self.application, position) {
            return;
        }
        let mut breakpoints = self.breakpoints.iter();
        if let Some((&number, _)) =
            breakpoints.find(|(_, found)| found.is_before(position, session, self.application))
        {
            self.say_breakpoint(number);
            self.steps_left = Some(0);
        }
        if self.steps_left == Some(0) {
            let is_answered = session.dialog.flow.screen.is_some();
            self.say(format!(
                "-> {}{}",
                describe_instruction(self.application, position),
                if is_answered {
                    "  (takes the answer)"
                } else {
                    ""
                }
            ));
            self.pause(session);
        }
        self.steps_left = self.steps_left.map(|left| left.saturating_sub(1));
    }

    fn after(&mut self, position: Position, session: &Session) {
        if !self.has_quit {
            self.report_changes(Some(position), session);
        }
    }

    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        if self.has_quit {
            // The turn cannot be left half-way, but it can be kept from running handlers.
            return Some(Ok(Reply::default().set(Flags::TERMINATE)));
        }
        self.replaced.get(call.symbol())?.clone()
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        if let Some(failure) = failure {
            self.say(format!("`{symbol}` failed with {failure}"));
        }
    }
}

fn read_command() -> io::Result<Option<String>> {
    if io::stdin().is_terminal() {
        write!(io::stdout(), "(vise) ")?;
        io::stdout().flush()?;
    }
    input::read_line()
}
