mod admin;
mod descriptions;
mod options;
mod signals;

use std::io::{self, Write};
use std::net::{SocketAddr, ToSocketAddrs};
use std::process::ExitCode;

use anyhow::{Result, bail};
use vise_app::{Folder, Network};
use vise_engine::{BuildError, Engine, Problem};
use vise_server::{Config, ConfigError, ListenError, Server};

use crate::app::AppArgs;
use crate::store;
use options::Options;
use signals::{Signal, Signals};

/// Serve an application to USSD gateways
#[derive(clap::Args)]
#[command(after_help = "\
Gateways post to /gateway/NAME: africastalking, hubtel, arkesel, nalo, flares, truroute, infobip, or one that
vise.toml describes. Other front ends post to /v1/turn.
Options override the [server] table of vise.toml. A TIME is a number of seconds,
or has a unit: 500ms, 5m, 12h, 90d. SIGHUP loads the application again; SIGTERM finishes the turns in flight.

Examples:
  vise serve shop
  curl -d sessionId=1 -d phoneNumber=254700000001 -d text= http://127.0.0.1:8080/gateway/africastalking
  VISE_TOKEN=secret vise serve shop --listen 0.0.0.0:8080 --store redis://10.0.0.5")]
pub(crate) struct Args {
    #[command(flatten)]
    app: AppArgs,
    /// The address and port to listen on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", env = "VISE_LISTEN", value_parser = address)]
    listen: SocketAddr,
    #[arg(long, help = store::HELP, default_value = store::DEFAULT_PATH, env = "VISE_STORE", hide_env_values = true)]
    store: String,
    /// Print a built-in gateway's description, to adapt in vise.toml, and exit
    #[arg(long, value_name = "NAME", value_parser = descriptions::built_in)]
    print_gateway: Option<&'static str>,
    #[command(flatten)]
    admin: admin::Args,
    #[command(flatten)]
    options: Box<Options>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    if let Some(description) = args.print_gateway {
        io::stdout().write_all(description.as_bytes())?;
        return Ok(ExitCode::SUCCESS);
    }
    let (engine, written) = load(&args.app)?;
    let config = args.options.apply(written.clone())?;
    let server = Server::new(engine, store::open(&args.store)?, config)?;
    // The service keeps one worker free of handlers, so it takes one more to give them every core.
    let workers = std::thread::available_parallelism().map_or(1, usize::from) + 1;
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    if std::env::var_os("TOKIO_WORKER_THREADS").is_none() {
        runtime.worker_threads(workers);
    }
    // The server outlives the runtime, since closing a store blocks.
    runtime
        .enable_all()
        .build()?
        .block_on(serve(&server, &args, &written))?;
    tracing::info!("stopped");
    Ok(ExitCode::SUCCESS)
}

async fn serve(server: &Server, args: &Args, written: &Config) -> Result<()> {
    let mut signals = Signals::new()?;
    let listener = match server.listen(args.listen).await {
        Ok(listener) => listener,
        Err(error @ ListenError::Unguarded(_)) => {
            bail!(
                "{error}; set VISE_TOKEN, list the gateway's addresses with --allow, or pass --insecure"
            )
        }
        Err(error) => bail!("{error}; give another address with --listen"),
    };
    let admin = args.admin.listen(server).await?;
    // A service may have no standard output, and must serve all the same.
    let _ = writeln!(io::stdout(), "listening on http://{}", listener.address());
    tracing::info!(address = %listener.address(), "started");

    let (reload, mut reloads) = tokio::sync::mpsc::channel(1);
    let (app, server, written) = (args.app.clone(), server.clone(), written.clone());
    tokio::task::spawn_blocking(move || {
        while reloads.blocking_recv().is_some() {
            load_again(&app, &server, &written);
        }
    });
    let stop = async move {
        while signals.next().await == Signal::Reload {
            // If one is waiting already, it will see the same files.
            let _ = reload.try_send(());
        }
        tracing::info!("finishing the turns in flight");
    };
    admin::serve_beside(admin, listener.serve(stop)).await;
    Ok(())
}

/// The application, and its `[server]` table.
fn load(app: &AppArgs) -> Result<(Engine, Config), BuildError> {
    let folder = app.open()?;
    let config = server_table(&folder)?;
    let engine = folder.engine_with_http(Network::On)?;
    config
        .check_roots(engine.application())
        .map_err(in_server_table)?;
    // The wrong folder, or one caught half way through a copy, would give every subscriber a fault.
    let program = engine.application().program();
    if program.ops(program.root()).is_none() {
        let (path, root) = (app.path().display(), &folder.settings().root);
        return Err(Problem::error(format!(
            "the folder `{path}` has no node `{root}`; name the folder that holds {root}.vis"
        ))
        .into());
    }
    for warning in engine.application().warnings() {
        tracing::warn!(
            file = warning.file,
            line = warning.line,
            problem = warning.message,
            "the application has a warning"
        );
    }
    Ok((engine, config))
}

pub(super) fn server_table(folder: &Folder) -> Result<Config, BuildError> {
    let config: Config = folder.section("server")?;
    descriptions::check(folder)?;
    config.check().map_err(in_server_table)?;
    Ok(config)
}

fn in_server_table(error: ConfigError) -> BuildError {
    Problem::error(format!("[server]: {error}"))
        .file("vise.toml")
        .into()
}

fn load_again(app: &AppArgs, server: &Server, written: &Config) {
    // The roots that the server started with stay in force.
    let loaded = load(app).and_then(|(engine, config)| {
        written
            .check_roots(engine.application())
            .map_err(in_server_table)?;
        Ok((engine, config))
    });
    match loaded {
        Ok((engine, config)) => {
            server.replace_engine(engine);
            if config != *written {
                tracing::warn!(
                    "the [server] table has changed, and takes effect only after a restart"
                );
            }
            tracing::info!("the application was loaded again");
        }
        Err(error) => {
            for problem in error.problems.iter().filter(|problem| problem.is_error) {
                tracing::error!(
                    file = problem.file,
                    line = problem.line,
                    problem = problem.message,
                    "the old application stays, since the new one is broken"
                );
            }
        }
    }
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let on_loopback = |port| SocketAddr::from(([127, 0, 0, 1], port));
    let address = text
        .parse()
        .map(on_loopback)
        .ok()
        .or_else(|| text.to_socket_addrs().ok()?.next());
    address.ok_or("write an address and a port, such as 127.0.0.1:8080 or [::]:8080")
}
