use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use vise_engine::{Answer, Call, Engine, Failure, Handler, Outcome};

use crate::context::Context;
use crate::error::{ScriptError, message_of, split_place};
use crate::pool::Pool;
use crate::program::Program;
use crate::reply;
use crate::scripts::{ENTRY, Scripts};
use crate::state::{State, Step};

/// A top level that takes more Lua instructions than this gets a warning when it is loaded.
const SLOW_TOP_LEVEL: u64 = 10_000;

/// Compiled scripts, ready to run on any number of threads. Clones share their Lua states.
#[derive(Clone)]
pub struct LuaHandlers(Arc<Inner>);

struct Inner {
    program: Arc<Program>,
    /// The `file:line` at which each handler starts, by symbol.
    places: BTreeMap<String, String>,
    pool: Pool,
}

impl Scripts {
    /// Compiles every file, and runs the top level of `handlers.lua` to find the handlers.
    pub fn compile(&self) -> Result<LuaHandlers, ScriptError> {
        let program = Arc::new(Program::new(self)?);
        let state = State::new(&program).map_err(ScriptError::in_file(ENTRY))?;
        let top_level = state.run_top_level().map_err(ScriptError::in_file(ENTRY))?;
        if top_level.instructions > SLOW_TOP_LEVEL {
            tracing::warn!(
                "the top level of {ENTRY} takes {} instructions, and it runs before every handler; move slow work to a file that only the handlers that need it `require`",
                top_level.instructions
            );
        }
        let pool = Pool::default();
        pool.put_back(state);
        Ok(LuaHandlers(Arc::new(Inner {
            program,
            places: top_level.places,
            pool,
        })))
    }
}

impl LuaHandlers {
    /// The symbols that have a function, sorted.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.places.keys().map(String::as_str)
    }

    /// Makes each function the handler of its symbol.
    #[must_use]
    pub fn install(self, engine: Engine) -> Engine {
        let shared = Arc::new(self);
        shared.symbols().fold(engine, |engine, symbol| {
            engine.shared_handler(symbol, shared.clone())
        })
    }

    /// Sends the script's requests until it is done. Dropping the future drops the state.
    async fn wait(&self, state: State, mut context: Context<'_>) -> Outcome {
        while let Some(response) = context.send_request() {
            let response = response.await;
            if let Step::Done(result) = state.resume(&mut context, response) {
                return self.finish(state, &context, result);
            }
        }
        Err(Failure::because(
            "the script waits, but has made no request",
        ))
    }

    fn finish(
        &self,
        state: State,
        context: &Context<'_>,
        result: mlua::Result<mlua::Value>,
    ) -> Outcome {
        let outcome =
            result.and_then(|value| reply::read(state.lua(), value, context.call.application()));
        self.0.pool.put_back(state);
        outcome.unwrap_or_else(|error| Err(self.failure(context.call.symbol(), &error)))
    }

    /// An error with no line of its own gets the line at which the handler starts.
    fn failure(&self, symbol: &str, error: &mlua::Error) -> Failure {
        let cause = message_of(error);
        match (split_place(&cause), self.0.places.get(symbol)) {
            (None, Some(place)) => Failure::because(format!("{place}: in `{symbol}`: {cause}")),
            _ => Failure::because(cause),
        }
    }
}

impl Handler for LuaHandlers {
    fn call<'a>(&'a self, call: Call<'a>) -> Answer<'a> {
        let Inner { program, pool, .. } = &*self.0;
        let state = match pool.take().map_or_else(|| State::new(program), Ok) {
            Ok(state) => state,
            Err(error) => return Answer::Now(Err(self.failure(call.symbol(), &error))),
        };
        let mut context = Context::new(call, &program.scripts);
        match state.start(&mut context) {
            Step::Done(result) => Answer::Now(self.finish(state, &context, result)),
            Step::Waiting => Answer::Later(Box::pin(self.wait(state, context))),
        }
    }
}

impl fmt::Debug for LuaHandlers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LuaHandlers")
            .field("symbols", &self.0.places.keys())
            .finish_non_exhaustive()
    }
}
