use std::sync::Arc;
use std::time::{Duration, SystemTime};

use vise_engine::{MemoryStore, Session};
use vise_state::LastReply;

use super::bank::{self, Invocations};
use super::operator::{Message, Operator, SERVICE_CODE, Shown, Step};
use crate::service::Service;
use crate::settings::Settings;

pub(super) const NUMBER: &str = "+254700000001";

/// How long the suite waits for what must happen. Only a failing test waits it out.
const PATIENCE: Duration = Duration::from_secs(60);

/// A new service, and the operator that is connected to it.
pub(super) struct Rig<O> {
    operator: O,
    service: Service,
    invocations: Invocations,
}

pub(super) fn asks(text: &str) -> Shown {
    Shown {
        text: text.into(),
        end: false,
    }
}

pub(super) fn ends(text: &str) -> Shown {
    Shown {
        text: text.into(),
        end: true,
    }
}

impl<O: Operator> Rig<O> {
    pub(super) async fn new(connect: &impl AsyncFn(Service) -> O, settings: Settings) -> Self {
        let invocations = Invocations::default();
        let settings = Settings {
            service_codes: vec![SERVICE_CODE.into()],
            ..settings
        };
        let service = Service::new(
            bank::engine(&invocations),
            Arc::new(MemoryStore::new()),
            settings,
        )
        .unwrap();
        Self {
            operator: connect(service.clone()).await,
            service,
            invocations,
        }
    }

    pub(super) async fn send(&self, message: &Message) -> Shown {
        let shown = tokio::time::timeout(PATIENCE, self.operator.send(message)).await;
        shown
            .ok()
            .flatten()
            .unwrap_or_else(|| panic!("no screen answered {message:?}"))
    }

    pub(super) async fn expect(&self, message: &Message, expected: Shown) {
        assert_eq!(self.send(message).await, expected, "{message:?}");
    }

    /// Dials and gives each answer. It returns the last message, and the screen that answered it.
    pub(super) async fn walk(&self, call: u8, answers: &[&'static str]) -> (Message, Shown) {
        let mut message = Message::dial(NUMBER, call, &[]);
        let mut shown = self.send(&message).await;
        for answer in answers {
            message = message.then(answer);
            shown = self.send(&message).await;
        }
        (message, shown)
    }

    /// Not every protocol answers an end notice, so this watches the store.
    pub(super) async fn hang_up(&self, last: &Message) {
        self.operator
            .send(&Message {
                step: Step::HangUp,
                ..last.clone()
            })
            .await;
        let is_stored = async {
            while self
                .session()
                .call
                .is_none_or(|call| call.reply != LastReply::HungUp)
            {
                tokio::time::sleep(Duration::from_millis(5)).await;
            }
        };
        assert!(
            tokio::time::timeout(PATIENCE, is_stored).await.is_ok(),
            "the end notice had no effect"
        );
    }

    pub(super) fn invoked(&self) -> Vec<String> {
        self.invocations.lock().unwrap().clone()
    }

    pub(super) fn session(&self) -> Session {
        self.service
            .engine()
            .load(&**self.service.store(), NUMBER)
            .unwrap()
    }

    /// Makes it seem that the subscriber was last heard from ten seconds ago.
    pub(super) fn let_time_pass(&self) {
        self.set_last_seen(SystemTime::now() - Duration::from_secs(10));
    }

    /// Makes the next request come at once after the last, however slow the machine is.
    pub(super) fn hold_time(&self) {
        self.set_last_seen(SystemTime::now() + PATIENCE);
    }

    fn set_last_seen(&self, time: SystemTime) {
        let mut session = self.session();
        let since_1970 = time.duration_since(SystemTime::UNIX_EPOCH).unwrap();
        session.call.as_mut().unwrap().last_seen_ms = since_1970.as_millis() as u64;
        self.service
            .engine()
            .save(&**self.service.store(), &mut session)
            .unwrap();
    }
}
