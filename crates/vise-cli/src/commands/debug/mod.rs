mod breakpoint;
mod debugger;
mod state;

use std::process::ExitCode;

use anyhow::Result;
use vise_app::Network;

use crate::app::AppArgs;
use crate::subscriber::{Subscriber, SubscriberArgs};
use crate::terminal;
use debugger::{COMMANDS, Debugger, Request};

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
