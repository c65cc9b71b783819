use std::fmt;
use std::sync::Arc;

use vise_engine::{Answer, Call, Engine, Failure, Handler, Outcome};

use crate::context::Context;
use crate::instance::{Health, Instance, Step};
use crate::pool::{Pool, Shared, lock};
use crate::program::Program;
use crate::{ScriptError, Scripts};

/// Compiled scripts, ready to answer calls on any number of threads. Clones share their Lua states.
#[derive(Clone)]
pub struct LuaHandlers(Arc<Inner>);

struct Inner {
    program: Program,
    /// Sorted.
    symbols: Vec<String>,
    pool: Pool,
}

impl LuaHandlers {
    pub(crate) fn new(scripts: &Scripts) -> Result<Self, ScriptError> {
        let program = Program::new(scripts)?;
        let first = Instance::new(&program)?;
        if first.health != Health::Good {
            tracing::warn!(
                "the scripts' top level keeps a coroutine or a gmatch iterator, so every call loads them again, which is slow"
            );
        }
        Ok(Self(Arc::new(Inner {
            program,
            symbols: first.places.keys().cloned().collect(),
            pool: Pool::new(first),
        })))
    }

    /// The symbols that have a function, sorted.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.symbols.iter().map(String::as_str)
    }

    /// Makes each function the handler of its symbol.
    #[must_use]
    pub fn install(self, engine: Engine) -> Engine {
        let shared = Arc::new(self);
        shared.symbols().fold(engine, |engine, symbol| {
            engine.shared_handler(symbol, shared.clone())
        })
    }

    async fn wait(&self, instance: Shared, mut context: Context<'_>, mut step: Step) -> Outcome {
        loop {
            let parked = match step {
                Step::Done(outcome) => return outcome,
                Step::Waiting(parked) => parked,
            };
            let (Some(client), Some(request)) =
                (&self.0.program.scripts.http, context.request.take())
            else {
                return Err(Failure::because(
                    "the script waits, but has made no request",
                ));
            };
            let response = client.send(request).await;
            step = lock(&instance).resume(&mut context, *parked, response);
        }
    }
}

impl Handler for LuaHandlers {
    fn call<'a>(&'a self, call: Call<'a>) -> Answer<'a> {
        let Inner { program, pool, .. } = &*self.0;
        let mut context = Context::new(call, program.scripts.http.is_some());
        match pool.start(program, &mut context) {
            Ok((Step::Done(outcome), _)) => Answer::Now(outcome),
            Ok((step, instance)) => Answer::Later(Box::pin(self.wait(instance, context, step))),
            Err(error) => Answer::Now(Err(error.into())),
        }
    }
}

impl fmt::Debug for LuaHandlers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LuaHandlers")
            .field("symbols", &self.0.symbols)
            .finish_non_exhaustive()
    }
}
