//! One function for each route of the admin API. Each change, and each reading of values, is logged
//! on the thread that does it, so that a client that goes away still leaves a line.

use std::net::IpAddr;
use std::sync::Arc;

use axum::http::header::CONTENT_DISPOSITION;
use axum::http::{HeaderValue, StatusCode};
use bytes::Bytes;
use hyper::body::Incoming;
use serde_json::json;
use tracing::info;
use vise_admin::{Admin, AdminError, Change, Detail, Erase, IfExists, IfMissing, Local, Values};
use vise_store::MAX_RECORD_BYTES;
use vise_transfer::results::{Format, Row};
use vise_transfer::{Event, MAX_LINE_BYTES, Records, Summary, write_json_line};

use super::context::{Context, Load};
use super::query::Query;
use super::reply::{Failure, Response, json};
use super::stream;
use crate::refusal::Refusal;

const CSV: &str = "text/csv; charset=utf-8";
const JSON_LINES: &str = "application/jsonl";

/// How many of a form's submissions `latest` gives.
const LATEST_SUBMISSIONS: usize = 10;

/// The handlers, for a request that has shown the token.
pub(super) struct Handlers<'a> {
    pub(super) context: &'a Context,
    pub(super) query: &'a str,
    pub(super) client: IpAddr,
}

type Outcome = Result<Response, Failure>;

impl Handlers<'_> {
    pub(super) async fn list(self) -> Outcome {
        let records = self.records()?;
        let place = self.context.reserve(Load::Transfer).await?;
        stream::respond(place, JSON_LINES, move |admin, out| {
            admin.list(records, &mut |row| write_json_line(&row, &mut *out))
        })
        .await
    }

    pub(super) async fn session(self, id: String) -> Outcome {
        let values = self
            .query(&["reveal"])?
            .choose("reveal", Values::Revealed, Values::Masked)?;
        self.run(move |admin, client| {
            let session = admin.session(&id, values)?;
            if !session.masked {
                info!(%client, session = session.id, "a session's values were read");
            }
            json(&session)
        })
        .await
    }

    pub(super) async fn change(self, id: String, body: Incoming) -> Outcome {
        let if_missing = match self.query(&["create"])?.switch("create")? {
            Some(false) => IfMissing::Fail,
            Some(true) | None => IfMissing::Create,
        };
        let change = Change::from_json(&self.read(body, self.context.config().max_body).await?)?;
        self.run(move |admin, client| {
            let session = admin.change(&id, &change, if_missing)?;
            info!(%client, session = session.id, %change, "a session was changed");
            json(&session)
        })
        .await
    }

    pub(super) async fn create(self, id: String, body: Incoming) -> Outcome {
        let if_exists =
            self.query(&["replace"])?
                .choose("replace", IfExists::Replace, IfExists::Fail)?;
        let (place, client) = (self.context.reserve(Load::Transfer).await?, self.client);
        let record = self.read(body, MAX_RECORD_BYTES).await?;
        place
            .run(move |admin| {
                let set_aside = admin.create(&id, &record, if_exists)?;
                info!(%client, session = id, set_aside, "a session was created");
                json(&json!({ "id": id, "set_aside": set_aside }))
            })
            .await
    }

    pub(super) async fn delete(self, id: String) -> Outcome {
        let query = self.query(&["submissions"])?;
        let erase = query.choose("submissions", Erase::SessionAndSubmissions, Erase::Session)?;
        self.run(move |admin, client| {
            let deleted = admin.delete(&id, erase)?;
            info!(%client, session = deleted.id, submissions = deleted.submissions, "a session was deleted");
            json(&deleted)
        })
        .await
    }

    pub(super) async fn set_aside(self, id: String) -> Outcome {
        self.query(&[])?;
        self.run(move |admin, client| {
            let id = admin.stored_id(&id)?;
            admin.set_aside(&id)?;
            info!(%client, session = id, "a session was set aside");
            json(&json!({ "id": id }))
        })
        .await
    }

    pub(super) async fn export(self) -> Outcome {
        let (records, client) = (self.records()?, self.client);
        let place = self.context.reserve(Load::Transfer).await?;
        stream::respond(place, JSON_LINES, move |admin, out| {
            info!(%client, "a backup is being downloaded");
            let mut warn = |event: Event<'_>| {
                if let Event::Warning(warning) = event {
                    tracing::warn!("{warning}");
                }
            };
            admin.export(records, out, &mut warn).map(|_| ())
        })
        .await
    }

    pub(super) async fn import(self, body: Incoming) -> Outcome {
        let query = self.query(&["overwrite", "dry_run", "retention"])?;
        let (overwrite, is_dry_run) = (query.is_on("overwrite")?, query.is_on("dry_run")?);
        let retention = query
            .text("retention")
            .map(vise_config::parse_duration)
            .transpose();
        let retention =
            retention.map_err(|error| Failure::bad_request(format!("`retention`: {error}")))?;
        // The place is taken first, so that only so many large bodies are in memory.
        let (place, client) = (self.context.reserve(Load::Transfer).await?, self.client);
        let batch = self.read(body, MAX_LINE_BYTES as usize).await?;
        place
            .run(move |admin| {
                let import = admin.import().overwrite(overwrite).retention(retention);
                let receipt = import.dry_run(is_dry_run).receive(&batch).map_err(AdminError::from)?;
                if !is_dry_run {
                    let Summary { written, submissions, .. } = receipt.summary;
                    info!(%client, sessions = written, submissions, overwrite, "a batch was imported");
                }
                json(&receipt)
            })
            .await
    }

    pub(super) async fn forms(self) -> Outcome {
        self.query(&[])?;
        self.run(|admin, _| json(&admin.forms()?)).await
    }

    pub(super) async fn results(self, form: String, format: Format) -> Outcome {
        let (since, client) = (self.query(&["since"])?.since()?, self.client);
        let content_type = if format == Format::Csv {
            CSV
        } else {
            JSON_LINES
        };
        let place = self.context.reserve(Load::Transfer).await?;
        let mut response = stream::respond(place, content_type, move |admin, out| {
            info!(%client, form, "results are being downloaded");
            admin.results(&form, since, format, out)
        })
        .await?;
        let download = HeaderValue::from_static("attachment");
        response.headers_mut().insert(CONTENT_DISPOSITION, download);
        Ok(response)
    }

    pub(super) async fn latest(self, form: String) -> Outcome {
        self.query(&[])?;
        let store = Arc::clone(self.context.service().store());
        self.run(move |_, _| {
            let latest = vise_store::check_name(&form)
                .and_then(|()| store.latest_submissions(&form, LATEST_SUBMISSIONS));
            json(
                &latest
                    .map_err(AdminError::from)?
                    .iter()
                    .map(Row::new)
                    .collect::<Vec<_>>(),
            )
        })
        .await
    }

    pub(super) async fn funnel(self) -> Outcome {
        let query = self.query(&["since", "by_day"])?;
        let (since, detail) = (
            query.since()?,
            query.choose("by_day", Detail::ByDay, Detail::Totals)?,
        );
        self.context.service().flush_counts().await;
        self.run(move |admin, _| json(&admin.funnel(since, detail)?))
            .await
    }

    fn query(&self, known: &[&str]) -> Result<Query, Failure> {
        Query::parse(self.query, known)
    }

    fn records(&self) -> Result<Records, Failure> {
        self.query(&["aside"])?
            .choose("aside", Records::SetAside, Records::Live)
    }

    async fn read(&self, body: Incoming, max_bytes: usize) -> Result<Bytes, Failure> {
        let config = self.context.config();
        crate::routes::read(config, max_bytes, body).await.map_err(|refusal| match refusal {
            Refusal::TooLarge if max_bytes != config.max_body => Failure::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("the body is over {max_bytes} bytes; send it in parts, as `vise session import --server` does"),
            ),
            refusal => Failure::Refused(refusal),
        })
    }

    async fn run(
        self,
        work: impl FnOnce(Local<'_>, IpAddr) -> Outcome + Send + 'static,
    ) -> Outcome {
        let (place, client) = (self.context.reserve(Load::Request).await?, self.client);
        place.run(move |admin| work(admin, client)).await
    }
}
