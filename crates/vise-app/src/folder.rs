use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use vise_engine::{Application, BuildError, Language, Problem, Settings};

use crate::files::{Files, Listing};
use crate::locale_files::{self, Domain};
use crate::{build, config, flags, flows, labels, misnamed};

/// Reads the application in a folder, with the folder's own settings.
pub fn load(folder: impl AsRef<Path>) -> Result<Application, BuildError> {
    Folder::open(folder)?.application()
}

/// An application folder whose settings have been read. Problems name files relative to it.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    listing: Listing,
    config: String,
    settings: Settings,
    /// The language in `vise.toml`, which catalogues translate from even if an option overrides it.
    written_in: Option<Language>,
    warnings: Vec<Problem>,
}

impl Folder {
    /// Lists the folder, and reads `vise.toml` and `pp.csv` if it has them.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, BuildError> {
        let path = path.as_ref().to_owned();
        let listing = Listing::read(&path).map_err(|error| {
            let shown = path.display();
            Problem::error(format!(
                "the folder `{shown}` cannot be read: {error}; name the folder that holds root.vis or the .flow files"
            ))
        })?;
        let mut warnings = misnamed::fixed_names(&listing);
        if warnings.iter().any(|problem| problem.is_error) {
            return Err(warnings.into());
        }
        let files = Files::new(&path, &listing);
        let text_of = |file| {
            Ok::<_, Problem>(
                files
                    .optional(file)?
                    .map(|source| source.text)
                    .unwrap_or_default(),
            )
        };
        let config = text_of(config::FILE)?;
        let declared = flags::parse(&text_of(flags::FILE)?, flags::FILE)?;
        let settings = config::settings(&config, declared, &mut warnings)?;
        Ok(Self {
            path,
            listing,
            config,
            written_in: settings.language,
            settings,
            warnings,
        })
    }

    /// Where the folder is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The settings that [`application`](Self::application) will use.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The settings, to override.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    /// One of the tables of `vise.toml` that belong to other crates: `constants`, `lua`, `check`,
    /// `http` or `server`. The default stands in for a table that is absent.
    pub fn section<T: DeserializeOwned + Default>(&self, name: &str) -> Result<T, BuildError> {
        Ok(config::section(&self.config, name)?)
    }

    /// Reads and links the application, and reports every problem in its files at once.
    pub fn application(&self) -> Result<Application, BuildError> {
        build::application(
            &self.files(),
            &self.settings,
            self.written_in,
            self.warnings.clone(),
        )
    }

    /// The names of the `.vis` files that hold nodes.
    pub fn assembly_files(&self) -> impl Iterator<Item = &str> {
        let files = self.listing.files.iter().map(String::as_str);
        files.filter(|file| file.strip_suffix(".vis").is_some_and(build::is_node_name))
    }

    /// The names of the `.flow` files.
    pub fn flow_files(&self) -> impl Iterator<Item = &str> {
        flows::files_in(&self.listing)
    }

    /// Whether the folder looks as if it was written for go-vise, so that `go_vise = true` suits it.
    ///
    /// It does if it has none of the files that only vise reads (`.hbs`, `.flow` and
    /// `labels.toml`), and its root node has a template in a file with no extension or the
    /// folder has `pp.csv` or go-vise's `x-vise.po`. The setting itself plays no part.
    pub fn has_go_vise_layout(&self) -> bool {
        let names = &self.listing.files;
        let is_vise_only = |name: &String| {
            name.ends_with(".hbs") || name.ends_with(".flow") || name == labels::FILE
        };
        let has_originals = || {
            let found = locale_files::list(&self.files(), &mut Vec::new()).unwrap_or_default();
            found.iter().any(|file| file.domain == Domain::Templates)
        };
        !names.iter().any(is_vise_only)
            && (names.contains(&self.settings.root)
                || names.contains(flags::FILE)
                || has_originals())
    }

    pub(crate) fn files(&self) -> Files<'_> {
        Files::new(&self.path, &self.listing)
    }
}
