// Draws the first screen: the verdict on the corpus, and the causes of its faults.
"use strict";

const FIRST_CAUSES = 8;

function verdictSentence({ documents, with_errors: withErrors, with_warnings: withWarnings, is_strict: isStrict }) {
  if (documents === 0) return "No FoLiA document was found.";
  if (isStrict && withWarnings && !withErrors) {
    return `The warnings of ${plural(withWarnings, "document")} fail --strict.`;
  }
  if (documents === 1) {
    if (withErrors) return "The document has errors.";
    return withWarnings ? "The document is valid, with warnings." : "The document is valid.";
  }
  if (withErrors === documents) return `All ${numeral(documents)} documents have errors.`;
  if (withErrors === 0) return `All ${numeral(documents)} documents are valid.`;
  const verb = withErrors === 1 ? "has" : "have";
  return `${numeral(withErrors)} of ${numeral(documents)} documents ${verb} errors.`;
}

// A bar that divides the documents by their worst fault.
function drawShares({ documents, with_errors: withErrors, with_warnings: withWarnings }) {
  if (documents < 2) return [];
  const shares = [
    { tone: "error", count: withErrors, words: "with errors" },
    { tone: "warning", count: withWarnings, words: "valid, with warnings" },
    { tone: "good", count: documents - withErrors - withWarnings, words: "valid" },
  ].filter(({ count }) => count > 0);
  const parts = shares.map(({ tone, count }) => {
    const part = element(`div.${tone}`);
    part.style.flexGrow = count;
    return part;
  });
  const legend = shares.map(({ tone, count, words }) =>
    element("span", element(`span.dot.${tone}`), `${numeral(count)} ${words}`),
  );
  return [element("div.shares", parts), element("div.legend.group.small.soft", legend)];
}

function drawCause(cause, onChoose) {
  const dot = element(`span.dot.${cause.severity}`);
  dot.role = "img";
  dot.ariaLabel = cause.severity;
  const row = button(
    "row.cause",
    () => onChoose(cause),
    dot,
    element("span.what", prose(cause.cause)),
    cause.fixable > 0 && element("span.pill.good", repairableWords(cause)),
    cause.fixable < cause.places && cause.choices?.length > 0 && element("span.pill.related", "your choice"),
    element("span.amount", `${plural(cause.places, "place")} in ${plural(cause.files, "document")}`),
  );
  row.title = `${cause.severity}: ${cause.rule}`;
  return row;
}

function repairableWords({ fixable, places }) {
  return fixable >= places ? "repairable" : `${numeral(fixable)} repairable`;
}

// `counts` has the number of errors, of warnings and of notes in a document.
function drawCounts(counts) {
  const pills = SEVERITIES.map(
    (severity, rank) => counts[rank] > 0 && element(`span.pill.${severity}`, plural(counts[rank], severity)),
  );
  return element("span.group", counts.some(Boolean) ? pills : element("span.amount", "no faults"));
}

function drawWorstDot(counts) {
  return element(`span.dot.${SEVERITIES[counts.findIndex(Boolean)] ?? "good"}`);
}
