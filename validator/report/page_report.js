// The HTML report: the causes, and a list of documents that can be filtered.
"use strict";

const FIRST_FILES = 100;
const data = JSON.parse(byId("data").textContent);
const leftOut = sum(data.files.map((file) => sum(file.causes.map(({ count }) => count)) - file.findings.length));
let chosenCause = null;

function chooseCause(cause) {
  chosenCause = chosenCause === cause ? null : cause;
  for (const id of ["rule", "severity", "search"]) byId(id).value = "";
  showFiles();
  if (chosenCause) byId("by-file").scrollIntoView();
}

function drawChosenCause(cause) {
  const showAll = button("link.small", () => chooseCause(cause), "Show all causes");
  return [
    element("div.spread", element("h2", prose(cause.cause)), showAll),
    element("p.soft", prose(data.rules[cause.rule])),
    cause.commands.map(({ label, command }) => [element("p.small.soft", label), element("code.command", command)]),
  ];
}

function drawFinding(fault) {
  const flags = fault.is_fix_safe ? "--fix" : "--fix --unsafe-fixes";
  const repair = [prose(fault.fix ?? ""), ", with ", element("code", flags), "."];
  const extra = fault.fix && element("p.remarks.small.soft", element("span.pill.good", "repair"), " ", repair);
  return drawFault(fault, { extra });
}

function drawFile({ path, findings, counts }) {
  const name = element("bdi.what.name", path);
  const details = element("details", element("summary.row", drawWorstDot(counts), name, drawCounts(counts)));
  const drawFindings = () => {
    const rank = (fault) => SEVERITIES.indexOf(fault.severity);
    details.append(...findings.toSorted((a, b) => rank(a) - rank(b)).map(drawFinding));
    const left = sum(counts) - findings.length;
    if (left > 0) details.append(element("p.soft", `This report leaves out ${plural(left, "more finding")}.`));
  };
  details.addEventListener("toggle", drawFindings, { once: true });
  return details;
}

function isWanted({ rule, severity, cause }) {
  const wanted = chosenCause ?? { rule: byId("rule").value, severity: byId("severity").value };
  return (
    (!wanted.rule || wanted.rule === rule) &&
    (!wanted.severity || wanted.severity === severity) &&
    (!wanted.cause || wanted.cause === cause)
  );
}

// Return the file with only the findings that pass the filters, or null if it is not to be shown.
function filtered(file, query) {
  const hasQuery = (...texts) => texts.join(" ").toLowerCase().includes(query);
  // The causes count the findings that were left out too, so they are asked first.
  const isFoundByCause = ({ rule, cause }) => hasQuery(file.path, rule, cause);
  const findings = file.findings.filter(
    (fault) => isWanted(fault) && (isFoundByCause(fault) || hasQuery(fault.place.message, fault.element_id)),
  );
  const causes = file.causes.filter((cause) => isWanted(cause) && isFoundByCause(cause));
  const counts = [0, 0, 0];
  for (const { severity, count = 1 } of [...causes, ...findings.filter((fault) => !isFoundByCause(fault))]) {
    counts[SEVERITIES.indexOf(severity)] += count;
  }
  const isWantedClean = hasQuery(file.path) && file.causes.length === 0 && byId("clean").checked;
  return counts.some(Boolean) || isWantedClean ? { path: file.path, findings, counts } : null;
}

function worstFirst(a, b) {
  return a.counts.reduce((order, count, rank) => order || b.counts[rank] - count, 0);
}

function showFiles() {
  const query = byId("search").value.trim().toLowerCase();
  const files = data.files.map((file) => filtered(file, query)).filter(Boolean).sort(worstFirst);
  fillGradually(byId("files"), files, drawFile, { first: FIRST_FILES, noun: "document" });
  byId("files").hidden = files.length === 0;
  if (files.length === 1 || (chosenCause && files.length > 0)) byId("files").firstChild.open = true;
  const matches = files.length ? `${plural(files.length, "document")}, the worst first.` : "No document matches.";
  const unsearched =
    ` This report leaves out ${plural(leftOut, "finding")}, whose messages and IDs cannot be searched.` +
    " The report of --format json has them.";
  fill(byId("matches"), matches, query && leftOut > 0 && unsearched);
  byId("chosen").hidden = !chosenCause;
  fill(byId("chosen"), chosenCause && drawChosenCause(chosenCause));
}

function showReport() {
  fill(
    byId("verdict"),
    element("h1", verdictSentence(data.verdict)),
    element("p.soft", data.verdict.sentence),
    drawShares(data.verdict),
  );
  const draw = (cause) => drawCause(cause, chooseCause);
  fillGradually(byId("causes"), data.causes, draw, { first: FIRST_CAUSES, noun: "cause" });
  byId("fix-advice").textContent = data.fix_advice ?? "";
  byId("by-cause").hidden = data.causes.length === 0;
  byId("clean").checked = data.causes.length === 0;
  byId("rule").append(...Object.keys(data.rules).sort().map((rule) => new Option(rule)));
  byId("filters").addEventListener("input", ({ target }) => {
    if (target.tagName === "SELECT") chosenCause = null;
    showFiles();
  });
  showFiles();
}

showReport();
