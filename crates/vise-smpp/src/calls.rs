//! Runs a link's turns: different subscribers' at once, and each subscriber's in order.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use futures_util::StreamExt;
use futures_util::future::BoxFuture;
use futures_util::stream::FuturesUnordered;
use tokio::time::Instant;
use vise_gateway::{Gateway, Kind, Reply, Request};

use crate::config::LinkConfig;
use crate::message::{Message, Step};
use crate::metrics::LinkMetrics;
use crate::outbox::{Outbox, Screen};

/// With this many turns in flight and screens unsent on a link, it takes no more messages.
pub const MAX_BACKLOG: usize = 10_000;

/// The most messages of one subscriber that may wait for that subscriber's turn to end.
pub const MAX_QUEUED_PER_SUBSCRIBER: usize = 8;

/// A turn that has ended. It has no reply only if its task panicked.
pub(crate) struct Turn {
    message: Arc<Message>,
    reply: Option<Reply>,
}

pub(crate) struct Calls {
    gateway: Gateway,
    network: Arc<str>,
    config: Arc<LinkConfig>,
    metrics: LinkMetrics,
    turns: FuturesUnordered<BoxFuture<'static, Turn>>,
    /// For each number with a turn in flight, the messages that came meanwhile, and when.
    queues: HashMap<String, VecDeque<(Arc<Message>, Instant)>>,
    pub(crate) outbox: Outbox,
}

impl Calls {
    pub(crate) fn new(
        gateway: Gateway,
        network: &str,
        config: Arc<LinkConfig>,
        metrics: LinkMetrics,
    ) -> Self {
        Self {
            gateway,
            network: network.into(),
            outbox: Outbox::new(&config, metrics.clone()),
            config,
            metrics,
            turns: FuturesUnordered::new(),
            queues: HashMap::new(),
        }
    }

    pub(crate) fn has_turns(&self) -> bool {
        !self.turns.is_empty()
    }

    /// Whether [`accept`](Self::accept) may be given this message.
    pub(crate) fn has_room_for(&self, message: &Message) -> bool {
        let queued = self.queues.get(message.number()).map_or(0, VecDeque::len);
        queued < MAX_QUEUED_PER_SUBSCRIBER && self.turns.len() + self.outbox.len() < MAX_BACKLOG
    }

    pub(crate) fn accept(&mut self, message: Message, arrived: Instant) {
        let message = Arc::new(message);
        if let Some(queue) = self.queues.get_mut(message.number()) {
            return queue.push_back((message, arrived));
        }
        match message.step {
            Step::Answer if self.outbox.has_unsent_screen(&message) => return self.count_early(),
            Step::Dial => self
                .outbox
                .withdraw(|earlier| earlier.number() == message.number()),
            Step::Answer | Step::Abort => {}
        }
        self.queues
            .insert(message.number().to_owned(), VecDeque::new());
        self.start_turn(message, arrived);
    }

    /// Waits for a turn to end. With none in flight it waits for ever.
    pub(crate) async fn next_turn(&mut self) -> Turn {
        match self.turns.next().await {
            Some(turn) => turn,
            None => std::future::pending().await,
        }
    }

    /// Queues a turn's screen, and starts the subscriber's next turn.
    pub(crate) fn finish_turn(&mut self, Turn { message, reply }: Turn) {
        let reply = reply.filter(|_| message.step != Step::Abort);
        if let Some(reply) = &reply {
            self.push_screen(Arc::clone(&message), reply);
        }
        let number = message.number();
        while let Some((next, arrived)) = self.queues.get_mut(number).and_then(VecDeque::pop_front)
        {
            match &reply {
                Some(reply) if next.step == Step::Answer && next.is_same_call(&message) => {
                    self.count_early();
                    self.push_screen(next, reply);
                }
                _ => return self.start_turn(next, arrived),
            }
        }
        self.queues.remove(number);
    }

    /// Goes on finishing turns while waiting for something else, such as a connection.
    pub(crate) async fn during<T>(&mut self, wait: impl Future<Output = T>) -> T {
        let mut wait = std::pin::pin!(wait);
        loop {
            tokio::select! {
                output = &mut wait => return output,
                turn = self.next_turn() => self.finish_turn(turn),
            }
        }
    }

    /// An answer that comes before its screen has gone out can only repeat the previous answer.
    fn count_early(&self) {
        self.metrics
            .count_ignored("repeat", "it answers a screen that has not been sent");
    }

    fn push_screen(&mut self, message: Arc<Message>, reply: &Reply) {
        self.outbox.push(Screen {
            pdu: message.screen(&reply.text, reply.end, &self.config),
            is_last: reply.end,
            made: Instant::now(),
            message,
        });
    }

    fn start_turn(&mut self, message: Arc<Message>, arrived: Instant) {
        if message.step != Step::Dial {
            self.outbox
                .withdraw(|earlier| earlier.is_same_call(&message));
        }
        let (gateway, network) = (self.gateway.clone(), Arc::clone(&self.network));
        let asked = Arc::clone(&message);
        // A task of its own runs to its end and stores the turn, whatever becomes of the link.
        let task = tokio::spawn(async move { exchange(&gateway, &asked, &network, arrived).await });
        self.turns.push(Box::pin(async move {
            let reply = task.await.ok();
            Turn { message, reply }
        }));
    }
}

async fn exchange(gateway: &Gateway, message: &Message, network: &str, arrived: Instant) -> Reply {
    let kind = match message.step {
        Step::Dial => Kind::Opening,
        Step::Answer => Kind::Input,
        Step::Abort => Kind::End,
    };
    let call_id = message.call_id.map(|id| id.to_string());
    let mut request = Request::new(message.number(), kind, &message.text);
    request.call_id = call_id.as_deref();
    request.has_short_id = true;
    request.service_code = message.service_code();
    request.network = network;
    gateway.exchange(&request, arrived).await
}
