//! The options that name an application and override its settings.

use std::path::{Path, PathBuf};

use vise_app::{Folder, Network};
use vise_engine::{BuildError, Engine, Language, Unit};
use vise_lua::Scripts;

use crate::terminal;

#[derive(Clone, clap::Args)]
pub(crate) struct AppArgs {
    /// The application's folder [default: the current one]
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: Option<PathBuf>,
    /// The application's folder, as an option
    #[arg(
        short = 'd',
        long = "dir",
        value_name = "DIR",
        conflicts_with = "folder"
    )]
    named_folder: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Clone, clap::Args)]
struct Overrides {
    /// The most that a screen may take; 0 for no limit [default: from vise.toml, else 160]
    #[arg(short, long)]
    size: Option<u32>,
    /// How the size is counted: bytes or gsm
    #[arg(long)]
    unit: Option<Unit>,
    /// The node where dialogs start
    #[arg(long, value_name = "NODE")]
    root: Option<String>,
    /// The default language, as an ISO 639 code
    #[arg(long, value_name = "CODE")]
    language: Option<Language>,
}

impl AppArgs {
    pub(crate) fn path(&self) -> &Path {
        self.folder
            .as_deref()
            .or(self.named_folder.as_deref())
            .unwrap_or(Path::new("."))
    }

    /// Reads the folder afresh, with the overrides. Problems name files relative to the folder.
    pub(crate) fn open(&self) -> Result<Folder, BuildError> {
        let mut folder = Folder::open(self.path())?;
        let Overrides {
            size,
            unit,
            root,
            language,
        } = self.overrides.clone();
        let settings = folder.settings_mut();
        settings.layout.size = size.unwrap_or(settings.layout.size);
        settings.layout.unit = unit.unwrap_or(settings.layout.unit);
        settings.language = language.or(settings.language);
        if let Some(root) = root {
            settings.root = root;
        }
        Ok(folder)
    }

    /// The application with all its handlers. Warnings go to standard error.
    pub(crate) fn load(&self, network: Network) -> Result<(Folder, Engine), BuildError> {
        self.load_with(network, |scripts| scripts)
    }

    /// Like [`load`](Self::load), with a last chance to change the scripts after they have their secrets and HTTP client.
    pub(crate) fn load_with(
        &self,
        network: Network,
        prepare: impl FnOnce(Scripts) -> Scripts,
    ) -> Result<(Folder, Engine), BuildError> {
        let folder = self.open()?;
        let engine = folder.engine_with_http_and(network, prepare)?;
        terminal::report_problems(engine.application().warnings());
        Ok((folder, engine))
    }
}
