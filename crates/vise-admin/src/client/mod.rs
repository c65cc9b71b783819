//! The operations as requests to a server's admin API.

mod connection;

use std::io::{self, BufRead, BufReader, Write};

use hyper::Method;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use vise_transfer::results::Format;
use vise_transfer::{
    Destination, Event, Import, ImportOptions, Receipt, Records, Summary, Time, TransferError,
};

use crate::admin::{Admin, Deleted, Erase, FormSummary, IfExists, IfMissing};
use crate::change::Change;
use crate::error::AdminError;
use crate::funnel::{Detail, Funnel};
use crate::session::{SessionRow, SessionView, Values};
use connection::{Body, Connection};

/// The operations, done by a running server. It follows no redirect and uses no proxy.
///
/// It has a runtime of its own, so it must not be used on a thread of another.
pub struct Client(Connection);

impl Client {
    /// A client of the admin API at an `http://` or `https://` URL. Nothing is sent yet.
    pub fn new(url: &str, token: &str) -> Result<Self, AdminError> {
        Connection::new(url, token).map(Self)
    }

    fn get(&self, path: &str) -> Result<Body<'_>, AdminError> {
        self.0.send(Method::GET, path, Vec::new())
    }

    fn ask<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        body: Vec<u8>,
    ) -> Result<T, AdminError> {
        let reply = BufReader::new(self.0.send(method, path, body)?);
        serde_json::from_reader(reply).map_err(|error| self.unreadable(error))
    }

    /// serde's own messages are left out, since they may quote a value.
    fn unreadable(&self, error: serde_json::Error) -> AdminError {
        if error.is_io() {
            return cut_short(error.into());
        }
        AdminError::Connection(self.0.not_the_admin_api())
    }
}

impl Admin for Client {
    fn list(
        &self,
        records: Records,
        visit: &mut dyn FnMut(SessionRow) -> io::Result<()>,
    ) -> Result<(), AdminError> {
        let reply = self.get(&format!(
            "/v1/sessions?aside={}",
            records == Records::SetAside
        ))?;
        for row in serde_json::Deserializer::from_reader(BufReader::new(reply)).into_iter() {
            visit(row.map_err(|error| self.unreadable(error))?).map_err(AdminError::Output)?;
        }
        Ok(())
    }

    fn session(&self, id: &str, values: Values) -> Result<SessionView, AdminError> {
        let path = format!("{}?reveal={}", session_path(id), values == Values::Revealed);
        self.ask(Method::GET, &path, Vec::new())
    }

    fn change(
        &self,
        id: &str,
        change: &Change,
        if_missing: IfMissing,
    ) -> Result<SessionView, AdminError> {
        let path = format!(
            "{}?create={}",
            session_path(id),
            if_missing == IfMissing::Create
        );
        let body =
            serde_json::to_vec(change).map_err(|error| AdminError::Invalid(error.to_string()))?;
        self.ask(Method::PATCH, &path, body)
    }

    fn create(&self, id: &str, record: &[u8], if_exists: IfExists) -> Result<bool, AdminError> {
        #[derive(Deserialize)]
        struct Created {
            set_aside: bool,
        }
        let path = format!(
            "{}?replace={}",
            session_path(id),
            if_exists == IfExists::Replace
        );
        let created: Created = self.ask(Method::PUT, &path, record.to_vec())?;
        Ok(created.set_aside)
    }

    fn delete(&self, id: &str, erase: Erase) -> Result<Deleted, AdminError> {
        let path = format!(
            "{}?submissions={}",
            session_path(id),
            erase == Erase::SessionAndSubmissions
        );
        self.ask(Method::DELETE, &path, Vec::new())
    }

    fn set_aside(&self, id: &str) -> Result<(), AdminError> {
        let path = format!("{}/set-aside", session_path(id));
        self.ask(Method::POST, &path, Vec::new())
            .map(|IgnoredAny| ())
    }

    fn export(
        &self,
        records: Records,
        out: &mut dyn Write,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Result<Summary, AdminError> {
        let reply = self.get(&format!(
            "/v1/export?aside={}",
            records == Records::SetAside
        ))?;
        Ok(vise_transfer::copy_export(reply, out, on_event)?)
    }

    fn import(&self) -> Import<'_> {
        Import::to(self)
    }

    fn forms(&self) -> Result<Vec<FormSummary>, AdminError> {
        self.ask(Method::GET, "/v1/results", Vec::new())
    }

    fn results(
        &self,
        form: &str,
        since: Time,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<(), AdminError> {
        let mut reply = self.get(&format!(
            "/v1/results/{}.{}?since={since}",
            encode(form),
            format.extension()
        ))?;
        loop {
            let part = reply.fill_buf().map_err(cut_short)?;
            if part.is_empty() {
                return out.flush().map_err(AdminError::Output);
            }
            out.write_all(part).map_err(AdminError::Output)?;
            let written = part.len();
            reply.consume(written);
        }
    }

    fn funnel(&self, since: Time, detail: Detail) -> Result<Funnel, AdminError> {
        let path = format!(
            "/v1/funnel?since={since}&by_day={}",
            detail == Detail::ByDay
        );
        self.ask(Method::GET, &path, Vec::new())
    }
}

impl Destination for Client {
    fn send(&self, batch: Vec<u8>, options: ImportOptions) -> Result<Receipt, TransferError> {
        let mut path = format!(
            "/v1/import?overwrite={}&dry_run={}",
            options.batch.overwrite, options.is_dry_run
        );
        if let Some(retention) = options.batch.retention {
            path += &format!("&retention={}ms", vise_store::clamp_millis(retention));
        }
        self.ask(Method::POST, &path, batch)
            .map_err(|error| TransferError::Destination(error.into()))
    }
}

fn session_path(id: &str) -> String {
    format!("/v1/sessions/{}", encode(id))
}

fn encode(name: &str) -> String {
    utf8_percent_encode(name, NON_ALPHANUMERIC).to_string()
}

fn cut_short(error: io::Error) -> AdminError {
    AdminError::Connection(error.to_string())
}
