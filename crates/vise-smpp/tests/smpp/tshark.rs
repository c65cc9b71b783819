//! Wireshark's dissector reads the bytes that a link sent.

use std::process::Command;

use serde_json::json;

use crate::operator::{ANSWER, DIAL, Operator};
use crate::rig::{AMINA, PASSWORD, Rig};

/// Every PDU that vise sent in one dialog, in hexadecimal.
async fn record_dialog() -> Vec<String> {
    let operator = Operator::start(&[]);
    operator.confirmed(json!({"record": true})).await;
    let rig = Rig::new(operator, json!({"end_bit": true}));
    rig.wait_for_bind().await;
    for (op, text) in [
        (DIAL, "*123#"),
        (ANSWER, "2"),
        (ANSWER, "1"),
        (ANSWER, "50"),
    ] {
        rig.ask(AMINA, op, text).await;
    }
    let wire = rig.rest("wire").await;
    let stream: String = wire
        .iter()
        .map(|bytes| bytes["hex"].as_str().unwrap())
        .collect();
    let (mut pdus, mut rest) = (Vec::new(), stream.as_str());
    while !rest.is_empty() {
        let length = usize::from_str_radix(&rest[..8], 16).unwrap();
        let (pdu, later) = rest.split_at(2 * length);
        pdus.push(pdu.to_owned());
        rest = later;
    }
    pdus
}

#[tokio::test]
async fn tshark_finds_the_fields_of_a_dialog() {
    let folder = tempfile::tempdir().unwrap();
    let packets: String = record_dialog()
        .await
        .iter()
        .map(|pdu| pdu.clone() + "\n")
        .collect();
    std::fs::write(folder.path().join("dialog.txt"), packets).unwrap();
    let run = |line: &str| {
        let output = Command::new("sh")
            .args(["-c", line])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "run `scripts/need text2pcap tshark`: {output:?}"
        );
        String::from_utf8(output.stdout).unwrap()
    };
    run(r"sed 's/../ &/g; s/^/0/' dialog.txt | text2pcap -T 40000,2775 - dialog.pcap");
    let dissect = |filter: &str, fields: &str| {
        let fields = fields.replace(' ', " -e smpp.");
        run(&format!(
            "tshark -n -r dialog.pcap -d tcp.port==2775,smpp -o 'smpp.decode_sms_over_smpp:GSM 7-bit' \
             -Y '{filter}' -T fields -E 'separator=|' -e smpp.{fields}"
        ))
    };

    assert_eq!(dissect("!smpp || _ws.malformed", "command_id"), "");
    assert_eq!(
        dissect(
            "smpp.command_id == 9",
            "system_id password interface_version"
        ),
        format!("vise|{PASSWORD}|52\n")
    );
    let screens = dissect(
        "smpp.command_id == 4",
        "service_type source_addr destination_addr data_coding ussd_service_op \
         its_session.number its_session.sequence its_session.ind message_text",
    );
    let expected = [
        r"0x00|2|7|0x02|0x00|Benki @ {€}\n1:Tuma pesa\n2:Amharic",
        r"0x08|2|7|0x02|0x00|ባንክ\n1:ገንዘብ ላክ\n2:Amharic",
        r"0x08|2|7|0x02|0x00|ስንት ብር?",
        r"0x08|17|7|0x02|0x01|50 ተልኳል",
    ];
    assert_eq!(
        screens,
        expected
            .map(|fields| format!("USSD|123|{AMINA}|{fields}\n"))
            .concat()
    );
}
