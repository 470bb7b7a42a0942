// Talks to the server, and tells the user how that went.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const STATUS_MILLISECONDS = 6000;
let statusTimer = null;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Parameters that are null or undefined are left out.
function queryString(parameters) {
  return new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null));
}

async function request(method, path, parameters = {}, body = undefined) {
  const headers = { Authorization: `Bearer ${TOKEN}` };
  let response;
  try {
    response = await fetch(`/api/${path}?${queryString(parameters)}`, { method, headers, body });
  } catch {
    throw new Error("The validator does not answer. Is foliavalidator --serve still running?");
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.error ?? `The validator failed (${response.status}).`);
  return answer;
}

const get = (path, parameters) => request("GET", path, parameters);
const post = (path, parameters, body) => request("POST", path, parameters, body);

// Show a message at the foot of the page. A problem stays until the next step, or a click on it.
function tell(message, { isProblem = false, stays = isProblem } = {}) {
  const status = byId("status");
  status.textContent = message;
  status.className = isProblem ? "error" : "";
  clearTimeout(statusTimer);
  if (!stays) statusTimer = setTimeout(() => status.replaceChildren(), STATUS_MILLISECONDS);
}

// Whatever a failed request interrupts, its reason is shown.
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  tell(event.reason.message, { isProblem: true });
});
byId("status").addEventListener("click", () => tell(""));
