//! Submissions and screen counts.

use std::ops::{ControlFlow, RangeInclusive};

use pollster::block_on;
use tokio_postgres::Row;
use tokio_postgres::error::SqlState;
use vise_store::{
    BATCH_MEMORY, CountBatch, Form, ScreenCounts, StoreError, Submission, check_id, check_name,
    clamp_millis, split_submissions,
};

use crate::pool::Pool;
use crate::request::Request;
use crate::sql::{COUNT_STEP, PAGE, SWEEP_STEP, Sql};

const COUNT_COLUMNS: [&str; 4] = ["shown", "answered", "refused", "left_at"];

pub(crate) async fn add(pool: &Pool, submissions: &[Submission]) -> Result<u64, StoreError> {
    let mut added = 0;
    for part in split_submissions(submissions)? {
        let request = Request::new(Sql::AddSubmissions)
            .with(each(part, |one| one.form.as_bytes().to_vec()))
            .with(each(part, |one| one.id.to_string()))
            .with(each(part, |one| signed(one.time_ms)))
            .with(each(part, |one| one.subscriber.as_bytes().to_vec()))
            .with(each(part, |one| one.body.clone()));
        added += write(pool, request).await?.len() as u64;
    }
    Ok(added)
}

/// Counts in steps, so that no statement outlasts the timeout. A stored count would be one row
/// that every turn of a form waits to lock.
pub(crate) fn forms(pool: &Pool) -> Result<Vec<Form>, StoreError> {
    let (mut forms, mut last_id) = (Vec::<Form>::new(), String::new());
    loop {
        let last_form = forms
            .last()
            .map_or("", |form| &form.name)
            .as_bytes()
            .to_vec();
        let request = Request::new(Sql::CountSubmissions)
            .with(last_form)
            .with(last_id.clone());
        let mut counted = 0;
        for row in read(pool, request)? {
            let name = text(pool, &row, "form")?;
            let count = pool.column::<i64>(&row, "count")?.cast_unsigned();
            match forms.last_mut().filter(|form| form.name == name) {
                Some(form) => form.submissions += count,
                None => forms.push(Form::new(name, count)),
            }
            last_id = pool.column(&row, "last_id")?;
            counted += count;
        }
        if counted < COUNT_STEP {
            return Ok(forms);
        }
    }
}

/// Reads a form a page at a time, from the time `from_ms` in the direction of `sql`.
pub(crate) fn walk(
    pool: &Pool,
    sql: Sql,
    form: &str,
    from_ms: u64,
    mut visit: impl FnMut(Submission) -> ControlFlow<()>,
) -> Result<(), StoreError> {
    check_name(form)?;
    let (mut time_ms, mut id) = (signed(from_ms), String::new());
    loop {
        let request = Request::new(sql).with(form.as_bytes().to_vec());
        let rows = read(pool, request.with(time_ms).with(id.clone()))?;
        for row in &rows {
            (time_ms, id) = (pool.column(row, "time_ms")?, pool.column(row, "id")?);
            let (subscriber, body) = (text(pool, row, "subscriber")?, pool.column(row, "body")?);
            let submission =
                Submission::new(form, id.parse()?, time_ms.cast_unsigned(), subscriber, body);
            if visit(submission).is_break() {
                return Ok(());
            }
        }
        if rows.len() < PAGE {
            return Ok(());
        }
    }
}

pub(crate) fn latest(pool: &Pool, form: &str, limit: usize) -> Result<Vec<Submission>, StoreError> {
    let mut latest = Vec::new();
    walk(pool, Sql::SubmissionsBefore, form, u64::MAX, |submission| {
        if latest.len() == limit {
            return ControlFlow::Break(());
        }
        latest.push(submission);
        ControlFlow::Continue(())
    })?;
    Ok(latest)
}

pub(crate) fn erase(pool: &Pool, subscriber: &str) -> Result<u64, StoreError> {
    check_id(subscriber)?;
    remove_all(pool, || {
        Request::new(Sql::EraseSubmissions).with(subscriber.as_bytes().to_vec())
    })
}

/// Goes form by form, since the index of times starts with the form.
pub(crate) fn expire(pool: &Pool, before_ms: u64) -> Result<u64, StoreError> {
    let (mut form, mut removed) = (Vec::<u8>::new(), 0);
    while let Some(row) = read(pool, Request::new(Sql::NextForm).with(form))?.first() {
        form = pool.column(row, "form")?;
        let step = || {
            Request::new(Sql::ExpireSubmissions)
                .with(form.clone())
                .with(signed(before_ms))
        };
        removed += remove_all(pool, step)?;
    }
    Ok(removed)
}

fn remove_all(pool: &Pool, step: impl Fn() -> Request) -> Result<u64, StoreError> {
    let mut removed = 0;
    loop {
        let count = read(pool, step())?.len();
        removed += count as u64;
        if count < SWEEP_STEP {
            return Ok(removed);
        }
    }
}

pub(crate) fn add_counts(pool: &Pool, batch: &CountBatch) -> Result<(), StoreError> {
    let changes = batch.changes();
    let mut request = Request::new(Sql::AddCounts)
        .with(batch.id().cast_signed())
        .with(each(changes, |change| i64::from(change.day)))
        .with(each(changes, |change| change.screen.as_bytes().to_vec()));
    for column in 0..COUNT_COLUMNS.len() {
        request = request.with(each(changes, |change| change.counts()[column]));
    }
    block_on(write(
        pool,
        request.with(signed(clamp_millis(BATCH_MEMORY))),
    ))
    .map(drop)
}

pub(crate) fn counts(
    pool: &Pool,
    days: &RangeInclusive<u32>,
) -> Result<Vec<ScreenCounts>, StoreError> {
    let request = Request::new(Sql::Counts)
        .with(i64::from(*days.start()))
        .with(i64::from(*days.end()));
    let total = |row: &Row| {
        let [shown, answered, refused, left] = COUNT_COLUMNS.map(|name| pool.column(row, name));
        let day =
            u32::try_from(pool.column::<i64>(row, "day")?).map_err(|error| pool.failure(error))?;
        Ok(ScreenCounts::new(
            day,
            text(pool, row, "screen")?,
            [shown?, answered?, refused?, left?],
        ))
    };
    read(pool, request)?.iter().map(total).collect()
}

/// Runs a statement that reads or removes. A table that could not be created holds nothing.
fn read(pool: &Pool, request: Request) -> Result<Vec<Row>, StoreError> {
    match block_on(pool.try_query(request)) {
        Err(failure) if failure.is(&SqlState::UNDEFINED_TABLE) => Ok(Vec::new()),
        rows => rows.map_err(|failure| pool.failure(failure)),
    }
}

async fn write(pool: &Pool, request: Request) -> Result<Vec<Row>, StoreError> {
    pool.try_query(request).await.map_err(|failure| {
        if !failure.is(&SqlState::UNDEFINED_TABLE) {
            return pool.failure(failure);
        }
        pool.failure(format!(
            "{failure}; open the store once as a role that may create tables, and grant the new ones to this role"
        ))
    })
}

fn each<T, U>(items: &[T], field: impl Fn(&T) -> U) -> Vec<U> {
    items.iter().map(field).collect()
}

fn text(pool: &Pool, row: &Row, name: &str) -> Result<String, StoreError> {
    Ok(String::from_utf8_lossy(pool.column(row, name)?).into_owned())
}

fn signed(number: u64) -> i64 {
    i64::try_from(number).unwrap_or(i64::MAX)
}
