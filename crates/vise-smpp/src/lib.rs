#![doc = include_str!("../README.md")]

mod calls;
mod config;
mod connector;
mod link;
mod links;
mod message;
mod metrics;
mod outbox;
mod pdu;
mod session;
mod text;

pub use calls::{MAX_BACKLOG, MAX_QUEUED_PER_SUBSCRIBER};
pub use config::{CallId, Config, LinkConfig, Password};
pub use links::{Links, Running};
pub use outbox::SCREEN_LIFETIME;
pub use pdu::MAX_PDU_BYTES;
pub use text::Alphabet;

/// Reads bytes as a link reads what an operator sends, and builds a screen in answer to each
/// message. It is public only for the fuzz target.
#[doc(hidden)]
pub fn fuzz(config: &LinkConfig, bytes: &[u8]) {
    let mut bytes = bytes.into();
    while let Ok(Some(frame)) = pdu::Frame::take(&mut bytes) {
        if let Some(Ok(message)) = frame
            .deliver_sm()
            .map(|pdu| message::Message::read(pdu, config))
        {
            let screen = message.screen(&message.text, true, config);
            pdu::write(
                &mut bytes::BytesMut::new(),
                rusmpp::CommandStatus::EsmeRok,
                1,
                screen,
            );
        }
    }
}
