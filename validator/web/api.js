// Talks to the server, and tells the user how that went.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const STATUS_MILLISECONDS = 6000;
const STOPPED =
  "The validator does not answer: foliavalidator --serve has stopped, or the connection to it is gone. " +
  "What you have accepted is saved, except in dropped files. " +
  "If it has stopped, start it again and open the new address that it prints.";
const RESTARTED =
  "foliavalidator --serve has been started again, and this tab belongs to the earlier run. " +
  "What you have accepted is saved, except in dropped files. Open the new address that it has printed.";
let statusTimer = null;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Parameters that are null or undefined are left out.
function queryString(parameters) {
  return new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null));
}

// The page may stand under any path, as behind a proxy.
function addressOf(path, parameters) {
  return `${location.pathname.replace(/\/*$/, "/").replace(/^\/+/, "/")}api/${path}?${queryString(parameters)}`;
}

async function request(method, path, parameters = {}, body = undefined) {
  const headers = { Authorization: `Bearer ${TOKEN}` };
  const response = await fetch(addressOf(path, parameters), { method, headers, body }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  // What is no JSON does not come from the validator, but from a proxy that cannot reach it.
  const isStopped = !answer && response?.status !== 500;
  const loss = isStopped ? STOPPED : response.status === 401 && RESTARTED;
  fill(byId("connection"), loss);
  if (loss) throw new Error("This step was not made, because the page has lost its connection.");
  if (response.ok) return answer;
  throw Object.assign(new Error(answer?.error ?? "The validator failed. Its terminal says why."), answer);
}

const get = (path, parameters) => request("GET", path, parameters);
const post = (path, parameters, body) => request("POST", path, parameters, body);

// Show a message at the foot of the page. A problem stays until the next step, or a click on it.
function tell(message, { isProblem = false, stays = isProblem } = {}) {
  const status = byId("status");
  fill(status, message);
  status.className = isProblem ? "error" : "";
  clearTimeout(statusTimer);
  if (!stays) statusTimer = setTimeout(() => status.replaceChildren(), Math.max(STATUS_MILLISECONDS, 60 * message.length));
}

// Whatever a failed request interrupts, its reason is shown.
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  tell(event.reason.message, { isProblem: true });
});
byId("status").addEventListener("click", () => tell(""));
