// The part of the HTML report that says what it covers: the checks, the files, and their contents.
"use strict";

function drawAnnotations(annotations) {
  const row = (tag, type, set, count) =>
    element("tr", element(tag, type), element(`${tag}.name`, set), element(`${tag}.count`, count));
  return element(
    "table.small",
    row("th", "Annotation type", "Set", "Count"),
    annotations.map(({ type, set, count }) => row("td", type, set, numeral(count))),
  );
}

function sizeOf({ words, sentences }) {
  return `${plural(words, "word")}, ${plural(sentences, "sentence")}`;
}

function drawContents({ path, inventory }) {
  const version = inventory.folia_version ? `FoLiA ${inventory.folia_version}, ` : "";
  const checksum = element("code.checksum.soft", inventory.sha256);
  const summary = element(
    "summary.row",
    element("span.what", element("bdi.name", path), checksum),
    element("span.amount", version + sizeOf(inventory)),
  );
  return element("details", summary, element("div", drawAnnotations(inventory.annotations)));
}

function drawListSection(id, title, remark, items, draw, ...others) {
  const list = element("div.card.list");
  fillGradually(list, items, draw, { first: 20, noun: "file" });
  const heading = element("div.spread", element("h2", title), element("p.small.soft", remark));
  return Object.assign(element("section.section", heading, others, list), { id });
}

function showCoverage({ files, coverage, inventory, verdict }) {
  const heading = byId("verdict").firstChild;
  if (coverage.has_compared && verdict.documents === 0) fill(heading, "No document had to be checked again.");
  heading.nextSibling.after(...coverage.lines.map((line) => element("p.coverage", withInvisibles(line))));
  const main = document.querySelector("main");
  if (coverage.skipped.length > 0) {
    const draw = (path) => element("div.row", element("bdi.name", path));
    main.append(drawListSection("skipped", "Skipped", "These are not FoLiA documents.", coverage.skipped, draw));
  }
  if (inventory) {
    const counted = files.filter((file) => file.inventory);
    const remark = `Taken at ${inventory.date}. Each file has its SHA-256.`;
    const total = element("p", `In all ${plural(inventory.files, "file")}, ${sizeOf(inventory)}.`);
    const totals = element("div.card.totals", total, drawAnnotations(inventory.annotations));
    main.append(drawListSection("inventory", "Inventory", remark, counted, drawContents, totals));
  }
}

showCoverage(data);
