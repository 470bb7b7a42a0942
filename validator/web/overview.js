// The first screen: the progress of the check, and then the verdict, the causes, the chart and
// the documents.
"use strict";

const POLL_MILLISECONDS = 200;

async function showOverview(tab, signal) {
  let overview = await get(`tabs/${tab.id}/overview`);
  const progress = drawProgress();
  while (overview.progress && !signal.aborted) {
    if (!progress.view.isConnected) showScreen(progress.view);
    progress.update(overview);
    await pause(POLL_MILLISECONDS);
    overview = await get(`tabs/${tab.id}/overview`);
  }
  if (signal.aborted) return;

  const documents = drawDocuments(tab);
  showScreen([
    drawVerdict(tab, overview),
    drawNotices(overview),
    overview.causes.length > 0 && drawCauses(tab, overview),
    overview.documents > 1 && drawChart(overview, documents.showColumn),
    overview.documents > 0 && documents.view,
  ]);
}

function drawProgress() {
  const words = element("p.soft");
  const bar = element("progress");
  const view = element("section.verdict", element("h1", "Checking the documents\u2026"), words, bar);
  function update({ progress: { done, total }, with_errors: withErrors }) {
    const count = total ? `${numeral(done)} of ${numeral(total)}` : numeral(done);
    words.textContent = `${count} done${withErrors ? `, ${numeral(withErrors)} with errors` : ""}.`;
    if (total > 1) bar.value = done / total;
  }
  return { view, update };
}

function drawVerdict(tab, overview) {
  const [firstCause] = overview.causes;
  const start = firstCause && button("button.primary", () => reviewCause(tab, firstCause), "Start the review");
  const checkAgain = async () => {
    await post(`tabs/${tab.id}/check`);
    await showRoute();
  };
  const actions = element(
    "div.group",
    overview.can_undo && undoButton(tab),
    tab.is_upload ? downloadLink(tab) : button("button", checkAgain, "Check again"),
    start,
  );
  const headline = overview.problem ? "The check did not finish." : verdictSentence(overview);
  const words = element("div", element("h1", headline), element("p.soft", countsSentence(overview)));
  return element("section.verdict", element("div.spread", words, actions), drawShares(overview));
}

function countsSentence({ documents, places, cause_count: causes, fixable, baselined }) {
  const sentences = [];
  if (places) sentences.push(`${plural(causes, "cause")}, in ${plural(places, "place")}.`);
  else if (documents) sentences.push("There is nothing to review.");
  if (fixable) sentences.push(`${numeral(fixable)} can be repaired here.`);
  if (baselined) sentences.push(`The baseline knows ${plural(baselined, places ? "other" : "fault")}.`);
  return sentences.join(" ");
}

function drawNotices({ problem, not_followed: links }) {
  const others = links.length > 1 ? ` and ${numeral(links.length - 1)} more` : "";
  return [
    problem && element("p.notice.error", problem),
    links.length > 0 &&
      element("p.notice.warning", `Links that lead out of the given paths are not checked: ${links[0]}${others}.`),
  ];
}

function reviewCause(tab, cause) {
  return go({ tab: tab.id, cause: cause.id, position: 0 });
}

function drawCauses(tab, { causes }) {
  const list = element("div.card.list");
  list.id = "causes";
  const draw = (cause) => drawCause(cause, () => reviewCause(tab, cause));
  fillGradually(list, causes, draw, { first: FIRST_CAUSES, noun: "cause" });
  return element("section.section", element("h2", "What is wrong"), list);
}

// The list of documents comes from the server page by page, since a corpus can be very large.
function drawDocuments(tab) {
  const list = element("div.card.list");
  list.id = "documents";
  const search = element("input.small");
  Object.assign(search, { type: "search", placeholder: "Find by name", ariaLabel: "Find by name" });
  const heading = element("div.group");
  const view = element("section.section", element("div.spread", heading, search), list);
  let column = null;
  let newestRequest = 0;

  async function load(skip = 0) {
    const thisRequest = ++newestRequest;
    const wanted = { search: search.value, first: column?.first, size: column?.size, skip };
    const { documents, total } = await get(`tabs/${tab.id}/documents`, wanted);
    if (thisRequest !== newestRequest) return;
    const shown = skip + documents.length;
    fill(
      list,
      [...list.children].slice(0, skip),
      documents.map((each) => drawDocument(tab, each)),
      shown < total && button("row.link", () => load(shown), plural(total - shown, "more document")),
      total === 0 && element("p.row.soft", "No document has such a name."),
    );
  }

  async function showColumn(chosen) {
    column = chosen;
    const showAll = column && button("link.small", () => showColumn(null), "Show all");
    fill(heading, element("h2", column ? "Documents in this column" : "Documents"), showAll);
    await load();
    if (column) view.scrollIntoView({ behavior: "smooth", block: "nearest" });
  }

  search.addEventListener("input", () => load());
  showColumn(null);
  return { view, showColumn };
}

function drawDocument(tab, { number, name, counts, annotations }) {
  const review = () => go({ tab: tab.id, document: number, position: 0 });
  const row = button("row", review, drawWorstDot(counts), element("bdi.what.name", name), drawCounts(counts));
  row.disabled = !counts.some(Boolean);
  row.title = annotations.join(", ");
  return row;
}
