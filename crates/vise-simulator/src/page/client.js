// Talks to vise. Requests go one at a time, so fast typing keeps its order.

/** @import { Action, State } from "./types.js" */
import { byId } from "./dom.js";

const POLL_MS = 400;
const NOTICE_MS = 5000;
const NOTICE_MS_PER_CHARACTER = 40;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let actionsWaiting = 0;
/** @type {number | null} */
let version = null;
let noticeTimer = 0;
/** @type {(state: State | null) => void} */
let show = () => {};

/**
 * Calls `listener` with each new state, and with null while vise does not answer.
 * @param {(state: State | null) => void} listener
 */
export async function watch(listener) {
  show = listener;
  for (;;) {
    await enqueue(() => exchange(`api/state/${version}`));
    await new Promise((wake) => setTimeout(wake, POLL_MS));
  }
}

/** @typedef {{status: number, message: string}} Refusal */

/**
 * Carries out an action. One that depends on the state is a function, called when its turn comes.
 * @param {Action | (() => Action | null)} action
 * @returns {Promise<Refusal | null>}
 */
export async function attempt(action) {
  document.body.ariaBusy = String(++actionsWaiting > 0);
  try {
    return await enqueue(async () => {
      const body = typeof action === "function" ? action() : action;
      const headers = { "content-type": "application/json" };
      return body && exchange("api/action", { method: "POST", headers, body: JSON.stringify(body) });
    });
  } finally {
    document.body.ariaBusy = String(--actionsWaiting > 0);
  }
}

/** @param {Action | (() => Action | null)} action */
export async function act(action) {
  const refusal = await attempt(action);
  if (refusal) notify(refusal.message);
}

/** @type {<T>(job: () => Promise<T>) => Promise<T>} */
function enqueue(job) {
  const done = queue.then(job);
  queue = done.catch(() => {});
  return done;
}

/** @type {(path: string, options?: RequestInit) => Promise<Refusal | null>} */
async function exchange(path, options) {
  /** @type {{state: State, notice?: string | null}} */
  let answer;
  try {
    const response = await fetch(path, options);
    if (response.status === 204) return null;
    if (!response.ok) return { status: response.status, message: await response.text() };
    answer = await response.json();
  } catch {
    version = null;
    show(null);
    return { status: 0, message: "vise dev does not answer. Start it again." };
  }
  version = answer.state.version;
  show(answer.state);
  if (options) notify(answer.notice ?? "");
  return null;
}

/** @param {string} text */
function notify(text) {
  byId("notice").textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => byId("notice").replaceChildren(), NOTICE_MS + NOTICE_MS_PER_CHARACTER * text.length);
}
