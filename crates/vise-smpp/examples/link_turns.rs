//! Measures the turns a second on one link, with the memory store and an operator on loopback.
//!
//! `cargo run --release -p vise-smpp --example link_turns -- [CALLS [WINDOW [SECONDS]]]`
//!
//! The operator is a thread of this process. It acknowledges and answers each screen at once.

use std::error::Error;
use std::io::{BufReader, BufWriter, Read, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use rusmpp::decode::DecodeWithLength;
use rusmpp::encode::owned::Encode;
use rusmpp::pdus::{BindTransceiverResp, DeliverSm, SubmitSmResp};
use rusmpp::tlvs::MessageDeliveryRequestTlvValue::UssdServiceOp;
use rusmpp::types::{COctetString, OctetString};
use rusmpp::{Command, CommandStatus, Pdu};
use vise_config::Variables;
use vise_engine::{Application, Engine};
use vise_gateway::Service;
use vise_smpp::{Config, LinkConfig, Links};
use vise_store::MemoryStore;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const DIAL: u8 = 0x01;
const ANSWER: u8 = 0x12;

fn main() -> Result<()> {
    let argument = |index, default| {
        std::env::args()
            .nth(index)
            .map_or(Ok(default), |text| text.parse())
    };
    let (calls, window, seconds): (usize, usize, usize) =
        (argument(1, 1000)?, argument(2, 10)?, argument(3, 5)?);

    let application = Application::builder(Default::default())
        .node(
            "root",
            "MOUT Balance 1\nMOUT Send 2\nMOUT Airtime 3\nHALT\nINCMP balance 1",
        )
        .template("root", "Welcome to the bank")
        .node(
            "balance",
            "LOAD balance 20\nMAP balance\nMOUT Back 1\nHALT\nINCMP _ 1",
        )
        .template("balance", "Your balance is {{balance}}")
        .build()?;
    let engine = Engine::new(application).handler("balance", |_| Ok("KES 1,250".into()));
    let service = Service::new(engine, Arc::new(MemoryStore::new()), Default::default())?;

    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut link = LinkConfig::new(&listener.local_addr()?.to_string(), "vise", "");
    link.window = window;
    let mut config = Config::default();
    config.links.insert("bench".into(), link);
    let runtime = tokio::runtime::Runtime::new()?;
    let _entered = runtime.enter();
    let _running = Links::new(&config, &service, &Variables::offline())?.start();

    let rate = play_operator(&listener, calls, Duration::from_secs(seconds as u64))?;
    println!("{rate:.0} turns a second, with {calls} calls and a window of {window}");
    Ok(())
}

/// Returns how many screens came each second.
fn play_operator(listener: &TcpListener, calls: usize, time: Duration) -> Result<f64> {
    let (socket, _) = listener.accept()?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(Duration::from_secs(30)))?;
    let (mut input, mut output) = (BufReader::new(&socket), BufWriter::new(&socket));
    let (start, mut screens) = (Instant::now(), 0u32);
    while start.elapsed() < time {
        if input.buffer().is_empty() {
            output.flush()?;
        }
        let command = read(&mut input)?;
        let sequence = command.sequence_number();
        match command.pdu() {
            Some(Pdu::BindTransceiver(_)) => {
                write(&mut output, sequence, BindTransceiverResp::default())?;
                for call in 0..calls {
                    let number = format!("2547{call:08}").parse()?;
                    write(&mut output, 1, message(number, DIAL, "*123#")?)?;
                }
            }
            Some(Pdu::SubmitSm(screen)) => {
                if !screen.short_message().ends_with(b"Back")
                    && !screen.short_message().starts_with(b"Welcome")
                {
                    return Err("a screen is not one of the application's".into());
                }
                screens += 1;
                write(&mut output, sequence, SubmitSmResp::default())?;
                write(
                    &mut output,
                    screens,
                    message(screen.destination_addr.clone(), ANSWER, "1")?,
                )?;
            }
            _ => {}
        }
    }
    Ok(f64::from(screens) / start.elapsed().as_secs_f64())
}

fn message(number: COctetString<1, 21>, op: u8, text: &'static str) -> Result<DeliverSm> {
    Ok(DeliverSm::builder()
        .source_addr(number)
        .short_message(OctetString::from_static_str(text)?)
        .push_tlv(UssdServiceOp(op.into()))
        .build())
}

fn read(input: &mut impl Read) -> Result<Command> {
    let mut length = [0; 4];
    input.read_exact(&mut length)?;
    let length = u32::from_be_bytes(length) as usize - length.len();
    let mut bytes = BytesMut::zeroed(length);
    input.read_exact(&mut bytes)?;
    Ok(Command::decode(&mut bytes, length)?.0)
}

fn write(output: &mut impl Write, sequence: u32, pdu: impl Into<Pdu>) -> Result<()> {
    let mut bytes = BytesMut::new();
    Command::new(CommandStatus::EsmeRok, sequence, pdu).encode(&mut bytes);
    output.write_all(&(bytes.len() as u32 + 4).to_be_bytes())?;
    Ok(output.write_all(&bytes)?)
}
