// Draws which documents have which annotations and faults. A column is one document, or in a
// large corpus a run of neighbouring documents, and its colour deepens with the share that has it.
"use strict";

const FIRST_CHART_ROWS = 8;
// In percent. A single document in a long run is still to be seen, and so is a single gap.
const FAINTEST = 30;
const STRONGEST_WITH_GAP = 65;

// `onChoose` gets the `column` that was clicked, and the annotation that its documents `lack`.
function drawChart({ chart, causes, documents }, onChoose) {
  const { columns } = chart;

  function drawRow(label, tone, counts) {
    const lack = tone === "annotation" ? label : null;
    const cells = columns.map((column, index) =>
      drawChartCell(column, counts[index], () => onChoose({ column, lack: counts[index] < column.size ? lack : null })),
    );
    const what = element("span.what", label);
    what.title = what.textContent;
    const others = documents - sum(counts);
    const total =
      lack && others
        ? button("link.total", () => onChoose({ lack }), `${numeral(others)} without`)
        : element("span.total", others ? numeral(sum(counts)) : "all");
    return [what, element(`div.cells.${tone}`, cells), total];
  }

  const annotationRows = chart.annotations.map(({ name, counts }) => drawRow(name, "annotation", counts));
  const causeRows = chart.causes.map(({ id, counts }) => {
    const cause = causes.find((each) => each.id === id);
    return drawRow(prose(cause.cause), cause.severity, counts);
  });
  const severityRows = ["error", "warning"]
    .filter((severity) => chart.severities[severity])
    .map((severity) => drawRow(`Any ${severity}`, severity, chart.severities[severity]));
  const ends = [columns[0].first_name, columns.at(-1).last_name];
  const grid = element(
    "div.card.chart",
    annotationRows.length > 0 && drawChartPart("Annotations", annotationRows),
    causeRows.length > 0 && drawChartPart("Faults", [...severityRows, ...causeRows]),
    element("div.axis.spread", ends.map((name) => element("bdi", name.split(/[/\\]/).at(-1)))),
  );
  const key = element("p.small.soft", `Each column is ${plural(columns[0].size, "document")}.`);
  return element("section.section", element("div.spread", element("h2", "Which documents have what"), key), grid);
}

function drawChartPart(title, rows) {
  const rest = rows.slice(FIRST_CHART_ROWS);
  if (rest.length < 3) return [element("h3", title), rows];
  const more = button("link.more", () => more.replaceWith(...rest.flat()), `${rest.length} more`);
  return [element("h3", title), rows.slice(0, FIRST_CHART_ROWS), more];
}

function drawChartCell(column, count, onClick) {
  const cell = element("span");
  const strength = count === 0 ? 0 : count === column.size ? 100 : FAINTEST + ((STRONGEST_WITH_GAP - FAINTEST) * count) / column.size;
  cell.style.setProperty("--strength", `${strength}%`);
  cell.title = column.size === 1 ? column.first_name : `${count} of ${describeColumn(column)}`;
  cell.addEventListener("click", onClick);
  return cell;
}

function describeColumn({ size, first_name: first, last_name: last }) {
  return size === 1 ? first : `${plural(size, "document")}, from ${first} to ${last}`;
}
