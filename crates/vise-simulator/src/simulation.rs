//! All that the page shows, and what it can ask for.

use std::collections::BTreeMap;

use serde::Deserialize;
use vise_audit::transcript::DEFAULT_SUBSCRIBER;
use vise_engine::Language;
use vise_state::PhoneCall;
use vise_store::{Revision, check_id};

use crate::error::Error;
use crate::finding_path::FindingPath;
use crate::limits::MAX_SUBSCRIBERS;
use crate::phone::Phone;
use crate::project::Project;
use crate::replay::replay;
use crate::{save, transcript};

pub(crate) struct Simulation {
    pub(crate) project: Project,
    pub(crate) phone: Phone,
    /// The subscribers whom the page does not show, by id.
    pub(crate) others: BTreeMap<String, Phone>,
    /// Changes with anything that the page shows. It is random, so a page notices a restart too.
    pub(crate) version: u32,
    /// The service code, network and gateway that a new subscriber starts with.
    call: PhoneCall,
}

#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub(crate) enum Action {
    /// Answers the screen, or dials if no call is open. Input such as `*384*9#` is then the service code.
    Send {
        input: String,
    },
    HangUp,
    GoTo {
        turns: usize,
    },
    Subscriber {
        id: String,
    },
    Forget,
    Call {
        service_code: String,
        network: String,
        gateway: String,
    },
    Language {
        code: Option<Language>,
    },
    Flag {
        flag: String,
        on: bool,
    },
    Replay {
        finding: FindingPath,
    },
    Save {
        name: String,
        replace: bool,
    },
}

impl Simulation {
    pub(crate) fn new(project: Project, call: PhoneCall) -> Self {
        Self {
            project,
            phone: Phone::new(DEFAULT_SUBSCRIBER, &call),
            others: BTreeMap::new(),
            version: 0,
            call,
        }
    }

    /// Follows any change in the folder.
    pub(crate) fn refresh(&mut self) -> Result<(), Error> {
        if self.project.refresh() {
            self.mark_changed();
        }
        self.project
            .edition
            .as_ref()
            .map_or(Ok(()), |edition| self.phone.use_edition(edition))
    }

    /// Carries out an action, and gives anything that there is to say about it.
    pub(crate) fn act(&mut self, action: Action) -> Result<Option<String>, Error> {
        self.refresh()?;
        self.mark_changed();
        let edition = self.project.edition.as_ref().ok_or(Error::NotLoaded)?;
        let (phone, release) = (&mut self.phone, &edition.release);
        match action {
            Action::Send { input } => {
                let (is_open, code) = (phone.session.dialog.is_open(), input.trim());
                if !is_open && code.starts_with('*') && code.ends_with('#') {
                    phone.edit(edition, |session| {
                        code.clone_into(&mut session.call.get_or_insert_default().service_code);
                    })?;
                }
                phone.turn(edition, &release.live, is_open.then_some(&input), &[])?;
            }
            Action::HangUp => phone.hang_up(edition)?,
            Action::GoTo { turns } => phone.go_to(edition, turns)?,
            Action::Subscriber { id } => self.switch_to(id.trim())?,
            Action::Forget => *phone = Phone::new(phone.session.id(), &self.call),
            Action::Call {
                service_code,
                network,
                gateway,
            } => {
                // None of these can change in the middle of a call.
                phone.hang_up(edition)?;
                phone.edit(edition, |session| {
                    let call = session.call.get_or_insert_default();
                    [call.service_code, call.network, call.gateway] =
                        [service_code, network, gateway].map(|part| part.trim().to_owned());
                })?;
            }
            Action::Language { code } => phone.edit(edition, |session| session.language = code)?,
            Action::Flag { flag, on } => {
                let number = release.live.application().user_flag(&flag)?;
                phone.edit(edition, |session| session.flags.set(number, on))?;
            }
            Action::Replay { finding } => return replay(edition, phone, &finding).map(Some),
            Action::Save { name, replace } => {
                let text = transcript::write(edition, phone.past())?;
                return save::save(&self.project.folder, release, name.trim(), &text, replace)
                    .map(Some);
            }
        }
        self.refresh().map(|()| None)
    }

    fn switch_to(&mut self, id: &str) -> Result<(), Error> {
        check_id(id)?;
        if id == self.phone.session.id() {
            return Ok(());
        }
        let is_worth_keeping = self.phone.is_used();
        let next = match self.others.remove(id) {
            Some(phone) => phone,
            None if is_worth_keeping && self.others.len() + 1 >= MAX_SUBSCRIBERS => {
                return Err(Error::TooManySubscribers);
            }
            None => Phone::new(id, &self.call),
        };
        let last = std::mem::replace(&mut self.phone, next);
        if is_worth_keeping {
            self.others.insert(last.session.id().to_owned(), last);
        }
        Ok(())
    }

    fn mark_changed(&mut self) {
        self.version = Revision::random().0 as u32;
    }
}
