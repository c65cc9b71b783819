//! The Rust side of a script's `ctx`.

use mlua::{IntoLua, Lua, LuaString, Value};
use scoped_tls_hkt::scoped_thread_local;
use vise_engine::Call;

use crate::fields::FieldReader;
use crate::http::{HttpFuture, HttpRequest};
use crate::limits::over_limit;
use crate::scripts::Scripts;
use crate::values::{flag, text, wrong_type};
use crate::{meter, request};

/// The name of a field or method of `ctx`, and the method's arguments.
type Question = (LuaString, Value, Value);

type Answerer<'a> = dyn FnMut(&Lua, Question) -> mlua::Result<Value> + 'a;

// One lasting Lua function finds the running invocation here. A new function for each invocation,
// made with `Lua::scope`, would cost thousands of instructions more.
scoped_thread_local!(static mut RUNNING: for<'a> &'a mut Answerer<'a>);

/// Puts a script's question to the invocation that this thread is running.
pub(crate) fn ask(lua: &Lua, question: Question) -> mlua::Result<Value> {
    if !RUNNING.is_set() {
        return Err(mlua::Error::runtime("ctx works only in a handler"));
    }
    RUNNING.with(|answer| answer(lua, question))
}

/// One invocation's way to its session and to the network.
pub(crate) struct Context<'a> {
    pub(crate) call: Call<'a>,
    scripts: &'a Scripts,
    /// The request that the script is about to wait for.
    request: Option<HttpRequest>,
    requests_made: u32,
}

impl<'a> Context<'a> {
    pub(crate) fn new(call: Call<'a>, scripts: &'a Scripts) -> Self {
        Self {
            call,
            scripts,
            request: None,
            requests_made: 0,
        }
    }

    /// Answers what is [asked](ask) while `script` runs.
    pub(crate) fn lend<T>(&mut self, script: impl FnOnce() -> T) -> T {
        RUNNING.set(&mut |lua, question| self.answer(lua, question), script)
    }

    /// Sends the request that the script waits for, if there is one.
    pub(crate) fn send_request(&mut self) -> Option<HttpFuture<'a>> {
        Some(self.scripts.http.as_ref()?.send(self.request.take()?))
    }

    fn answer(&mut self, lua: &Lua, (name, first, second): Question) -> mlua::Result<Value> {
        let call = &self.call;
        match &*name.as_bytes() {
            b"get" => call
                .data()
                .get(&text(&first, "the key in ctx:get(key)")?)
                .into_lua(lua),
            b"set" => self.set(&first, &second).map(|()| Value::Nil),
            b"flag" => {
                let number = flag(call.application(), &first, "the flag in ctx:flag(flag)")?;
                Ok(Value::Boolean(call.flags().get(number)))
            }
            b"translate" => self.translate(lua, &first, &second),
            b"http" => self.prepare_request(lua, first).map(|()| Value::Nil),
            b"save" => self.save(lua, &first, second).map(|()| Value::Nil),
            b"answers" => lua.create_table_from(call.answers()).map(Value::Table),
            b"session_id" => call.session_id().into_lua(lua),
            b"language" => call
                .language()
                .map(|language| language.code())
                .into_lua(lua),
            b"node" => call.node().into_lua(lua),
            b"screen" => call.screen().into_lua(lua),
            b"service_code" => call.service_code().into_lua(lua),
            b"network" => call.network().into_lua(lua),
            b"gateway" => call.gateway().into_lua(lua),
            b"idempotency_key" => call.idempotency_key().into_lua(lua),
            _ => Ok(Value::Nil),
        }
    }

    fn set(&mut self, key: &Value, value: &Value) -> mlua::Result<()> {
        let key = text(key, "the key in ctx:set(key, value)")?;
        let data = self.call.data_mut();
        if value.is_nil() {
            data.remove(&key);
            return Ok(());
        }
        data.set(key, text(value, "the value in ctx:set(key, value)")?)
            .map_err(mlua::Error::runtime)
    }

    fn save(&mut self, lua: &Lua, form: &Value, answers: Value) -> mlua::Result<()> {
        let form = text(form, "the form in ctx:save(form, answers)")?;
        let mut reader = FieldReader::new(lua);
        let answers = reader.fields(answers, "the answers in ctx:save(form, answers)");
        meter::charge(lua, reader.bytes as u64)?;
        self.call
            .save(&form, answers?)
            .map_err(|failure| mlua::Error::runtime(failure.cause.unwrap_or_default()))
    }

    fn translate(&self, lua: &Lua, original: &Value, count: &Value) -> mlua::Result<Value> {
        let original = text(original, "the text in ctx:translate(text)")?;
        if count.is_nil() {
            return self.call.translate(&original).into_lua(lua);
        }
        let whole = lua.coerce_integer(count.clone())?.ok_or_else(|| {
            wrong_type(
                "the count in ctx:translate(text, count)",
                "a whole number",
                count,
            )
        })?;
        self.call
            .translate_plural(&original, whole.unsigned_abs())
            .into_lua(lua)
    }

    fn prepare_request(&mut self, lua: &Lua, options: Value) -> mlua::Result<()> {
        if self.scripts.http.is_none() {
            return Err(mlua::Error::runtime(
                "ctx:http is not available: no HTTP client is set up; list the hosts that scripts may call in vise.toml",
            ));
        }
        let limit = self.scripts.limits.requests;
        if self.requests_made >= limit {
            let message = over_limit(limit.into(), "HTTP requests", "requests");
            return Err(mlua::Error::runtime(message));
        }
        let mut request = request::read(lua, options)?;
        // Nobody would wait for the reply to a request that is sent past the deadline.
        meter::charge(lua, 0)?;
        self.requests_made += 1;
        request.idempotency_key = format!("{}-{}", self.call.idempotency_key(), self.requests_made);
        self.request = Some(request);
        Ok(())
    }
}
