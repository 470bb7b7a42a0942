"use strict";
const PAGE = 100;
const CAUSES = 20;
const SEVERITIES = ["error", "warning", "note"];
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
let ranked = [];
let chosen = null;

// Strings become text nodes, so that nothing from a document is ever read as markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function drawCause(cause) {
  const { rule, severity, places, files, example, command } = cause;
  const bar = element("span", "bar");
  bar.style.width = `${(100 * files) / data.files.length}%`;
  const what = element("span", "what", element("strong", severity, `${severity}[${rule}]`), " ", cause.cause);
  const total = `${plural(places, "place")} in ${plural(files, "file")}`;
  const row = element("button", "row", what, element("span", `track ${severity}`, bar), total);
  row.title = data.rules[rule];
  row.cause = cause;
  row.onclick = () => {
    chosen = chosen === cause ? null : cause;
    byId("rule").value = byId("severity").value = byId("search").value = "";
    applyFilters();
    if (chosen) byId("list").scrollIntoView();
  };
  const repair = command ? [". To repair: ", element("code", "", command)] : [];
  return element("div", "cause", row, element("p", "hint", `First at ${example}`, ...repair));
}

function showMoreCauses() {
  const chart = byId("chart");
  chart.append(...data.causes.slice(chart.childElementCount, chart.childElementCount + CAUSES).map(drawCause));
  byId("more-causes").hidden = chart.childElementCount === data.causes.length;
}

function drawFinding(found) {
  const label = element("strong", found.severity, `${found.severity}[${found.rule}]`);
  const box = element("div", "finding", element("p", "", `${found.place} `, label, " ", found.message));
  if (found.excerpt) {
    const [before, place, after] = found.excerpt;
    box.append(element("pre", "", before, element("mark", "", place), after));
  }
  if (found.comparison) {
    const [firstLabel, first, secondLabel, second, column] = found.comparison;
    const width = Math.max(firstLabel.length, secondLabel.length);
    const line = (name, text) => [
      `${name.padStart(width)}: ${[...text].slice(0, column).join("")}`,
      element("mark", "", [...text].slice(column).join("")),
    ];
    box.append(element("pre", "", ...line(firstLabel, first), "\n", ...line(secondLabel, second)));
  }
  const remarks = [
    ...found.related.map((text) => `See: ${text}`),
    found.id && `xml:id: ${found.id}`,
    found.help && `Help: ${found.help}`,
    found.fix && `Fixable with ${found.fix}`,
  ];
  box.append(...remarks.filter(Boolean).map((text) => element("p", "hint", text)));
  return box;
}

function drawFile({ path, findings, totals }) {
  const counts = SEVERITIES.map((severity, rank) =>
    totals[rank] ? element("span", `count ${severity}`, plural(totals[rank], severity)) : "");
  const details = element("details", "", element("summary", "", path, ...counts.reverse()));
  details.addEventListener("toggle", () => {
    const left = totals[0] + totals[1] + totals[2] - findings.length;
    const rank = (found) => SEVERITIES.indexOf(found.severity);
    details.append(...findings.sort((a, b) => rank(a) - rank(b)).map(drawFinding));
    if (left || !findings.length) {
      const text = left ? `${plural(left, "more finding")}, not in this page.` : "No findings.";
      details.append(element("p", "finding hint", text));
    }
  }, { once: true });
  return details;
}

function filtered(file, query, isWanted) {
  let findings = file.findings.filter((found) => isWanted(found.rule, found.severity, found.cause));
  let counts = file.counts.filter(([rule, severity, , cause]) => isWanted(rule, severity, cause));
  const isNamed = file.path.toLowerCase().includes(query);
  if (!isNamed) {
    findings = findings.filter((f) => `${f.rule} ${f.message} ${f.id}`.toLowerCase().includes(query));
    counts = findings.map((found) => [found.rule, found.severity, 1]);
  }
  const totals = [0, 0, 0];
  for (const [, severity, count] of counts) totals[SEVERITIES.indexOf(severity)] += count;
  const isShown = counts.length > 0 || (isNamed && !file.counts.length && byId("clean").checked);
  return { path: file.path, findings, totals, isShown };
}

function applyFilters() {
  const [rule, severity] = [byId("rule").value, byId("severity").value];
  const query = byId("search").value.trim().toLowerCase();
  const isChosen = (r, s, c) => !chosen || (r === chosen.rule && s === chosen.severity && c === chosen.cause);
  const isWanted = (r, s, c) => (!rule || r === rule) && (!severity || s === severity) && isChosen(r, s, c);
  ranked = data.files
    .map((file) => filtered(file, query, isWanted))
    .filter((file) => file.isShown)
    .sort((a, b) => a.totals.reduce((order, total, rank) => order || b.totals[rank] - total, 0));
  for (const row of document.querySelectorAll(".row")) row.setAttribute("aria-pressed", row.cause === chosen);
  byId("files").replaceChildren();
  showMore();
}

function showMore() {
  const list = byId("files");
  list.append(...ranked.slice(list.childElementCount, list.childElementCount + PAGE).map(drawFile));
  if (ranked.length === 1) list.firstChild.open = true;
  byId("more").hidden = list.childElementCount === ranked.length;
  const which = chosen ? ` with this cause: ${chosen.cause}` : "";
  byId("matches").textContent = `Showing ${list.childElementCount} of ${plural(ranked.length, "file")}${which}.`;
}

byId("sentence").textContent = data.sentence;
byId("filters").addEventListener("input", ({ target }) => {
  if (target.tagName === "SELECT") chosen = null;
  applyFilters();
});
byId("more").onclick = showMore;
byId("more-causes").onclick = showMoreCauses;
byId("by-cause").hidden = data.causes.length === 0;
byId("rule").append(...Object.keys(data.rules).sort().map((rule) => new Option(rule)));
showMoreCauses();
applyFilters();
