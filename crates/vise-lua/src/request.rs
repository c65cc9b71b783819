//! The tables that `ctx:http` takes and returns.

use std::collections::BTreeMap;

use mlua::{Lua, Table, Value};

use crate::http::{HttpRequest, HttpResponse};
use crate::json;
use crate::values::{name_of, table, text, wrong_type};

/// The most that the names and values of one request's headers may take together.
const MAX_HEADER_BYTES: usize = 64 * 1024;

/// Reads the argument of `ctx:http`.
pub(crate) fn read(lua: &Lua, options: Value) -> mlua::Result<HttpRequest> {
    let (mut method, mut url, mut bodies, mut headers) = (None, None, Vec::new(), BTreeMap::new());
    let mut is_json = false;
    table(options, "the argument of ctx:http")?.for_each(|key: Value, value: Value| {
        match key.as_string().map(|key| key.as_bytes()).as_deref() {
            Some(b"method") => method = Some(token(&value, "`method`")?.to_ascii_uppercase()),
            Some(b"url") => url = Some(text(&value, "`url`")?),
            Some(b"headers") => headers = read_headers(&table(value, "`headers`")?)?,
            Some(b"body") => match value.as_string() {
                Some(body) => bodies.push(body.as_bytes().to_vec()),
                None => {
                    return Err(wrong_type(
                        "`body`",
                        "a string (a table goes in `json`)",
                        &value,
                    ));
                }
            },
            Some(b"json") => {
                is_json = true;
                bodies.push(json::encode(lua, value)?.into_bytes());
            }
            _ => {
                return Err(mlua::Error::runtime(format!(
                    "ctx:http got {} as a key; it takes method, url, headers, and body or json",
                    name_of(&key)
                )));
            }
        }
        Ok(())
    })?;

    let url = url.ok_or_else(|| mlua::Error::runtime("ctx:http needs a `url`"))?;
    let body = bodies.pop();
    if !bodies.is_empty() {
        return Err(mlua::Error::runtime(
            "ctx:http takes `body` or `json`, not both",
        ));
    }
    if is_json {
        headers
            .entry("content-type".into())
            .or_insert_with(|| "application/json".into());
    }
    let usual_method = if body.is_some() { "POST" } else { "GET" };
    let mut request = HttpRequest::new(method.as_deref().unwrap_or(usual_method), url);
    request.headers = headers.into_iter().collect();
    request.body = body.unwrap_or_default();
    Ok(request)
}

fn read_headers(table: &Table) -> mlua::Result<BTreeMap<String, String>> {
    let (mut headers, mut size) = (BTreeMap::new(), 0);
    table.for_each(|key: Value, value: Value| {
        if !key.is_string() {
            return Err(wrong_type("a header's name", "a string", &key));
        }
        let what = format!("the header {}", name_of(&key));
        let (name, value) = (token(&key, "a header's name")?, text(&value, &what)?);
        size += name.len() + value.len();
        if size > MAX_HEADER_BYTES {
            return Err(mlua::Error::runtime(format!(
                "the headers are longer than the limit of {MAX_HEADER_BYTES} bytes"
            )));
        }
        if value.contains(|c: char| c.is_control() && c != '\t') {
            return Err(mlua::Error::runtime(format!(
                "{what} holds a control character"
            )));
        }
        headers.insert(name.to_ascii_lowercase(), value);
        Ok(())
    })?;
    Ok(headers)
}

/// A word as HTTP allows it in a method or a header's name.
fn token(value: &Value, what: &str) -> mlua::Result<String> {
    let word = text(value, what)?;
    let allowed = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
    if word.is_empty() || !word.chars().all(allowed) {
        return Err(mlua::Error::runtime(format!(
            "{what} must be one word of ASCII"
        )));
    }
    Ok(word)
}

/// Makes the table that `ctx:http` returns.
pub(crate) fn reply(lua: &Lua, response: &HttpResponse) -> mlua::Result<Table> {
    let mut headers = BTreeMap::<String, String>::new();
    for (name, value) in &response.headers {
        headers
            .entry(name.to_ascii_lowercase())
            .and_modify(|earlier| earlier.extend([", ", value]))
            .or_insert_with(|| value.clone());
    }
    let table = lua.create_table()?;
    table.raw_set("status", response.status)?;
    table.raw_set("ok", (200..300).contains(&response.status))?;
    table.raw_set("headers", headers)?;
    table.raw_set("body", lua.create_string(&response.body)?)?;
    Ok(table)
}
