//! Finds the catalogues in `locale/`, which is laid out as go-vise has it.

use std::collections::BTreeMap;

use vise_engine::{Language, Problem};

use crate::catalogue::Catalogue;
use crate::files::Files;

/// What a catalogue translates, which its file name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Domain {
    /// `default.po` gives the translation of a text.
    Translations,
    /// `x-vise.po` gives the template of a node.
    Templates,
    /// `x-vise_menu.po` gives the text of a label.
    Labels,
}

pub(crate) struct CatalogueFile {
    pub(crate) language: Language,
    pub(crate) domain: Domain,
    pub(crate) path: String,
    /// The name of its folder in `locale/`, such as `pt_BR`.
    folder: String,
}

impl CatalogueFile {
    pub(crate) fn read(&self, files: &Files<'_>) -> Result<Catalogue, Problem> {
        Catalogue::read(&files.bytes(&self.path)?).map_err(|error| error.in_file(&self.path))
    }

    /// Of several files for one language and domain, the one with the highest rank is used.
    fn rank(&self) -> (bool, bool, String, bool) {
        let is_plain = !self.folder.contains(REGION_SEPARATORS);
        let is_direct = !self.path.contains("/LC_MESSAGES/");
        let has_own_code = self.folder == self.language.code();
        (is_plain, has_own_code, self.folder.clone(), is_direct)
    }
}

/// `sw_KE` and `pt-BR` count as their language.
const REGION_SEPARATORS: [char; 2] = ['_', '-'];

/// Every catalogue in a language's folder, or in its `LC_MESSAGES`.
pub(crate) fn list(
    files: &Files<'_>,
    problems: &mut Vec<Problem>,
) -> Result<Vec<CatalogueFile>, Problem> {
    let mut found = Vec::new();
    if !files.top.folders.contains("locale") {
        return Ok(found);
    }
    for folder in files.list("locale")?.folders {
        let code = folder.split(REGION_SEPARATORS).next().unwrap_or_default();
        let language = match code.parse::<Language>() {
            Ok(language) => language,
            Err(error) => {
                let message = format!("this folder is not read, because its name is {error}");
                let warning = Problem::warning(message).file(format!("locale/{folder}"));
                problems.push(
                    warning.help("a code for a group of languages, such as `ber`, is not taken"),
                );
                continue;
            }
        };
        for path in paths_in(files, &format!("locale/{folder}"))? {
            let name = path.rsplit('/').next().unwrap_or_default();
            let lower = name.to_lowercase();
            let domain = match lower.as_str() {
                "default.po" => Domain::Translations,
                "x-vise.po" => Domain::Templates,
                "x-vise_menu.po" => Domain::Labels,
                _ => continue,
            };
            if lower != name {
                let message = format!(
                    "this file is not read, because letter case counts; rename it to `{lower}`"
                );
                problems.push(Problem::warning(message).file(path));
                continue;
            }
            found.push(CatalogueFile {
                language,
                domain,
                path,
                folder: folder.clone(),
            });
        }
    }
    Ok(found)
}

fn paths_in(files: &Files<'_>, folder: &str) -> Result<Vec<String>, Problem> {
    let listing = files.list(folder)?;
    let mut names = listing.files;
    if listing.folders.contains("LC_MESSAGES") {
        let inner = files.list(&format!("{folder}/LC_MESSAGES"))?.files;
        names.extend(inner.iter().map(|name| format!("LC_MESSAGES/{name}")));
    }
    Ok(names
        .iter()
        .map(|name| format!("{folder}/{name}"))
        .collect())
}

/// One file for each language and domain. A warning names those that are passed over.
pub(crate) fn choose(found: Vec<CatalogueFile>, problems: &mut Vec<Problem>) -> Vec<CatalogueFile> {
    let mut groups = BTreeMap::<_, Vec<CatalogueFile>>::new();
    for file in found {
        let group = groups.entry((file.language, file.domain)).or_default();
        group.push(file);
    }
    let choose_one = |mut others: Vec<CatalogueFile>| {
        others.sort_by_key(CatalogueFile::rank);
        let chosen = others.pop()?;
        if !others.is_empty() {
            let names: Vec<_> = others.iter().map(|it| format!("`{}`", it.path)).collect();
            let verb = if names.len() == 1 { "is" } else { "are" };
            let warning = Problem::warning(format!(
                "the language `{}` has one catalogue, this one, so {} {verb} not read",
                chosen.language,
                names.join(" and "),
            ));
            let help = "merge what you need into this file with `msgcat`, and remove the others";
            problems.push(warning.file(&chosen.path).help(help));
        }
        Some(chosen)
    };
    groups.into_values().filter_map(choose_one).collect()
}
