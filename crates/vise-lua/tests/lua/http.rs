use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use vise_engine::Session;
use vise_lua::{HttpClient, HttpError, HttpFuture, HttpRequest, HttpResponse};

use crate::rig::{Rig, assert_holds, script};

/// Answers with the URL, the second time that it is polled.
#[derive(Default)]
struct Echo(Mutex<Vec<HttpRequest>>);

impl HttpClient for Echo {
    fn send(&self, request: HttpRequest) -> HttpFuture<'_> {
        let (url, mut polled) = (request.url.clone(), false);
        self.0.lock().unwrap().push(request);
        Box::pin(poll_fn(move |context| {
            if !std::mem::replace(&mut polled, true) {
                context.waker().wake_by_ref();
                return Poll::Pending;
            }
            let mut response = HttpResponse::new(201, url.as_str());
            response.headers = vec![("X-A".into(), "1".into()), ("x-a".into(), "2".into())];
            Poll::Ready(if url == "down" {
                Err(HttpError::new("timed out"))
            } else {
                Ok(response)
            })
        }))
    }
}

fn rig(top: &str, body: &str) -> (Rig, Arc<Echo>) {
    let client = Arc::new(Echo::default());
    (Rig::new(&script(top, body).http(client.clone())), client)
}

#[test]
fn requests_and_replies() {
    let (rig, client) = rig(
        "local HEADERS = { Authorization = 'key' }",
        "local r = ctx:http { url = 'a', headers = HEADERS, json = { n = 1 } }
         ctx:http { url = 'b', method = 'delete' }
         return r.status .. tostring(r.ok) .. r.body .. r.headers['x-a'] .. ' ' .. ctx.idempotency_key",
    );
    let outcome = rig.run("1");
    let key = outcome.strip_prefix("201truea1, 2 ").unwrap();
    let mut wanted = [
        HttpRequest::new("POST", "a"),
        HttpRequest::new("DELETE", "b"),
    ];
    wanted[0].headers = vec![
        ("authorization".into(), "key".into()),
        ("content-type".into(), "application/json".into()),
    ];
    wanted[0].body = br#"{"n":1}"#.into();
    wanted[0].idempotency_key = format!("{key}-1");
    wanted[1].idempotency_key = format!("{key}-2");
    assert_eq!(*client.0.lock().unwrap(), wanted);
}

#[test]
fn waits_and_mistakes() {
    for (body, wanted) in [
        (
            "return select(2, pcall(ctx.http, ctx, { url = 'down' }))",
            "ctx:http failed: timed out",
        ),
        (
            "ctx:http { url = 'down' }",
            "status 0: handlers.lua:3: ctx:http failed",
        ),
        (
            "return coroutine.wrap(function() return coroutine.wrap(function() return ctx:http { url = 'deep' }.body end)() end)()",
            "deep",
        ),
        (
            "string.gsub('a', '.', function() ctx:http { url = 'a' } end)",
            "cannot wait inside",
        ),
        (
            "while true do ctx:http { url = 'a' } end",
            "limit of 16 HTTP requests",
        ),
        (
            "for _ = 1, 9 do for _ = 1, 2e6 do end ctx:http { url = 'a' } end",
            "went past its limit",
        ),
        (
            "local t = {} for i = 1, 9 do t[i] = ('x'):rep(3e6) ctx:http { url = 'a' } end",
            "raise `memory`",
        ),
        ("ctx:http {}", "needs a `url`"),
        ("ctx:http { url = 'a', body = '', json = 1 }", "not both"),
        ("ctx:http { uri = 'a' }", "got `uri` as a key"),
        (
            "ctx:http { url = 'a', headers = { a = 'b\\r\\nc: d' } }",
            "holds a control character",
        ),
    ] {
        assert_holds(&rig("", body).0.run("1"), wanted);
    }
}

#[test]
fn the_random_seed_lasts_through_a_wait() {
    let body = "math.randomseed(ctx.input) local wanted = math.random(0)
        math.randomseed(ctx.input) ctx:http { url = 'a' } return tostring(math.random(0) == wanted)";
    let (rig, _) = rig("", body);
    let mut waiting = Box::pin(rig.run_turn("42"));
    let mut context = Context::from_waker(Waker::noop());
    assert!(waiting.as_mut().poll(&mut context).is_pending());
    assert_eq!(rig.run("7"), "true");
    assert_eq!(pollster::block_on(waiting), "true");
}

#[test]
fn no_request_is_sent_past_the_deadline() {
    let (rig, client) = rig("", "ctx:http { url = 'a' } ctx:http { url = 'b' }");
    let outcome = rig.run_by(Instant::now(), &mut Session::new("id"), "1");
    assert_holds(&outcome, "deadline passed");
    assert_eq!(client.0.lock().unwrap().len(), 0);
}

#[test]
fn many_invocations_wait_at_once_and_each_keeps_its_own_state() {
    let (rig, client) = rig(
        "local mine local list = { 'a' } local sums = { x = 1, y = 2 } local object = setmetatable({}, {})",
        "if ctx.input == 'peek' then return tostring(mine or scratch or list[2] or object.v or sums.z) end
         mine, scratch, list[2], object.v, sums.z = ctx.input, ctx.input, ctx.input, ctx.input, 4
         local sum = 0
         for _, n in pairs(sums) do sum = sum + ctx:http { url = n }.body end
         return table.concat({ mine, scratch, table.concat(list), object.v, sum }, ' ')",
    );
    let inputs: Vec<String> = (0..200).map(|n| n.to_string()).collect();
    let mut turns: Vec<_> = inputs
        .iter()
        .map(|n| (n, Box::pin(rig.run_turn(n))))
        .collect();
    let mut context = Context::from_waker(Waker::noop());
    for round in 1..=3 {
        for (_, turn) in &mut turns {
            assert!(turn.as_mut().poll(&mut context).is_pending());
        }
        assert_eq!(client.0.lock().unwrap().len(), 200 * round);
        assert_eq!(rig.run("peek"), "nil");
    }
    // Every other turn is given up.
    for (n, mut turn) in turns.into_iter().step_by(2) {
        assert_eq!(
            turn.as_mut().poll(&mut context),
            Poll::Ready(format!("{n} {n} a{n} {n} 7"))
        );
    }
    assert_eq!(rig.run("peek"), "nil");
}
