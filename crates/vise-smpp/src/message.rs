//! USSD in SMPP: what a `deliver_sm` means, and the `submit_sm` that answers it.

use rusmpp::pdus::{DeliverSm, SubmitSm};
use rusmpp::tlvs::{MessageSubmissionRequestTlvValue as Outgoing, TlvValue};
use rusmpp::types::{AnyOctetString, OctetString};
use rusmpp::values::{
    EsmClass, GenericServiceType, ItsSessionInfo, MessagePayload, UserMessageReference,
};

use crate::config::{CallId, LinkConfig, op};
use crate::text::{self, Alphabet};

/// The lowest bit of the second byte of `its_session_info`.
const END_BIT: u8 = 1;

/// The bit of `esm_class` that marks a delivery receipt.
const RECEIPT_BIT: u8 = 0x04;

/// SMPP 3.4's limit on `short_message`.
const MAX_SHORT_MESSAGE_BYTES: usize = 254;

/// One step of a subscriber's call. It has no `Debug`, since it may hold a PIN.
pub(crate) struct Message {
    pub(crate) step: Step,
    pub(crate) text: String,
    /// The operator's id for the call, if it gave one.
    pub(crate) call_id: Option<u16>,
    session_info: Option<ItsSessionInfo>,
    reference: Option<UserMessageReference>,
    pdu: DeliverSm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Dial,
    Answer,
    Abort,
}

/// Why a well-formed `deliver_sm` is no step of a call.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Unusable {
    #[error("it is a receipt, or has no `ussd_service_op`")]
    NotUssd,
    #[error("its `ussd_service_op` is {0:#04x}; if that ends a call, add it to `abort_ops`")]
    UnknownOp(u8),
    #[error("it has no `source_addr`")]
    NoNumber,
}

impl Message {
    pub(crate) fn read(pdu: DeliverSm, config: &LinkConfig) -> Result<Self, Unusable> {
        let (mut service_op, mut session_info, mut reference) = (None, None, None);
        let mut bytes: &[u8] = pdu.short_message();
        for value in pdu.tlvs().iter().filter_map(|tlv| tlv.value()) {
            match value {
                TlvValue::UssdServiceOp(value) => service_op = Some(u8::from(*value)),
                TlvValue::ItsSessionInfo(value) => session_info = Some(*value),
                TlvValue::UserMessageReference(value) => reference = Some(*value),
                TlvValue::MessagePayload(payload) if !payload.value.is_empty() => {
                    bytes = &payload.value
                }
                _ => {}
            }
        }
        let has_end_bit = session_info.is_some_and(|info| info.sequence_number & END_BIT != 0);
        let step = match service_op {
            _ if u8::from(pdu.esm_class) & RECEIPT_BIT != 0 => return Err(Unusable::NotUssd),
            Some(other) if config.abort_ops.contains(&other) => Step::Abort,
            Some(op::DIAL | op::DIAL_PHASE_1) => Step::Dial,
            Some(op::ANSWER) => Step::Answer,
            _ if has_end_bit => Step::Abort,
            Some(other) => return Err(Unusable::UnknownOp(other)),
            None => return Err(Unusable::NotUssd),
        };
        if pdu.source_addr.as_str().trim().is_empty() {
            return Err(Unusable::NoNumber);
        }
        Ok(Self {
            step,
            text: decode(bytes, pdu.data_coding.into(), config),
            call_id: match config.call_id {
                CallId::ItsSessionInfo => session_info.map(|info| info.session_number.into()),
                CallId::UserMessageReference => reference.map(u16::from),
                CallId::Number => None,
            },
            session_info,
            reference,
            pdu,
        })
    }

    pub(crate) fn number(&self) -> &str {
        self.pdu.source_addr.as_str().trim()
    }

    pub(crate) fn service_code(&self) -> &str {
        self.pdu.destination_addr.as_str().trim()
    }

    /// Whether two messages belong to one call. One with no id belongs to the number's latest.
    pub(crate) fn is_same_call(&self, other: &Self) -> bool {
        let ids = self.call_id.zip(other.call_id);
        self.number() == other.number() && ids.is_none_or(|(own, other)| own == other)
    }

    /// The screen that answers this message.
    pub(crate) fn screen(&self, text: &str, is_last: bool, config: &LinkConfig) -> SubmitSm {
        let (data_coding, bytes) = match config.alphabet.encode(text) {
            Some(bytes) => (config.gsm_data_coding, bytes),
            None => (config.ucs2_data_coding, text::encode_ucs2(text)),
        };
        let mut screen = SubmitSm::builder()
            .service_type(GenericServiceType::UnstructuredSupplementaryServicesData.into())
            .source_addr_ton(self.pdu.dest_addr_ton)
            .source_addr_npi(self.pdu.dest_addr_npi)
            .source_addr(self.pdu.destination_addr.clone())
            .dest_addr_ton(self.pdu.source_addr_ton)
            .dest_addr_npi(self.pdu.source_addr_npi)
            .destination_addr(self.pdu.source_addr.clone())
            // rusmpp's default would mark the screen as an acknowledgement.
            .esm_class(EsmClass::from(0))
            .data_coding(data_coding.into())
            .build();

        let service_op = if is_last {
            config.closing_op
        } else {
            op::SCREEN
        };
        screen.push_tlv(Outgoing::UssdServiceOp(service_op.into()));
        let sets_end_bit = is_last && (config.end_bit || service_op == op::SCREEN);
        if let Some(mut info) = self
            .session_info
            .or(sets_end_bit.then(ItsSessionInfo::default))
        {
            info.sequence_number = info.sequence_number & !END_BIT | u8::from(sets_end_bit);
            screen.push_tlv(Outgoing::ItsSessionInfo(info));
        }
        if let Some(reference) = self.reference {
            screen.push_tlv(Outgoing::UserMessageReference(reference));
        }

        let is_short = !config.message_payload && bytes.len() <= MAX_SHORT_MESSAGE_BYTES;
        match OctetString::from_slice(&bytes) {
            Ok(short_message) if is_short => screen.set_short_message(short_message),
            _ => {
                let payload = MessagePayload::new(AnyOctetString::from_vec(bytes));
                screen.push_tlv(Outgoing::MessagePayload(payload));
            }
        }
        screen
    }
}

fn decode(bytes: &[u8], data_coding: u8, config: &LinkConfig) -> String {
    const ASCII: u8 = 0x01;
    const LATIN_1: u8 = 0x03;
    const UCS_2: u8 = 0x08;
    /// The code for UCS-2 on the radio network, which some operators pass on.
    const RADIO_UCS_2: u8 = 0x48;
    match data_coding {
        _ if data_coding == config.gsm_data_coding => config.alphabet.decode(bytes),
        _ if data_coding == config.ucs2_data_coding => text::decode_ucs2(bytes),
        UCS_2 | RADIO_UCS_2 => text::decode_ucs2(bytes),
        // Some libraries label GSM text as ASCII. Nobody types a control character, so one shows that.
        ASCII if bytes.iter().any(u8::is_ascii_control) => Alphabet::Gsm.decode(bytes),
        ASCII | LATIN_1 => Alphabet::Latin1.decode(bytes),
        _ => config.alphabet.decode(bytes),
    }
}
