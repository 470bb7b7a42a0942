// Keeps the user's place in the address, so that Back and Reload work, and shows the tabs.
//
// A route has a `tab`. With a `position` it is a fault, among those of a `cause`, of a `document`
// or of the whole tab. Without one it is the text of a `document`, from its `first` sentence on, or
// else the overview.
"use strict";

let site = { tabs: [] }; // what the server says about the open tabs and its limits
let visit = new AbortController(); // is aborted when the user leaves the present screen

function currentRoute() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const numberOf = (name) => (/^\d+$/.test(parameters.get(name)) ? Number(parameters.get(name)) : null);
  return {
    tab: parameters.get("tab"),
    cause: parameters.get("cause"),
    document: numberOf("document"),
    position: numberOf("position"),
    first: numberOf("first"),
  };
}

// Steps from fault to fault `replace` each other, so that Back leads to the overview.
function go(route, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", `#${queryString(route)}`);
  return showRoute();
}

async function showRoute() {
  if (byId("status").className === "error") tell("");
  visit.abort();
  visit = new AbortController();
  const route = currentRoute();
  const tab = site.tabs.find(({ id }) => id === route.tab);
  fill(byId("tabs"), site.tabs.map((each) => drawTab(each, each === tab)));
  if (tab && route.position !== null) await showFault(tab, route, visit.signal);
  else if (tab && route.document !== null) await showText(tab, route, visit.signal);
  else if (tab) await showOverview(tab, visit.signal);
  else if (site.tabs.length > 0) await go({ tab: site.tabs[0].id }, { replace: true });
  else showScreen(drawWelcome());
}

// `actions` are the buttons at the foot of the page.
function showScreen(content, actions = null) {
  fill(byId("screen"), content);
  fill(byId("actions"), actions && element("div.column.group", actions));
  byId("actions").hidden = !actions;
  scrollTo(0, 0);
}

async function loadTabs() {
  site = await get("tabs");
}

function drawTab(tab, isCurrent) {
  const close = tab.is_upload && button("close", () => closeTab(tab), "\u00d7");
  if (close) close.ariaLabel = `Close ${tab.title}`;
  const title = button("title", () => go({ tab: tab.id }), element("bdi", tab.title));
  return addClasses(element("div.tab", title, close), isCurrent && "current");
}

function drawOverviewLink(tab) {
  return withKey(button("link", () => go({ tab: tab.id }), "\u2190 Overview"), "Escape", { label: "" });
}

async function closeTab(tab) {
  const { has_unsaved_repairs: isUnsaved } = await get(`tabs/${tab.id}/overview`);
  if (isUnsaved && !confirm("The repairs have not been downloaded. Close these files anyway?")) return;
  await post(`tabs/${tab.id}/close`);
  await loadTabs();
  await showRoute();
}

// Give a button a key. Only a step to another fault repeats while the key is held down.
function withKey(target, key, { label = key, repeats = false } = {}) {
  target.ariaKeyShortcuts = key;
  if (repeats) target.dataset.repeats = "";
  if (label) target.append(element("kbd", label));
  return target;
}

function pressButtonForKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input")) return;
  const name = event.key.length === 1 ? event.key.toUpperCase() : event.key;
  // Some keyboards need Shift for a digit.
  const key = event.shiftKey && !/\d/.test(name) ? `Shift+${name}` : name;
  const buttons = [...document.querySelectorAll("[aria-keyshortcuts]")];
  const target = buttons.find((each) => each.ariaKeyShortcuts === key);
  if (key === "X") switchAllCards();
  else if (target && (!event.repeat || "repeats" in target.dataset)) {
    event.preventDefault();
    target.click();
  }
}

function switchAllCards() {
  const other = document.querySelector('.switch [aria-pressed="false"]');
  if (other) document.querySelectorAll(`.${other.className}`).forEach((each) => each.click());
}
