//! The screens on their way to the operator. They outlast a connection.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use rusmpp::CommandStatus;
use rusmpp::pdus::SubmitSm;
use tokio::time::Instant;

use crate::config::LinkConfig;
use crate::message::Message;
use crate::metrics::LinkMetrics;

/// How long a screen may wait to be sent. By then the network has given the call up.
pub const SCREEN_LIFETIME: Duration = Duration::from_secs(30);

/// The first and the longest pause after the operator asks to slow down.
const THROTTLE_PAUSE: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(2));

pub(crate) struct Screen {
    /// The message that it answers.
    pub(crate) message: Arc<Message>,
    pub(crate) pdu: SubmitSm,
    pub(crate) is_last: bool,
    pub(crate) made: Instant,
}

/// A screen that waits for the operator's response.
struct Sent {
    sequence: u32,
    deadline: Instant,
    screen: Screen,
    /// Whether its call has ended or moved on, so that it must not be sent again.
    is_outdated: bool,
}

pub(crate) struct Outbox {
    metrics: LinkMetrics,
    response_timeout: Duration,
    waiting: VecDeque<Screen>,
    /// The oldest comes first.
    sent: VecDeque<Sent>,
    /// Throttling cuts the window to one, and each accepted screen widens it again, up to `max_window`.
    window: usize,
    max_window: usize,
    paused_until: Option<Instant>,
    next_pause: Duration,
}

impl Outbox {
    pub(crate) fn new(config: &LinkConfig, metrics: LinkMetrics) -> Self {
        Self {
            metrics,
            response_timeout: config.response_timeout,
            waiting: VecDeque::new(),
            sent: VecDeque::new(),
            window: config.window,
            max_window: config.window,
            paused_until: None,
            next_pause: THROTTLE_PAUSE.0,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.waiting.len() + self.sent.len()
    }

    pub(crate) fn push(&mut self, screen: Screen) {
        self.waiting.push_back(screen);
        self.update_gauge();
    }

    /// Whether a screen of this message's call has yet to be sent.
    pub(crate) fn has_unsent_screen(&self, message: &Message) -> bool {
        let is_same_call = |screen: &Screen| screen.message.is_same_call(message);
        self.waiting.iter().any(is_same_call)
    }

    /// Makes sure that no screen that answers such a message is sent from now on.
    pub(crate) fn withdraw(&mut self, is_outdated: impl Fn(&Message) -> bool) {
        self.waiting.retain(|screen| !is_outdated(&screen.message));
        for sent in &mut self.sent {
            sent.is_outdated |= is_outdated(&sent.screen.message);
        }
        self.update_gauge();
    }

    /// Hands `send` each screen that may go now. It returns the screen's sequence number.
    pub(crate) fn send_due(&mut self, now: Instant, mut send: impl FnMut(SubmitSm) -> u32) {
        self.paused_until.take_if(|until| *until <= now);
        while self.paused_until.is_none()
            && self.sent.len() < self.window
            && let Some(screen) = self.waiting.pop_front()
        {
            if now > screen.made + SCREEN_LIFETIME {
                let detail = "it waited too long for the link or the window";
                self.metrics.count_lost("expired", detail);
                continue;
            }
            self.sent.push_back(Sent {
                sequence: send(screen.pdu.clone()),
                deadline: now + self.response_timeout,
                screen,
                is_outdated: false,
            });
        }
        self.update_gauge();
    }

    /// Takes the operator's response to a screen. One for no known screen is too late, and is dropped.
    pub(crate) fn handle_response(&mut self, sequence: u32, status: CommandStatus, now: Instant) {
        let index = self.sent.iter().position(|sent| sent.sequence == sequence);
        let Some(sent) = index.and_then(|index| self.sent.remove(index)) else {
            return;
        };
        match status {
            CommandStatus::EsmeRok => {
                self.metrics.accepted.inc();
                self.window = self.max_window.min(self.window + 1);
                if self.window == self.max_window && self.paused_until.is_none() {
                    self.next_pause = THROTTLE_PAUSE.0;
                }
            }
            CommandStatus::EsmeRthrottled | CommandStatus::EsmeRmsgqful => {
                self.slow_down(now);
                self.send_again(sent);
            }
            CommandStatus::EsmeRinvbndsts => self.send_again(sent),
            _ => {
                let detail = format_args!(
                    "the operator refused it with status {:#04x}",
                    u32::from(status)
                );
                self.metrics.count_lost("refused", detail);
            }
        }
    }

    fn slow_down(&mut self, now: Instant) {
        self.metrics.throttled.inc();
        self.window = 1;
        // A whole window may be throttled at once, and that counts as one request to slow down.
        if self.paused_until.is_none() {
            self.paused_until = Some(now + self.next_pause);
            self.next_pause = THROTTLE_PAUSE.1.min(self.next_pause * 2);
        }
    }

    fn send_again(&mut self, sent: Sent) {
        if !sent.is_outdated {
            self.waiting.push_front(sent.screen);
            self.update_gauge();
        }
    }

    /// Frees the window of the screens whose response is overdue, and says whether there were any.
    pub(crate) fn drop_overdue(&mut self, now: Instant) -> bool {
        let before = self.sent.len();
        while self
            .sent
            .pop_front_if(|sent| sent.deadline <= now)
            .is_some()
        {
            let detail = "the operator did not respond to it";
            self.metrics.count_lost("no_response", detail);
        }
        self.sent.len() < before
    }

    /// Settles the screens that were on a lost connection, and may or may not have arrived.
    ///
    /// Only last screens are sent again. Any other could be shown twice, and the second answer to
    /// it would be applied to the next screen.
    pub(crate) fn handle_disconnection(&mut self) {
        while let Some(sent) = self.sent.pop_back() {
            if sent.screen.is_last {
                self.send_again(sent);
            } else if !sent.is_outdated {
                let detail = "the link was lost before the operator responded to it";
                self.metrics.count_lost("no_response", detail);
            }
        }
    }

    /// The next moment at which a pause ends or a response is overdue.
    pub(crate) fn next_timer(&self) -> Option<Instant> {
        let overdue = self.sent.front().map(|sent| sent.deadline);
        overdue.into_iter().chain(self.paused_until).min()
    }

    fn update_gauge(&self) {
        self.metrics.waiting.set(self.waiting.len() as i64);
    }
}
