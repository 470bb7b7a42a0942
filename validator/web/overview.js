// The first screen: the progress of the check, and then the verdict, the causes, the chart and
// the documents.
"use strict";

const POLL_MILLISECONDS = 100;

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
  // The verdict must not rest on an old comparison. Short of that, only a quick one is made unasked.
  const isDone = !overview.with_errors && !overview.with_warnings;
  if (overview.is_comparison_stale && !overview.problem && (overview.is_quick || isDone)) {
    return checkAgain(tab, {});
  }

  const documents = drawDocuments(tab);
  showScreen([
    drawVerdict(tab, overview),
    drawNotices(tab, overview),
    overview.causes.length > 0 && drawCauses(tab, overview),
    overview.commands.length > 0 && drawCommands(overview.commands),
    overview.documents > 1 && drawChart(overview, documents.showOnly),
    overview.documents > 0 && documents.view,
  ]);
}

async function checkAgain(tab, parameters) {
  await post(`tabs/${tab.id}/check`, parameters);
  await showRoute();
}

function drawProgress() {
  const words = element("p.soft");
  const bar = element("progress");
  const view = element("section.verdict", element("h1", "Checking the documents\u2026"), words, bar);
  function update({ progress: { done, total } }) {
    const count = total ? `${numeral(done)} of ${numeral(total)}` : numeral(done);
    words.textContent = `${count} done.`;
    if (total > 1) bar.value = done / total;
  }
  return { view, update };
}

function drawVerdict(tab, overview) {
  const firstCause = overview.causes.find(({ id }) => id);
  const start = firstCause && button("button.primary", () => reviewCause(tab, firstCause), "Start the review");
  const actions = element(
    "div.group",
    overview.can_undo && undoButton(tab),
    tab.is_upload && downloadLink(tab),
    (!tab.is_upload || overview.is_comparison_stale) && button("button", () => checkAgain(tab, { news: 1 }), "Check again"),
    start,
  );
  const headline = overview.problem ? "The check did not finish." : verdictSentence(overview);
  const known = overview.baselined > 0 && ` The baseline knows ${plural(overview.baselined, "more fault")}.`;
  const words = element("div", element("h1", headline), element("p.soft", overview.sentence, known));
  return element("section.verdict", element("div.spread", words, actions), drawShares(overview));
}

function drawNotices(tab, overview) {
  const { problem, notices, not_followed: links, news, outdated, is_upgrading: isUpgrading } = overview;
  const upgrade = button(
    "link",
    () => checkAgain(tab, { upgrade: !isUpgrading }),
    isUpgrading ? "Leave their versions as they are" : "Review the upgrade",
  );
  const others = links.length > 1 ? ` and ${numeral(links.length - 1)} more` : "";
  const older = `${plural(outdated, "document")} ${outdated === 1 ? "is" : "are"} older than FoLiA 2.5. `;
  return [
    problem && element("p.notice.error", problem),
    news && drawNews(tab, news),
    notices.map((notice) => element("p.notice.warning", withInvisibles(notice))),
    links.length > 0 &&
      element("p.notice.warning", `Links that lead out of the given paths are not checked: ${links[0]}${others}.`),
    overview.is_comparison_stale &&
      element("p.notice.note", "Faults between documents may have come or gone with your changes. Check again to see."),
    outdated > 0 && element("p.notice.note", older, upgrade),
  ];
}

function reviewCause(tab, cause) {
  return go({ tab: tab.id, cause: cause.id, position: 0 });
}

function drawCauses(tab, { causes, cause_count: count }) {
  const unlisted = count - causes.length;
  const list = element("div.card.list");
  list.id = "causes";
  const draw = (cause) => Object.assign(drawCause(cause, () => reviewCause(tab, cause)), { disabled: !cause.id });
  fillGradually(list, causes, draw, { first: FIRST_CAUSES, noun: "cause" });
  const rest = unlisted > 0 && element("p.small.soft", `${plural(unlisted, "smaller cause")} will be listed when these are gone.`);
  return element("section.section", element("div.spread", element("h2", "What is wrong"), rest), list);
}

function drawCommands(commands) {
  const heading = element("h2", "To repeat your decisions in the terminal");
  return element("section.section", heading, element("code.command.lines", commands.join("\n")));
}

// The list of documents comes from the server page by page, since a corpus can be very large.
function drawDocuments(tab) {
  const list = element("div.card.list");
  list.id = "documents";
  const search = element("input.small");
  Object.assign(search, { type: "search", placeholder: "Find by name", ariaLabel: "Find by name" });
  const heading = element("div.group");
  const view = element("section.section", element("div.spread", heading, search), list);
  let only = {};
  let newestRequest = 0;

  async function load(skip = 0) {
    const thisRequest = ++newestRequest;
    const wanted = { search: search.value, first: only.column?.first, size: only.column?.size, lacks: only.lack, skip };
    const { documents, total } = await get(`tabs/${tab.id}/documents`, wanted);
    if (thisRequest !== newestRequest) return;
    const shown = skip + documents.length;
    fill(
      list,
      [...list.children].slice(0, skip),
      documents.map((each) => drawDocument(tab, each, only.lack)),
      shown < total && button("row.link", () => load(shown), plural(total - shown, "more document")),
      total === 0 && element("p.row.soft", "No document has such a name."),
    );
  }

  async function showOnly({ column, lack }) {
    only = { column, lack };
    const words = ["Documents", column && " in this column", lack && ` without ${lack}`];
    fill(heading, element("h2", words), (column || lack) && button("link.small", () => showOnly({}), "Show all"));
    await load();
    if (column || lack) view.scrollIntoView({ behavior: "smooth", block: "nearest" });
  }

  search.addEventListener("input", () => load());
  showOnly({});
  return { view, showOnly };
}

// A document opens on its faults. If it has none, or was sought for what it lacks, on its text.
function drawDocument(tab, { number, name, counts, annotations }, isForReading) {
  const position = counts.some(Boolean) && !isForReading ? 0 : null;
  const open = () => go({ tab: tab.id, document: number, position });
  const row = button("row", open, drawWorstDot(counts), element("bdi.what.name", withInvisibles(name)), drawCounts(counts));
  row.title = annotations.join(", ");
  return row;
}
