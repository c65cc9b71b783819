// An operator's USSD centre, on the npm package smpp. It takes orders as lines of JSON on standard
// input, and reports each PDU that it gets as a line of JSON. Its arguments are a key and a
// certificate, if it is to speak TLS.
"use strict";

const fs = require("node:fs");
const readline = require("node:readline");
const smpp = require("smpp");

// Each is the status to respond with, or null for no response.
const policy = { bind_transceiver: 0, submit_sm: 0, enquire_link: 0, unbind: 0 };
let session = null;
let isRecording = false;

const report = (event) => process.stdout.write(JSON.stringify(event) + "\n");

function describe(pdu) {
  const event = { ...pdu, text: (pdu.message_payload ?? pdu.short_message)?.message };
  event.its_session_info &&= [...pdu.its_session_info];
  return event;
}

function accept(opened) {
  session = opened;
  opened.socket.setNoDelay(true);
  opened.socket.on("data", (bytes) => {
    if (isRecording) report({ command: "wire", hex: bytes.toString("hex") });
  });
  opened.on("error", () => opened.destroy());
  opened.on("close", () => report({ command: "close" }));
  opened.on("pdu", (pdu) => {
    const status = policy[pdu.command];
    if (Number.isInteger(status)) opened.send(pdu.response({ command_status: status }));
    report(describe(pdu));
  });
}

function obey(order) {
  if (order.policy) Object.assign(policy, order.policy);
  if (order.record) isRecording = true;
  if (order.cut) session.destroy();
  if (order.raw) session.socket.write(Buffer.from(order.raw, "hex"));
  if (order.command) {
    const { command, ...fields } = order;
    for (const name of ["its_session_info", "short_message"]) {
      if (Array.isArray(fields[name])) fields[name] = Buffer.from(fields[name]);
    }
    session.send(new smpp.PDU(command, fields));
  }
  if (order.confirm) report({ command: "done" });
}

const [key, cert] = process.argv.slice(2).map((file) => fs.readFileSync(file));
const server = smpp.createServer({ key, cert }, accept);
server.on("tlsClientError", () => report({ command: "tls_error" }));
server.listen(0, "127.0.0.1", () => report({ command: "listening", port: server.address().port }));
readline
  .createInterface({ input: process.stdin })
  .on("line", (line) => obey(JSON.parse(line)))
  .on("close", () => process.exit());
