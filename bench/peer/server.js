// @ts-check
// The benchmark's menu on ussd-menu-builder and Express: `node server.js WORKLOAD.json`.
// It stores nothing, and its statement is paged in advance, both in its favour.
const express = require("express");
const UssdMenu = require("ussd-menu-builder");

/** @type {{ handlers: Record<string, { content: string }>, screens: string[] }} */
const workload = require(process.argv[2]);
/** @type {(symbol: string) => string} */
const value = (symbol) => workload.handlers[symbol].content;
const pages = workload.screens.slice(5, 8);
const menu = new UssdMenu();

/** @type {(name: string, screen: () => string, next: Record<string, string>, otherwise?: string) => void} */
const state = (name, screen, next, otherwise) =>
  menu.state(name, { run: () => menu.con(screen()), next, defaultNext: otherwise });

const HOME = UssdMenu.START_STATE;
state(
  HOME,
  () => `Hello ${value("name")}\nBalance: ${value("balance")}\n1:Send money\n2:Statement\n3:My account\n9:Quit`,
  { 1: "send", 2: "page0", 3: "account", 9: "quit" },
);
state("send", () => "Enter the number to send to:\n0:Back", { 0: HOME }, "amount");
state("amount", () => `How much for ${value("recipient")}?\nYou have ${value("balance")}\n0:Back`, { 0: "send" }, "confirm");
state("confirm", () => `Send ${value("sum")} to ${value("recipient")}?\nEnter your PIN:\n0:Back`, { 0: "amount" }, "sent");
state("sent", () => `Sent. Reference ${value("transfer")}\n0:Home`, { 0: HOME });
pages.forEach((page, index) => state(`page${index}`, () => page, { 0: HOME, 77: `page${index - 1}`, 88: `page${index + 1}` }));
state("account", () => "My account\n1:Profile\n2:Language\n3:Change PIN\n0:Back", { 0: HOME });
menu.state("quit", { run: () => menu.end("Goodbye") });

const app = express().disable("etag").disable("x-powered-by").use(express.urlencoded({ extended: false }));
app.post("/gateway/africastalking", (request, response) => {
  menu.run(request.body, (/** @type {string} */ screen) => response.type("text/plain").send(screen));
});
const server = app.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
