//! Runs the Lua handler `run` through a real engine, and shows its outcome.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Instant;

use vise_engine::{
    Answer, Application, Call, Engine, FlagDeclaration, Handler, Outcome, PluralRule, Reply,
    Session, Settings,
};
use vise_lua::{LuaHandlers, Scripts};

/// `top` is the top level, on line 1, and `body` is the handler's, from line 3.
pub fn script(top: &str, body: &str) -> Scripts {
    let source = format!("local M = {{}} {top}\nfunction M.run(ctx)\n{body}\nend\nreturn M");
    Scripts::new().file("handlers.lua", source)
}

/// The outcome of one invocation of a handler with this body.
pub fn check(body: &str) -> String {
    Rig::new(&script("", body)).run("1234")
}

#[track_caller]
pub fn assert_holds(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "wanted {wanted:?} in {text:?}");
}

/// Checks that a handler with this body fails at a place in the script, and quotes no input.
#[track_caller]
pub fn assert_fails(body: &str, wanted: &str) {
    let outcome = check(body);
    assert_holds(&outcome, wanted);
    assert!(
        outcome.starts_with("status 0: handlers.lua:") && !outcome.contains("1234"),
        "{outcome}"
    );
}

pub struct Rig(Engine);

impl Rig {
    pub fn new(scripts: &Scripts) -> Self {
        let mut settings = Settings::default();
        settings.flags.push(FlagDeclaration::new("locked", 9));
        let french = "fra".parse().unwrap();
        let application = Application::builder(settings)
            .node("root", "HALT\nINCMP work *")
            .template("root", "root")
            .node("work", "LOAD run 0\nHALT\nINCMP _ *")
            .template("work", "work")
            .translation("swa".parse().unwrap(), "Hello", "Habari")
            .plural_rule(
                french,
                PluralRule::parse("nplurals=2; plural=n > 1;").unwrap(),
            )
            .plural_translation(
                french,
                "%d day",
                "%d days",
                vec!["%d jour".into(), "%d jours".into()],
            )
            .build()
            .unwrap();
        Self(
            Engine::new(application)
                .shared_handler("run", Arc::new(Recorder(scripts.compile().unwrap()))),
        )
    }

    pub fn run(&self, input: &str) -> String {
        pollster::block_on(self.run_turn(input))
    }

    pub fn outcome(&self, input: &str) -> Outcome {
        let mut session = Session::new("id");
        self.0.turn(&mut session, "").unwrap();
        self.0.turn(&mut session, input).unwrap();
        OUTCOME.take().unwrap()
    }

    pub fn run_by(&self, deadline: Instant, session: &mut Session, input: &str) -> String {
        self.0.turn(session, "").unwrap();
        let turn = self.0.begin(session, input).deadline(deadline);
        pollster::block_on(turn.run_async()).unwrap();
        describe(OUTCOME.take().unwrap())
    }

    pub async fn run_turn(&self, input: &str) -> String {
        self.run_in(&mut Session::new("+254700000001"), input).await
    }

    pub async fn run_in(&self, session: &mut Session, input: &str) -> String {
        self.0.turn(session, "").unwrap();
        self.0.begin(session, input).run_async().await.unwrap();
        describe(OUTCOME.take().unwrap())
    }
}

/// Hands the outcome to the [`Rig`], and an empty reply to the engine.
struct Recorder(LuaHandlers);

impl Handler for Recorder {
    fn call<'a>(&'a self, call: Call<'a>) -> Answer<'a> {
        match self.0.call(call) {
            Answer::Now(outcome) => Answer::Now(record(outcome)),
            Answer::Later(outcome) => Answer::Later(Box::pin(async { record(outcome.await) })),
        }
    }
}

thread_local!(static OUTCOME: RefCell<Option<Outcome>> = const { RefCell::new(None) });

fn record(outcome: Outcome) -> Outcome {
    OUTCOME.set(Some(outcome));
    Ok(Reply::default())
}

fn describe(outcome: Outcome) -> String {
    match outcome {
        Ok(reply) if reply.set.is_empty() && reply.reset.is_empty() => reply.content,
        Ok(reply) => format!(
            "{} set {:?} reset {:?}",
            reply.content, reply.set, reply.reset
        ),
        Err(failure) => failure.to_string(),
    }
}
