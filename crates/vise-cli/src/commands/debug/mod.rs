mod breakpoint;
mod debugger;
mod state;

use std::process::ExitCode;

use anyhow::Result;
use vise_app::Network;

use crate::app::AppArgs;
use crate::subscriber::{Subscriber, SubscriberArgs};
use crate::terminal;
use debugger::{Debugger, Request};

/// Step through a dialog, with breakpoints
#[derive(clap::Args)]
#[command(after_help = format!("\
{COMMANDS}

Examples:
  vise debug shop
  printf 'break screen order.bags\\ncontinue\\n> 1\\nprint\\n' | vise debug shop"))]
pub(crate) struct Args {
    #[command(flatten)]
    app: AppArgs,
    #[command(flatten)]
    subscriber: SubscriberArgs,
}

const COMMANDS: &str = "\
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

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let (folder, engine) = args.app.load(Network::On)?;
    let mut subscriber = Subscriber::open(&args.subscriber, &folder, &engine)?;
    let mut debugger = Debugger::new(engine.application(), &subscriber.session);
    let mut request = Request::Dial;
    let mut reopened = subscriber.reopen()?;
    loop {
        let result = match (reopened.take(), request) {
            (Some(result), _) => result,
            (None, Request::Quit) => return debugger.finish(),
            (None, request) => {
                let input = if let Request::Input(input) = request {
                    input
                } else {
                    subscriber.session.dialog.end();
                    String::new()
                };
                let result = subscriber.turn(&input, &mut debugger);
                if debugger.has_quit() {
                    // Half a turn is not stored.
                    return debugger.finish();
                }
                debugger.end_turn(&subscriber.session);
                subscriber.save()?;
                result
            }
        };
        match &result {
            Ok(screen) => debugger.show(screen),
            Err(fault) => {
                terminal::report_fault(fault);
                debugger.mark_failed();
            }
        }
        request = debugger.wait(&mut subscriber.session);
    }
}
