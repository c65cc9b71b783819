use mlua::{IntoLua, Lua, Value};
use scoped_tls_hkt::scoped_thread_local;
use vise_engine::Call;

use crate::meter::{Meter, over_limit};
use crate::values::{Viewer, flag, text};
use crate::{HttpRequest, exchange};

// As in `driver.lua`.
const GET: u8 = 1;
const SET: u8 = 2;
const FLAG: u8 = 3;
const TRANSLATE: u8 = 4;
const HTTP: u8 = 5;
const SESSION_ID: u8 = 6;
const LANGUAGE: u8 = 7;
const NODE: u8 = 8;

/// An operation and its arguments.
type Question = (u8, Value, Value);

type Answerer<'a> = dyn FnMut(Question) -> mlua::Result<Value> + 'a;

// One lasting Lua function finds the running call here. Making a function for each call, with
// `Lua::scope`, adds a third to the cost of a call.
scoped_thread_local!(static mut RUNNING: for<'a> &'a mut Answerer<'a>);

/// Puts a script's question to the call that this thread is running.
pub(crate) fn ask(_: &Lua, question: Question) -> mlua::Result<Value> {
    if !RUNNING.is_set() {
        return Err(mlua::Error::runtime("ctx works only during a call"));
    }
    RUNNING.with(|answer| answer(question))
}

/// The Rust side of a script's `ctx`.
pub(crate) struct Context<'a> {
    pub(crate) call: Call<'a>,
    /// What the script is about to wait for.
    pub(crate) request: Option<HttpRequest>,
    requests: u32,
    has_client: bool,
}

impl<'a> Context<'a> {
    pub(crate) fn new(call: Call<'a>, has_client: bool) -> Self {
        Self {
            call,
            request: None,
            requests: 0,
            has_client,
        }
    }

    /// Answers what is [asked](ask) while `script` runs.
    pub(crate) fn attend<T>(
        &mut self,
        lua: &Lua,
        meter: &Meter,
        viewer: &Viewer,
        script: impl FnOnce() -> T,
    ) -> T {
        RUNNING.set(
            &mut |question| self.answer(lua, meter, viewer, question),
            script,
        )
    }

    fn answer(
        &mut self,
        lua: &Lua,
        meter: &Meter,
        viewer: &Viewer,
        (operation, first, second): Question,
    ) -> mlua::Result<Value> {
        let call = &mut self.call;
        match operation {
            GET => call
                .data()
                .get(&text(&first, "the key in ctx:get(key)")?)
                .into_lua(lua),
            SET => self.set(&first, &second).map(|()| Value::Nil),
            FLAG => {
                let number = flag(call.application(), &first, "the flag in ctx:flag(flag)")?;
                Ok(Value::Boolean(call.flags().get(number)))
            }
            TRANSLATE => call
                .translate(&text(&first, "the text in ctx:translate(text)")?)
                .into_lua(lua),
            HTTP => self
                .prepare_request(lua, meter, viewer, first)
                .map(|()| Value::Nil),
            SESSION_ID => call.session_id().into_lua(lua),
            LANGUAGE => call
                .language()
                .map(|language| language.code())
                .into_lua(lua),
            NODE => call.node().into_lua(lua),
            _ => call.idempotency_key().into_lua(lua),
        }
    }

    fn set(&mut self, key: &Value, value: &Value) -> mlua::Result<()> {
        let (key, data) = (
            text(key, "the key in ctx:set(key, value)")?,
            self.call.data_mut(),
        );
        if value.is_nil() {
            data.remove(&key);
            return Ok(());
        }
        data.set(key, text(value, "the value in ctx:set(key, value)")?)
            .map_err(mlua::Error::runtime)
    }

    fn prepare_request(
        &mut self,
        lua: &Lua,
        meter: &Meter,
        viewer: &Viewer,
        options: Value,
    ) -> mlua::Result<()> {
        if !self.has_client {
            return Err(mlua::Error::runtime(
                "ctx:http is not available: no HTTP client is set up; list the hosts that scripts may call in vise.toml",
            ));
        }
        let limit = meter.limits().requests;
        if self.requests >= limit {
            return Err(mlua::Error::runtime(over_limit(
                limit.into(),
                "HTTP requests",
                "requests",
            )));
        }
        let mut request = exchange::request(lua, meter, viewer, options)?;
        self.requests += 1;
        request.idempotency_key = format!("{}-{}", self.call.idempotency_key(), self.requests);
        self.request = Some(request);
        Ok(())
    }
}
