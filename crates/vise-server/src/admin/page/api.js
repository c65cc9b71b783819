// Talks to the admin API. The token lives in this tab's storage, and is never put in a URL.

import { byId } from "./dom.js";

const TOKEN_KEY = "vise-admin-token";

export class ApiError extends Error {
  /**
   * @param {number} status The HTTP status, or 0 if there was no answer.
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN_KEY) !== null;

/** @param {string} token */
export const keepToken = (token) => sessionStorage.setItem(TOKEN_KEY, token);

export const forgetToken = () => sessionStorage.removeItem(TOKEN_KEY);

/**
 * @param {string} path The part after `/v1/`.
 * @param {object} [change] The body of a PATCH.
 * @returns {Promise<Response>}
 */
export async function request(path, change) {
  const token = sessionStorage.getItem(TOKEN_KEY) ?? "";
  if (!/^[!-~]+$/.test(token)) throw new ApiError(401, "");
  const response = await fetch(`v1/${path}`, {
    method: change ? "PATCH" : "GET",
    headers: { authorization: `Bearer ${token}` },
    body: change && JSON.stringify(change),
  }).catch(() => {
    throw new ApiError(0, "it does not answer");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw new ApiError(response.status, body.error ?? `it answered ${response.status}`);
}

/**
 * @param {string} path
 * @param {object} [change]
 * @returns {Promise<any>}
 */
export const json = async (path, change) => (await request(path, change)).json();

/**
 * Makes a reader that gives `undefined` for a request that a later one has overtaken.
 * @returns {typeof json}
 */
export function latestOnly() {
  let latest = 0;
  return async (path, change) => {
    const number = ++latest;
    const reply = await json(path, change);
    return number === latest ? reply : undefined;
  };
}

let running = 0;

/**
 * Does work while the page shows that it is busy, and shows any failure. A refused token fires
 * `token-refused` on the document.
 * @param {() => Promise<unknown>} work
 */
export async function attempt(work) {
  byId("problem").textContent = "";
  document.body.ariaBusy = String(++running > 0);
  try {
    await work();
  } catch (/** @type {any} */ error) {
    if (error.status === 401) document.dispatchEvent(new Event("token-refused"));
    else byId("problem").textContent = `The server could not do that: ${error.message}.`;
  } finally {
    document.body.ariaBusy = String(--running > 0);
  }
}
