//! Handlers that keep their thread busy.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, RwLock, mpsc};
use std::time::Duration;

use tokio::time::Instant;
use vise_engine::{Application, Engine, Failure, MemoryStore};
use vise_gateway::{Gateway, Kind, Reply, Request, Service, Settings};

/// How long a test waits for what must happen. Only a failing test waits it out.
const PATIENCE: Duration = Duration::from_secs(60);

fn engine() -> Engine {
    let application = Application::builder(Default::default())
        .node("root", "HALT\nINCMP work 1")
        .template("root", "Home")
        .node("work", "LOAD work 9\nLOAD pay 9\nHALT")
        .node("_catch", "HALT\nMOVE ^")
        .template("_catch", "Try again");
    Engine::new(application.build().unwrap()).handler("pay", |_| Ok("Paid".into()))
}

fn gateway(engine: Engine, deadline: Duration) -> Gateway {
    let mut settings = Settings::default();
    settings.deadline = deadline;
    Service::new(engine, Arc::new(MemoryStore::new()), settings)
        .unwrap()
        .gateway("acme")
}

async fn dial(gateway: Gateway, subscriber: usize, shortcuts: &str) -> Reply {
    let number = subscriber.to_string();
    let mut request = Request::new(&number, Kind::Opening, "");
    request.shortcuts = Some(shortcuts);
    gateway.exchange(&request, Instant::now()).await
}

#[test]
fn busy_handlers_hold_up_no_other_subscriber_and_no_timer() {
    for (workers, busy) in [(1, 2), (2, 1), (2, 5), (3, 2)] {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(workers)
            .enable_time()
            .build()
            .unwrap();
        let (gate, started) = (Arc::new(RwLock::new(())), Arc::new(AtomicUsize::new(0)));
        let closed = gate.write().unwrap();
        let (waited_for, counted) = (Arc::clone(&gate), Arc::clone(&started));
        let engine = engine().handler("work", move |_| {
            counted.fetch_add(1, SeqCst);
            drop(waited_for.read());
            Ok("".into())
        });
        let gateway = gateway(engine, 2 * PATIENCE);
        // Each turn is started by a timer, as a socket would start it, and so is the quick one after them.
        let pause = || tokio::time::sleep(Duration::from_millis(30));
        let start = |subscriber| {
            let turn = dial(gateway.clone(), subscriber, "1");
            runtime.spawn(async move {
                pause().await;
                turn.await
            })
        };
        let turns: Vec<_> = (1..=busy).map(start).collect();
        let (done, quick) = mpsc::channel();
        let turn = dial(gateway.clone(), 0, "");
        runtime.spawn(async move {
            while started.load(SeqCst) < busy {
                pause().await;
            }
            pause().await;
            done.send(turn.await.text)
        });
        assert_eq!(
            quick.recv_timeout(PATIENCE).as_deref(),
            Ok("Home"),
            "{busy} on {workers}"
        );
        drop(closed);
        for turn in turns {
            assert_eq!(runtime.block_on(turn).unwrap().text, "Paid");
        }
    }
}

#[tokio::test]
async fn past_the_deadline_no_handler_starts_and_the_turn_is_stored() {
    for gives_up in [true, false] {
        let engine = engine().handler("work", move |call| {
            call.data_mut().set("work", "begun")?;
            std::thread::sleep(call.deadline().unwrap() - std::time::Instant::now());
            if gives_up {
                Err(Failure::because("it is too late"))
            } else {
                Ok("".into())
            }
        });
        let gateway = gateway(engine, Duration::from_secs(1));
        assert!(dial(gateway.clone(), 1, "1").await.is_fault);
        let service = gateway.service();
        let session = service.engine().load(&**service.store(), "1").unwrap();
        assert_eq!(session.data.get("work"), Some("begun"));
        assert!(
            service
                .metrics()
                .contains("vise_faults_total{cause=\"deadline\"} 1")
        );
    }
}
