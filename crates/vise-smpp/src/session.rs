//! The protocol on one connection, from bind to unbind. It has no socket: bytes and the time go in,
//! and bytes come out.

use std::io;

use bytes::BytesMut;
use rusmpp::pdus::DeliverSmResp;
use rusmpp::{CommandId, CommandStatus, Pdu};
use tokio::time::Instant;

use crate::calls::Calls;
use crate::config::LinkConfig;
use crate::message::{Message, Unusable};
use crate::metrics::LinkMetrics;
use crate::pdu::{self, BadLength, Frame, MAX_PDU_BYTES};

/// After this sequence number comes 1 again.
const MAX_SEQUENCE: u32 = 0x7fff_ffff;

/// The bit of a command id that marks a response.
const RESPONSE_BIT: u32 = 0x8000_0000;

/// Why a connection ended.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Closed {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the operator closed the connection")]
    Disconnected,
    #[error("the operator did not respond in time")]
    Silent,
    #[error(
        "the operator refused the bind with status {0:#04x}; check `system_id`, `password` and `system_type`"
    )]
    BindRefused(u32),
    #[error("the operator unbound")]
    Unbound,
    #[error("the operator says that the link is not bound")]
    NotBound,
    #[error("a PDU's length is under 16 or over {MAX_PDU_BYTES} bytes; check `address` and `tls`")]
    BadLength,
    #[error("the server is stopping")]
    Stopped,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Binding,
    Bound,
    /// The server is stopping, and turns are in flight.
    FinishingTurns,
    /// The server is stopping, and the last turns' screens are going out.
    SendingScreens,
    Unbinding,
}

/// The PDUs that have yet to be written to the socket.
#[derive(Default)]
pub(crate) struct Output {
    pub(crate) bytes: BytesMut,
    last_sequence: u32,
}

impl Output {
    fn request(&mut self, pdu: impl Into<Pdu>) -> u32 {
        self.last_sequence = self.last_sequence % MAX_SEQUENCE + 1;
        pdu::write(
            &mut self.bytes,
            CommandStatus::EsmeRok,
            self.last_sequence,
            pdu,
        );
        self.last_sequence
    }

    fn respond(&mut self, sequence: u32, status: CommandStatus, pdu: impl Into<Pdu>) {
        pdu::write(&mut self.bytes, status, sequence, pdu);
    }
}

pub(crate) struct Session<'a> {
    name: &'a str,
    config: &'a LinkConfig,
    metrics: &'a LinkMetrics,
    pub(crate) calls: &'a mut Calls,
    pub(crate) output: Output,
    phase: Phase,
    /// When the phase must be over, if it is one that waits for the operator.
    phase_deadline: Option<Instant>,
    next_enquiry: Instant,
    /// After an `enquire_link`, the moment by which some PDU must have come.
    silence_deadline: Option<Instant>,
}

impl<'a> Session<'a> {
    /// Starts with the bind.
    pub(crate) fn new(
        name: &'a str,
        config: &'a LinkConfig,
        metrics: &'a LinkMetrics,
        calls: &'a mut Calls,
        now: Instant,
    ) -> Self {
        let mut output = Output::default();
        output.request(pdu::bind(config));
        Self {
            name,
            config,
            metrics,
            calls,
            output,
            phase: Phase::Binding,
            phase_deadline: Some(now + config.response_timeout),
            next_enquiry: now + config.enquire_interval,
            silence_deadline: None,
        }
    }

    /// Takes every whole PDU from what has been read.
    pub(crate) fn receive(&mut self, input: &mut BytesMut, now: Instant) -> Result<(), Closed> {
        loop {
            match Frame::take(input) {
                Ok(Some(frame)) => self.handle_frame(frame, now)?,
                Ok(None) => return Ok(()),
                Err(BadLength { sequence }) => {
                    self.nack(
                        sequence,
                        CommandStatus::EsmeRinvcmdlen,
                        "its length is impossible",
                    );
                    return Err(Closed::BadLength);
                }
            }
        }
    }

    fn handle_frame(&mut self, frame: Frame, now: Instant) -> Result<(), Closed> {
        self.silence_deadline = None;
        let (sequence, status) = (frame.sequence, frame.status);
        match (frame.id, self.phase) {
            (CommandId::DeliverSm, _) => self.handle_deliver_sm(frame, now),
            (CommandId::EnquireLink, _) => {
                self.output
                    .respond(sequence, CommandStatus::EsmeRok, Pdu::EnquireLinkResp);
            }
            (CommandId::Unbind, _) => {
                self.output
                    .respond(sequence, CommandStatus::EsmeRok, Pdu::UnbindResp);
                return Err(Closed::Unbound);
            }
            (CommandId::BindTransceiverResp, Phase::Binding)
                if status == CommandStatus::EsmeRok =>
            {
                (self.phase, self.phase_deadline) = (Phase::Bound, None);
                self.metrics.bound.set(1);
                self.metrics.binds.inc();
                tracing::info!(link = self.name, "the SMPP link is bound");
            }
            (CommandId::BindTransceiverResp | CommandId::GenericNack, Phase::Binding) => {
                return Err(Closed::BindRefused(status.into()));
            }
            (CommandId::UnbindResp, Phase::Unbinding) => return Err(Closed::Stopped),
            (CommandId::SubmitSmResp | CommandId::GenericNack | CommandId::EnquireLinkResp, _) => {
                self.calls.outbox.handle_response(sequence, status, now);
                if status == CommandStatus::EsmeRinvbndsts {
                    return Err(Closed::NotBound);
                }
            }
            // Neither of these takes a response.
            (CommandId::AlertNotification, _) => {}
            (other, _) if u32::from(other) & RESPONSE_BIT != 0 => {}
            _ => self.nack(
                sequence,
                CommandStatus::EsmeRinvcmdid,
                "its command is not one that vise takes",
            ),
        }
        Ok(())
    }

    fn handle_deliver_sm(&mut self, frame: Frame, now: Instant) {
        let sequence = frame.sequence;
        let Some(pdu) = frame.deliver_sm() else {
            return self.nack(
                sequence,
                CommandStatus::EsmeRinvcmdlen,
                "it is a malformed `deliver_sm`",
            );
        };
        let is_stopping = !matches!(self.phase, Phase::Binding | Phase::Bound);
        let status = match Message::read(pdu, self.config) {
            Ok(message) if !is_stopping && self.calls.has_room_for(&message) => {
                self.calls.accept(message, now);
                CommandStatus::EsmeRok
            }
            // A temporary error lets the operator try again, perhaps on another server's link.
            Ok(_) => {
                self.metrics
                    .count_ignored("busy", "the link is stopping, or has too much waiting");
                CommandStatus::EsmeRxTAppn
            }
            Err(reason @ Unusable::NoNumber) => {
                self.metrics.count_ignored("malformed", reason);
                CommandStatus::EsmeRinvsrcadr
            }
            Err(reason @ Unusable::NotUssd) => {
                self.metrics.count_ignored("not_ussd", reason);
                CommandStatus::EsmeRok
            }
            Err(reason @ Unusable::UnknownOp(_)) => {
                self.metrics.count_ignored("unknown_op", reason);
                CommandStatus::EsmeRok
            }
        };
        self.output
            .respond(sequence, status, DeliverSmResp::default());
    }

    fn nack(&mut self, sequence: u32, status: CommandStatus, reason: &str) {
        self.metrics.count_ignored("malformed", reason);
        self.output.respond(sequence, status, Pdu::GenericNack);
    }

    /// Takes no more messages, and unbinds once the turns in flight have their screens sent.
    pub(crate) fn stop(&mut self) -> Result<(), Closed> {
        match self.phase {
            Phase::Binding => return Err(Closed::Stopped),
            Phase::Bound => self.phase = Phase::FinishingTurns,
            Phase::FinishingTurns | Phase::SendingScreens | Phase::Unbinding => {}
        }
        Ok(())
    }

    /// Does all that is due, and returns when to do so next.
    pub(crate) fn advance(&mut self, now: Instant) -> Result<Instant, Closed> {
        let is_past = |deadline: Option<Instant>| deadline.is_some_and(|deadline| deadline <= now);
        let in_time = now + self.config.response_timeout;
        if is_past(self.silence_deadline) {
            return Err(Closed::Silent);
        }
        if self.phase == Phase::FinishingTurns && !self.calls.has_turns() {
            (self.phase, self.phase_deadline) = (Phase::SendingScreens, Some(in_time));
        }
        if !matches!(self.phase, Phase::Binding | Phase::Unbinding) {
            self.send_due(now);
        }
        match self.phase {
            Phase::SendingScreens
                if self.calls.outbox.len() == 0 || is_past(self.phase_deadline) =>
            {
                self.output.request(Pdu::Unbind);
                (self.phase, self.phase_deadline) = (Phase::Unbinding, Some(in_time));
                Ok(in_time)
            }
            Phase::Binding | Phase::Unbinding => {
                let deadline = self.phase_deadline.filter(|deadline| *deadline > now);
                deadline.ok_or(Closed::Silent)
            }
            _ => {
                let timers = [
                    self.phase_deadline,
                    self.silence_deadline,
                    self.calls.outbox.next_timer(),
                ];
                Ok(timers
                    .into_iter()
                    .flatten()
                    .fold(self.next_enquiry, Instant::min))
            }
        }
    }

    fn send_due(&mut self, now: Instant) {
        // A missing response is the first sign of a dead link, so it brings the enquiry forward.
        if self.calls.outbox.drop_overdue(now) || self.next_enquiry <= now {
            self.next_enquiry = now + self.config.enquire_interval;
            if self.silence_deadline.is_none() {
                self.output.request(Pdu::EnquireLink);
                self.silence_deadline = Some(now + self.config.response_timeout);
            }
        }
        self.calls
            .outbox
            .send_due(now, |screen| self.output.request(screen));
    }
}
