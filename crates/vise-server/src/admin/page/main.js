// Signs in and out, and loads the page's parts.

import { attempt, forgetToken, hasToken, keepToken, latestOnly } from "./api.js";
import { lastDates, showCalls } from "./calls.js";
import { byId } from "./dom.js";
import { showFunnel } from "./funnel.js";
import { loadForms } from "./submissions.js";

const readFunnel = latestOnly();

/** @param {boolean} isSignedIn */
function showPage(isSignedIn) {
  byId("sign-in").hidden = isSignedIn;
  byId("tools").hidden = byId("calls").parentElement.hidden = !isSignedIn;
  if (!isSignedIn) byId("token").focus();
}

async function load() {
  const dates = lastDates(Number(byId("period").value));
  try {
    const funnel = await readFunnel(`funnel?since=${dates[0]}`);
    if (funnel) {
      showCalls(dates, funnel.days);
      showFunnel(funnel.screens);
    }
  } finally {
    // If the store is down, the page still offers to try again.
    showPage(true);
  }
  await loadForms();
}

byId("sign-in").onsubmit = async (/** @type {Event} */ event) => {
  event.preventDefault();
  keepToken(byId("token").value.trim());
  byId("token").value = "";
  await attempt(async () => {
    await load();
    byId("period").focus();
  });
};

byId("sign-out").onclick = () => {
  forgetToken();
  location.reload();
};

byId("period").onchange = byId("refresh").onclick = () => attempt(load);

document.addEventListener("token-refused", () => {
  forgetToken();
  showPage(false);
  byId("problem").textContent = "The server does not accept that token.";
});

if (hasToken()) attempt(load);
else showPage(false);
