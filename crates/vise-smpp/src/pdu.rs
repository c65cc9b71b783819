//! PDUs on the wire. They are cut from the stream before they are decoded, so that one with a bad
//! body costs only itself.

use bytes::{Buf, BufMut, BytesMut};
use rusmpp::decode::DecodeWithLength;
use rusmpp::encode::Length;
use rusmpp::encode::owned::Encode;
use rusmpp::pdus::DeliverSm;
use rusmpp::types::AnyOctetString;
use rusmpp::{Command, CommandId, CommandStatus, Pdu};

use crate::config::LinkConfig;

/// The longest PDU that is read. A USSD message takes a few hundred bytes.
pub const MAX_PDU_BYTES: usize = 16 * 1024;

const HEADER_BYTES: usize = 16;

const SMPP_3_4: u8 = 0x34;

/// A whole PDU whose body has not been decoded. It has no `Debug`, since it may hold a PIN.
pub(crate) struct Frame {
    pub(crate) id: CommandId,
    pub(crate) status: CommandStatus,
    pub(crate) sequence: u32,
    body: BytesMut,
}

/// A header gives an impossible length, so where the next PDU starts is unknown.
pub(crate) struct BadLength {
    pub(crate) sequence: u32,
}

impl Frame {
    /// Takes the first PDU from what has been read, if all of it is there.
    pub(crate) fn take(bytes: &mut BytesMut) -> Result<Option<Self>, BadLength> {
        let Some(mut header) = bytes.get(..HEADER_BYTES) else {
            return Ok(None);
        };
        let [length, id, status, sequence] = [(); 4].map(|()| header.get_u32());
        let length = length as usize;
        if !(HEADER_BYTES..=MAX_PDU_BYTES).contains(&length) {
            return Err(BadLength { sequence });
        }
        Ok((bytes.len() >= length).then(|| Self {
            id: id.into(),
            status: status.into(),
            sequence,
            body: bytes.split_to(length).split_off(HEADER_BYTES),
        }))
    }

    /// The body as a `deliver_sm`, unless it is malformed.
    pub(crate) fn deliver_sm(mut self) -> Option<DeliverSm> {
        let length = self.body.len();
        let decoded = DeliverSm::decode(&mut self.body, length);
        decoded.ok().map(|(pdu, _)| pdu)
    }
}

pub(crate) fn write(out: &mut BytesMut, status: CommandStatus, sequence: u32, pdu: impl Into<Pdu>) {
    let command = Command::new(status, sequence, pdu);
    out.put_u32((size_of::<u32>() + command.length()) as u32);
    command.encode(out);
}

/// A `bind_transceiver`. rusmpp's own type refuses the long passwords that operators issue.
pub(crate) fn bind(config: &LinkConfig) -> Pdu {
    let terminated = |text: &str| [text.as_bytes(), b"\0"].concat();
    let (unknown_ton, unknown_npi) = (0, 0);
    let body = [
        terminated(&config.system_id),
        terminated(&config.password.0),
        terminated(&config.system_type),
        vec![SMPP_3_4, unknown_ton, unknown_npi],
        terminated(&config.address_range),
    ];
    Pdu::Other {
        command_id: CommandId::BindTransceiver,
        body: AnyOctetString::from_vec(body.concat()),
    }
}
