//! Writes an application's texts as a gettext template.

mod flows;
mod literals;
mod pot;
mod room;
mod texts;

use vise_engine::{Application, BuildError};

pub use self::room::ScreenRoom;
use self::texts::Collector;
use crate::Folder;
use crate::locale_files::{self, Domain};

impl Folder {
    /// The text of a `.pot` file for `application`, which was read from this folder.
    ///
    /// It has every template, flow text, label and fixed content, and the texts that Lua scripts translate. It
    /// also has every entry of every `default.po`, because a host program's handlers may use them.
    /// Translators are told how much room a text has on those `screens` that show it.
    pub fn extract(
        &self,
        application: &Application,
        screens: &[ScreenRoom],
    ) -> Result<String, BuildError> {
        let files = self.files();
        let mut collector = Collector::new(application, screens);
        for file in locale_files::list(&files, &mut Vec::new())? {
            if file.domain == Domain::Translations {
                collector.add_catalogue(file.read(&files)?);
            }
        }
        Ok(pot::write(&collector.collect(&self.scripts()?)))
    }
}
