//! The list of faults that every gateway must withstand.

use serde_json::json;
use vise_gateway::Service;
use vise_gateway::contract::{self, Abilities, Message, Shown, Step};
use vise_smpp::Running;

use crate::operator::{ABORT, ANSWER, DIAL, Operator, deliver_sm, with};
use crate::rig::links;

struct Network<'a> {
    operator: &'a Operator,
    /// The field that holds the call's id.
    call_id: &'a str,
    _running: Running,
}

impl contract::Operator for Network<'_> {
    async fn send(&self, message: &Message) -> Option<Shown> {
        let op = match message.step {
            Step::Dial => DIAL,
            Step::Answer => ANSWER,
            Step::HangUp => ABORT,
        };
        // Left alone, the package labels GSM text as ASCII.
        let mut changes = json!({"destination_addr": "415", "data_coding": 0});
        changes[self.call_id] = match self.call_id {
            "its_session_info" => json!([message.call, 2 * message.sequence()]),
            _ => json!(message.call),
        };
        let pdu = deliver_sm(message.number, op, &message.latest());
        self.operator.order(with(pdu, changes));
        if op == ABORT {
            return None;
        }
        let screen = self.operator.next(message.number).await;
        Some(Shown {
            text: screen["text"].as_str()?.into(),
            end: screen["ussd_service_op"] == 0x11,
        })
    }
}

#[tokio::test]
async fn a_link_withstands_the_faults_of_every_gateway() {
    let operator = Operator::start(&[]);
    for call_id in ["its_session_info", "user_message_reference"] {
        let connect = async |service: Service| {
            let links = links(&operator, &service, json!({"call_id": call_id}));
            let network = Network {
                operator: &operator,
                call_id,
                _running: links.start(),
            };
            operator.next("bind_transceiver").await;
            network
        };
        contract::run(Abilities::default().with_end_notice(), connect).await;
    }
}
