mod display;
mod watch;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use vise_audit::transcript::Recording;

use crate::app::AppArgs;
use crate::subscriber::{Subscriber, SubscriberArgs};
use crate::{input, output};
use display::Display;
use vise_app::Network;
use watch::Watch;

/// Use an application in the terminal, one input a line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise run shop
  vise run shop --language swa --size 182 --unit gsm
  vise run shop --persist                     the session outlives the command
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
    /// Write each instruction and what it changed, values too, to standard error
    #[arg(long)]
    trace: bool,
    /// Write the dialog, with all that is typed, as a transcript for `vise test`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let (_, engine) = args.app.load(Network::On)?;
    let application = engine.application();
    let mut subscriber = Subscriber::open(&args.subscriber, &engine)?;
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
        let result = match reopened.take() {
            Some(result) => result,
            None => {
                let result = subscriber.turn(typed.as_deref().unwrap_or_default(), &mut watch);
                subscriber.save()?;
                result
            }
        };
        watch.finish(&subscriber.session, result.is_err());
        if let Some((file, recording)) = &mut recording {
            // Written after every turn, since a dialog often ends with Ctrl-C.
            recording.turn(typed.as_deref(), &result);
            output::write(file, recording.to_string())?;
        }
        display.show(&result, &watch.calls)?;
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
