mod display;
mod watch;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use vise_app::Network;
use vise_audit::transcript::Recording;
use vise_engine::SavedForm;

use crate::app::AppArgs;
use crate::subscriber::{Subscriber, SubscriberArgs};
use crate::{input, output, terminal, trace};
use display::Display;
use watch::Watch;

/// Use an application in the terminal, one input a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise run shop
  vise run shop --language swa --size 182 --unit gsm
  vise run shop --persist                     the session outlives the command
  vise run shop --service-code '*384*9#'      start at that code's root
  printf '1\\n2\\n' | vise run shop --json
  vise run shop --record shop/tests/buy.txt")]
pub(crate) struct Args {
    #[command(flatten)]
    app: AppArgs,
    #[command(flatten)]
    subscriber: SubscriberArgs,
    /// Print one line of JSON for each turn
    #[arg(long)]
    json: bool,
    /// Write each statement or instruction and what it changed, values too, to standard error
    #[arg(long)]
    trace: bool,
    /// Write the dialog, with all that is typed, as a transcript for `vise test`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let (folder, engine) = args.app.load(Network::On)?;
    let application = engine.application();
    let mut subscriber = Subscriber::open(&args.subscriber, &folder, &engine)?;
    ensure!(
        args.record.is_none() || !subscriber.session.dialog.is_open(),
        "a transcript starts by dialling, and this session is in the middle of a dialog; \
         use another --session-id, or a --spec with no `path`"
    );
    let mut recording = args
        .record
        .as_ref()
        .map(|file| (file, Recording::new(application, &subscriber.session)));
    let mut display = Display::new(&application.settings().layout, args.json);

    let mut reopened = subscriber.reopen()?;
    let mut typed: Option<String> = None;
    loop {
        let mut watch = Watch::new(application, &subscriber.session, args.trace);
        let (result, saved) = match reopened.take() {
            Some(result) => (result, Vec::new()),
            None => {
                let result = subscriber.turn(typed.as_deref().unwrap_or_default(), &mut watch);
                (result, subscriber.save()?)
            }
        };
        watch.finish(&subscriber.session, result.is_err());
        if args.trace || io::stderr().is_terminal() {
            report_saved(&saved, args.subscriber.is_in_memory());
        }
        if let Some((file, recording)) = &mut recording {
            // Written after every turn, since a dialog often ends with Ctrl-C.
            recording.turn(typed.as_deref(), &result);
            saved.iter().for_each(|form| recording.saved(form));
            output::write(file, recording.to_string())?;
        }
        display.show(&result, &watch.resolved)?;
        if result?.end {
            return Ok(ExitCode::SUCCESS);
        }
        display.prompt()?;
        typed = input::read_line()?;
        if typed.is_none() {
            display.hang_up()?;
            return Ok(ExitCode::SUCCESS);
        }
    }
}

/// Nothing on the screen shows that a form was saved, or that it is about to be lost.
fn report_saved(saved: &[SavedForm], is_in_memory: bool) {
    for form in saved {
        terminal::note(format_args!("note: {}", trace::describe_form(form)));
    }
    if is_in_memory && !saved.is_empty() {
        terminal::note(
            "note: it is lost when this command ends; with --persist, `vise results` shows it",
        );
    }
}
