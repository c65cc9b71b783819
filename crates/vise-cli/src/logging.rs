//! Sets up logging to standard error.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Logging")]
pub(crate) struct Args {
    /// Log to standard error; twice or three times for more. RUST_LOG also sets the level
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Write logs as lines of text or of JSON
    #[cfg(feature = "server")]
    #[arg(
        long,
        global = true,
        value_enum,
        default_value_t,
        value_name = "FORMAT"
    )]
    log_format: Format,
}

#[cfg(feature = "server")]
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Args {
    /// A service tells its operator what happens; other commands are silent unless asked.
    pub(crate) fn start(&self, is_service: bool) {
        let Some(filter) = self.filter(is_service) else {
            return;
        };
        let layer = tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .log_internal_errors(false);
        #[cfg(feature = "server")]
        if self.log_format == Format::Json {
            return tracing_subscriber::registry()
                .with(layer.json().with_filter(filter))
                .init();
        }
        tracing_subscriber::registry()
            .with(layer.with_filter(filter))
            .init();
    }

    fn filter(&self, is_service: bool) -> Option<Targets> {
        let wanted = match (self.verbose, from_environment()) {
            (0, Some(targets)) => targets,
            (0, None) if !is_service => return None,
            (0 | 1, _) => Targets::new().with_target("vise", LevelFilter::INFO),
            (2, _) => Targets::new().with_target("vise", LevelFilter::DEBUG),
            _ => Targets::new().with_target("vise", LevelFilter::TRACE),
        };
        // Other crates log requests and queries at their finer levels, and those hold PINs.
        // So a bare level applies to vise alone, and another crate must be named.
        let bare = wanted.default_level();
        let vise = bare.filter(|_| wanted.iter().all(|(target, _)| target != "vise"));
        let others = bare.map_or(LevelFilter::OFF, |level| level.min(LevelFilter::WARN));
        Some(
            wanted
                .with_targets(vise.map(|level| ("vise", level)))
                .with_default(others),
        )
    }
}

fn from_environment() -> Option<Targets> {
    let written = std::env::var("RUST_LOG")
        .ok()
        .filter(|written| !written.is_empty())?;
    let refuse = |error: &_| {
        crate::terminal::note(format_args!(
            "warning: RUST_LOG is not used: {error}; try `debug`"
        ))
    };
    written.parse().inspect_err(refuse).ok()
}
