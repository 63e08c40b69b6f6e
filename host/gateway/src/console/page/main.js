// Asks the gateway for its view, again and again, and says so when it gets none.

import { byId, element, show } from "./elements.js";
import { time } from "./format.js";
import { showGateway } from "./gateway.js";
import { showList, showSeries } from "./series.js";

const PAUSE_MS = 500;
const PATIENCE_MS = 5000;

const search = /** @type {HTMLInputElement} */ (byId("search"));
const notTrading = /** @type {HTMLInputElement} */ (byId("not-trading"));

/** @type {Millis | null} */
let lastHeard = null;
/** The user has asked for something else since the latest request left. */
let hasChanged = false;
/** Ends the pause between two requests. */
let wake = () => {};

/** The product id in the address, so that a series can be bookmarked. */
function chosen() {
  return /^#\d{1,9}$/.test(location.hash) ? Number(location.hash.slice(1)) : null;
}

/**
 * @param {number | null} product
 * @returns {Promise<View | string>} The view, or why there is none.
 */
async function ask(product) {
  const query = new URLSearchParams({ search: search.value });
  if (notTrading.checked) {
    query.set("only", "not-trading");
  }
  if (product !== null) {
    query.set("series", String(product));
  }
  try {
    const response = await fetch(`view?${query}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
    return response.ok ? await response.json() : (await response.text()).trim().slice(0, 200);
  } catch {
    return "it does not answer";
  }
}

/** @param {string} cause */
function showLost(cause) {
  const age = lastHeard === null ? "" : ` What is below is from ${time(lastHeard)} ET.`;
  document.body.classList.add("is-lost");
  document.title = "Not connected · tickgate";
  show("link", element("span", "fault", "Not connected"));
  show("lost", element("p", "", element("b", "", "No word from the gateway: "), `${cause}.${age} Trying again.`));
}

/**
 * @param {View} view
 * @param {number | null} product
 */
function showView(view, product) {
  lastHeard = Date.now();
  document.body.classList.remove("is-lost", "is-empty");
  document.title = view.alerts.length > 0 ? `(${view.alerts.length}) tickgate` : "tickgate";
  show("link", element("span", "good", "● Live "), element("span", "muted", `${time(lastHeard)} ET`));
  show("lost");
  showGateway(view);
  showList(view, product);
  showSeries(view.series, product);
}

/**
 * Begins with a series that has orders, if the list shows one.
 * @param {Row[]} rows
 */
function chooseFirst(rows) {
  const first = rows.find((row) => row.local.bid || row.local.ask) ?? rows[0];
  if (first) {
    location.replace(`#${first.product}`);
  }
}

function askSoon() {
  hasChanged = true;
  wake();
}

search.addEventListener("input", askSoon);
notTrading.addEventListener("change", askSoon);
window.addEventListener("hashchange", askSoon);
document.addEventListener("visibilitychange", askSoon);

for (;;) {
  hasChanged = false;
  const product = chosen();
  const view = await ask(product);
  try {
    if (typeof view === "string") {
      showLost(view);
    } else {
      showView(view, product);
      if (chosen() === null) {
        chooseFirst(view.rows);
      }
    }
  } catch (error) {
    // A page that stood still would pass for a quiet market.
    showLost(`its answer cannot be shown, so reload the page (${error})`);
  }
  if (!hasChanged) {
    await new Promise((resolve) => {
      wake = () => resolve(null);
      setTimeout(wake, PAUSE_MS);
    });
  }
}
