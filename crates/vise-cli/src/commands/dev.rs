use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, anyhow, ensure};
use vise_app::Network;
use vise_engine::BuildError;
use vise_simulator::{Release, Simulator};
use vise_state::PhoneCall;

use super::check;
use crate::app::AppArgs;
use crate::subscriber::CallArgs;

/// Try an application on a phone in the browser, and see inside it
#[derive(clap::Args)]
#[command(after_help = "\
The page is served on 127.0.0.1 only. Saving a file reloads the application. Sessions are kept in memory.

Examples:
  vise dev shop
  vise dev shop --port 0 --size 182         on a free port, with another screen size
  vise dev shop --service-code '*384*9#'    dials that code, and starts at its root")]
pub(crate) struct Args {
    #[command(flatten)]
    app: AppArgs,
    #[command(flatten)]
    call: CallArgs,
    /// The port to listen on; 0 takes a free one
    #[arg(long, default_value_t = 7160)]
    port: u16,
}

pub(crate) fn run(Args { app, call, port }: Args) -> Result<ExitCode> {
    let folder = app.path().to_owned();
    ensure!(
        folder.is_dir(),
        "`{}` is not a folder; write an application there with `vise new`",
        folder.display()
    );
    let simulator = Simulator::bind(port, folder, move || load(&app)).map_err(|error| {
        anyhow!("port {port} cannot be used: {error}; give another with --port, or 0 for any")
    })?;
    let mut phone_call = PhoneCall::default();
    call.apply(&mut phone_call);
    let simulator = simulator.phone_call(phone_call);
    // Whoever reads the address may close the pipe.
    let _ = writeln!(
        io::stdout(),
        "listening on http://{}\nOpen that in a browser. Ctrl-C stops it.",
        simulator.address()
    );
    tokio::runtime::Runtime::new()?.block_on(simulator.serve())?;
    Ok(ExitCode::SUCCESS)
}

fn load(app: &AppArgs) -> Result<Release, BuildError> {
    let folder = app.open()?;
    Ok(Release::new(folder.engine_with_http(Network::On)?)
        .offline(folder.engine_with_http(Network::Off)?)
        .check_options(check::options(&folder)?))
}
