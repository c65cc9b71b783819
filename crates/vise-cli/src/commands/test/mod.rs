mod explore;
mod files;
mod http;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use vise_app::Network;
use vise_audit::transcript::{Coverage, Explorer, HttpStubs, Mismatch, Run, Setup, Transcript};
use vise_engine::{Application, Engine, Problem};

use crate::app::AppArgs;
use crate::input;
use crate::terminal::{self, harmless};

/// Play the transcripts in an application's tests/ folder
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise test shop
  vise test shop --only basket --update    accept the screens as they are now
  vise test shop --explore --seed 7        also look for faults with generated input")]
pub(crate) struct Args {
    #[command(flatten)]
    app: AppArgs,
    /// Play only the transcripts whose name holds this
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Rewrite the expected screens to what the application shows
    #[arg(long)]
    update: bool,
    /// Also type generated input, and save the shortest way to each fault as a transcript
    #[arg(long)]
    explore: bool,
    /// The seed of the generated input
    #[arg(long, default_value_t = 1, requires = "explore")]
    seed: u64,
    /// How many subscribers to generate
    #[arg(long, value_name = "N", default_value_t = Explorer::DEFAULT_SUBSCRIBERS, requires = "explore")]
    subscribers: u32,
    /// Let handlers use the network; without this, those that try to fail
    #[arg(long)]
    network: bool,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let network = if args.network {
        Network::On
    } else {
        Network::Off
    };
    let stubs = HttpStubs::default();
    let (application_folder, engine) = args
        .app
        .load_with(network, |scripts| http::stubbed(scripts, &stubs, network))?;
    let roots = super::check::server_settings(&application_folder).roots;
    let setup = Setup::default().http(stubs).roots(roots);
    let folder = args.app.path().join("tests");
    let mut files = files::find(&folder)?;
    files.retain(|file| {
        args.only
            .as_ref()
            .is_none_or(|wanted| files::name(file, &folder).contains(wanted))
    });
    ensure!(
        args.explore || !files.is_empty(),
        "`{0}` has no such transcript; write one with `vise run --record {0}/NAME.txt`",
        folder.display()
    );

    let mut explorer = Explorer::new(args.seed)
        .subscribers(args.subscribers)
        .setup(setup.clone());
    let mut coverage = Coverage::default();
    let mut failed = 0;
    for file in &files {
        let name = files::name(file, &folder);
        match play(file, &engine, &setup, &mut coverage) {
            Ok((transcript, run)) => {
                failed += usize::from(!conclude(file, &name, &run, args.update)?);
                explorer = explorer
                    .learn_from(&transcript, run.session)
                    .learn_answers(run.answers);
            }
            Err(problem) => {
                failed += 1;
                say(&format!("FAILED  {name}\n{}", problem.file(&name)))?;
            }
        }
    }
    if !files.is_empty() {
        say(&format!(
            "\n{}",
            describe_coverage("transcripts", &coverage, engine.application())
        ))?;
        say(&format!("{} passed, {failed} failed", files.len() - failed))?;
    }
    let faults = if args.explore {
        explore::run(&explorer, args.seed, &engine, &folder)?
    } else {
        0
    };
    Ok(ExitCode::from(u8::from(failed + faults > 0)))
}

fn play(
    file: &Path,
    engine: &Engine,
    setup: &Setup,
    coverage: &mut Coverage,
) -> Result<(Transcript, Run), Problem> {
    let transcript = input::read_text(file)?.parse::<Transcript>();
    let transcript = transcript.map_err(|error| Problem::error(error.message).line(error.line))?;
    let run = transcript.run_with(engine, setup, coverage);
    Ok((transcript, run))
}

/// Reports or updates one transcript, and says whether it now passes.
fn conclude(file: &Path, name: &str, run: &Run, update: bool) -> Result<bool> {
    let Some(first) = run.mismatches.first() else {
        return say(&format!("ok      {name}")).map(|()| true);
    };
    if let Some(updated) = run.updated.as_ref().filter(|_| update) {
        crate::output::write(file, updated)?;
        return say(&format!("updated {name}")).map(|()| true);
    }
    say(&format!("FAILED  {name}"))?;
    // What follows a first difference is mostly its echo, but what stopped the transcript matters.
    let stop = run.mismatches[1..].last().filter(|_| run.updated.is_none());
    for mismatch in std::iter::once(first).chain(stop) {
        report(name, mismatch)?;
    }
    match run.mismatches.len() - 1 - stop.iter().len() {
        0 => {}
        more => say(&format!(
            "  and {} after it",
            terminal::count(more as u64, "more difference")
        ))?,
    }
    Ok(false)
}

fn report(name: &str, mismatch: &Mismatch) -> Result<()> {
    say(&format!("  {name}:{}: {}", mismatch.line, mismatch.message))?;
    let has_colour = terminal::wants_colour(&io::stdout());
    for line in &mismatch.diff {
        let (colour, normal) = match line.bytes().next() {
            Some(b'-') if has_colour => ("\x1b[31m", "\x1b[0m"),
            Some(b'+') if has_colour => ("\x1b[32m", "\x1b[0m"),
            _ => ("", ""),
        };
        writeln!(io::stdout(), "  {colour}{}{normal}", harmless(line))?;
    }
    mismatch
        .failures
        .iter()
        .try_for_each(|failure| say(&format!("  note: {failure}")))
}

fn describe_coverage(subject: &str, coverage: &Coverage, application: &Application) -> String {
    let (nodes, missed_nodes) = coverage.missed_nodes(application);
    let (choices, missed_choices) = coverage.missed_choices(application);
    let (screens, missed_screens) = coverage.missed_screens(application);
    let mut counts = Vec::new();
    counts.extend((nodes > 0).then(|| format!("{} of {nodes} nodes", nodes - missed_nodes.len())));
    counts.extend(
        (screens > 0).then(|| format!("{} of {screens} screens", screens - missed_screens.len())),
    );
    let taken = choices - missed_choices.len();
    let mut lines = vec![format!(
        "{subject} reach {} and {taken} of {choices} choices",
        counts.join(", ")
    )];
    lines.extend(
        missed_screens
            .iter()
            .map(|screen| format!("  not shown: {screen}: {}", screen.text)),
    );
    lines.extend(
        missed_nodes
            .iter()
            .map(|node| format!("  not reached: node {node}")),
    );
    lines.extend(
        missed_choices
            .iter()
            .map(|choice| format!("  not chosen: {choice}: {}", choice.text)),
    );
    lines.join("\n")
}

fn say(text: &str) -> Result<()> {
    // Not an I/O error, which a closed pipe would turn into success.
    writeln!(io::stdout(), "{}", harmless(text))
        .map_err(|error| anyhow::anyhow!("the report was cut short: {error}"))
}
