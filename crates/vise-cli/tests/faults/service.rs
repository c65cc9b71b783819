//! A server with subscribers who keep dialling, and the promises that hold through every fault.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::server::Server;

/// Their numbers fall on each of a cluster's three primaries.
const SUBSCRIBERS: usize = 6;
const PAUSE_BETWEEN_CALLS: Duration = Duration::from_millis(40);
/// Only a failing test waits this out.
const PATIENCE: Duration = Duration::from_secs(90);
/// The store's timeout, which is short so that an outage spans several.
pub const TIMEOUT: &str = "timeout_ms=1500";

pub struct Service {
    shared: Arc<Shared>,
    callers: Vec<JoinHandle<()>>,
    max_sockets: usize,
}

struct Shared {
    server: Server,
    subscribers: Mutex<[Subscriber; SUBSCRIBERS]>,
    /// How many of a subscriber's answered turns the present fault may lose.
    may_lose: AtomicU64,
    is_over: AtomicBool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Subscriber {
    /// The count on the last screen.
    count: u64,
    /// How many calls have failed since that screen. Each may or may not have been stored.
    unsure: u64,
    answered_in_a_row: u64,
    failures: u64,
}

impl Service {
    /// Starts a server that may keep this many connections to its store.
    pub fn start(folder: &Path, store: &str, connections: usize) -> Self {
        let server = Server::start(folder, store);
        // Each caller and the readiness check have a socket, and another that is closing.
        let max_sockets = server.open_sockets() + 2 * (SUBSCRIBERS + 1) + connections;
        Self::load(server, max_sockets, Default::default())
    }

    fn load(server: Server, max_sockets: usize, subscribers: [Subscriber; SUBSCRIBERS]) -> Self {
        let shared = Arc::new(Shared {
            server,
            subscribers: Mutex::new(subscribers),
            may_lose: AtomicU64::new(0),
            is_over: AtomicBool::new(false),
        });
        let caller = |index| {
            let shared = Arc::clone(&shared);
            thread::spawn(move || shared.keep_dialling(index))
        };
        let callers = (0..SUBSCRIBERS).map(caller).collect();
        let service = Self {
            shared,
            callers,
            max_sockets,
        };
        service.expect_whole("starting");
        service
    }

    /// Kills the server, and checks that the next one has every answered turn.
    pub fn restart(self, folder: &Path, store: &str) -> Self {
        let (shared, max_sockets) = (Arc::clone(&self.shared), self.max_sockets);
        drop(self);
        let subscribers = shared.subscribers();
        drop(shared);
        Self::load(Server::start(folder, store), max_sockets, subscribers)
    }

    pub fn server(&self) -> &Server {
        &self.shared.server
    }

    pub fn allow_losing(&self, turns: u64) {
        self.shared.may_lose.store(turns, SeqCst);
    }

    /// Starts a fault with `set(true)` and ends it with `set(false)`, and checks both states.
    pub fn survives(&self, fault: &str, mut set: impl FnMut(bool)) {
        set(true);
        self.expect_outage(fault, || {});
        set(false);
        self.expect_whole(fault);
    }

    /// Waits for turns to fail, and checks that the server says so for as long as more do.
    pub fn expect_outage(&self, fault: &str, also_check: impl Fn()) {
        let failures = || {
            self.shared
                .subscribers()
                .map(|one| one.failures)
                .iter()
                .sum::<u64>()
        };
        let before = failures();
        self.wait(fault, "a turn fails", || failures() > before);
        self.wait(fault, "more turns fail", || {
            assert_eq!(
                self.server().readiness(),
                503,
                "{fault}: {}",
                self.server().log()
            );
            also_check();
            failures() > before + 2 * SUBSCRIBERS as u64
        });
    }

    /// Waits until the server is ready, and every subscriber is served again and again.
    pub fn expect_whole(&self, fault: &str) {
        let before = self.shared.subscribers();
        self.wait(fault, "service is whole", || {
            let mut pairs = self.shared.subscribers().into_iter().zip(before);
            pairs.all(|(now, before)| now.count >= before.count + 5 && now.answered_in_a_row >= 5)
                && self.server().readiness() == 200
        });
    }

    fn wait(&self, fault: &str, what: &str, is_so: impl Fn() -> bool) {
        let start = Instant::now();
        loop {
            let context = || format!("{:?}\n{}", self.shared.subscribers(), self.server().log());
            assert!(
                !self.callers.iter().any(JoinHandle::is_finished),
                "{fault}: {}",
                context()
            );
            let sockets = self.server().open_sockets();
            assert!(
                sockets <= self.max_sockets,
                "{fault}: {sockets} sockets are open"
            );
            if is_so() {
                return;
            }
            assert!(
                start.elapsed() < PATIENCE,
                "{fault}: gave up waiting until {what}: {}",
                context()
            );
            thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Shared {
    fn subscribers(&self) -> [Subscriber; SUBSCRIBERS] {
        *self.subscribers.lock().unwrap()
    }

    fn keep_dialling(&self, index: usize) {
        let mut subscriber = self.subscribers()[index];
        while !self.is_over.load(SeqCst) {
            let call_id = format!("{}-{}", subscriber.count, subscriber.failures);
            match self.server.dial(index, &call_id) {
                Some(count) => {
                    let lost = (subscriber.count + 1).saturating_sub(count);
                    assert!(
                        lost <= self.may_lose.load(SeqCst),
                        "{lost} answered turns were lost"
                    );
                    assert!(
                        count <= subscriber.count + subscriber.unsure + 1,
                        "a turn counted twice"
                    );
                    (subscriber.count, subscriber.unsure) = (count, 0);
                    subscriber.answered_in_a_row += 1;
                }
                None => {
                    subscriber.unsure += 1;
                    subscriber.failures += 1;
                    subscriber.answered_in_a_row = 0;
                }
            }
            self.subscribers.lock().unwrap()[index] = subscriber;
            thread::sleep(PAUSE_BETWEEN_CALLS);
        }
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.shared.is_over.store(true, SeqCst);
        for caller in self.callers.drain(..) {
            assert!(caller.join().is_ok() || thread::panicking());
        }
    }
}
