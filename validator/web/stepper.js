// Shows the faults one at a time, and passes the user's decisions on to the server.
"use strict";

// After a decision, the next fault has to be on the screen for this long before it can be decided.
// So a double click, or a key that is pressed twice, does not decide what the user has not seen.
const SETTLING_MILLISECONDS = 500;
const visitedCauses = new Set();
let isDeciding = false;
let hasJustChanged = false;

async function showFault(tab, route, signal) {
  const cursor = { cause: route.cause, document: route.document, position: route.position };
  const answer = await get(`tabs/${tab.id}/fault`, cursor);
  if (signal.aborted) return;
  visitedCauses.add(`${tab.id} ${route.cause}`);
  if (!answer.fault) {
    await (answer.is_checking ? go({ tab: tab.id }, { replace: true }) : showEnd(tab, route, answer, signal));
    return;
  }

  // With the revision and the index, the server can tell that this is still the same fault.
  const shown = { ...cursor, revision: answer.revision, index: answer.index };
  const settled = hasJustChanged ? pause(SETTLING_MILLISECONDS) : Promise.resolve();
  const decisions = drawDecisions(tab, answer, shown, settled);
  const gate = answer.is_strict ? "This warning fails your --strict gate." : "It would fail a --strict gate.";
  const view = drawFault(answer.fault, {
    path: answer.path,
    remark: answer.fault.severity === "warning" && element("span.pill.gate", gate),
    actions: drawDocumentLinks(tab, route, answer, shown),
    extra: [
      answer.problem && element("p.notice.warning", answer.problem),
      drawWays(tab, answer, shown, { signal, settled, onChange: decisions.offer }),
      answer.ways.length === 0 && element("p.remarks.small.soft", "This has to be mended by hand, or after another fault."),
    ],
  });
  showScreen([drawStepping(tab, route, answer, shown), view], decisions.buttons);

  // Asking for the next fault makes the server read its document ahead of time.
  get(`tabs/${tab.id}/fault`, { ...cursor, position: cursor.position + 1 }).catch(() => {});
}

function drawStepping(tab, route, { total, fault, path, is_skipped: isSkipped }, shown = null) {
  // The position comes from the address, so that quick steps add up before any has been drawn.
  const step = (by) => {
    const position = Math.min(Math.max(currentRoute().position + by, 0), total);
    return go({ ...route, position }, { replace: true });
  };
  const previous = withKey(button("button", () => step(-1), "\u2039"), "ArrowLeft", { label: "", repeats: true });
  const next = withKey(button("button", () => step(1), "\u203a"), "ArrowRight", { label: "", repeats: true });
  Object.assign(previous, { ariaLabel: "Previous fault", disabled: route.position === 0 || total === 0 });
  Object.assign(next, { ariaLabel: "Next fault", disabled: !fault });
  const position = element("span.soft", fault && `${numeral(route.position + 1)} of ${numeral(total)}`);
  position.id = "position";
  const takeBack = button("link.small", () => decide(tab, "skip", { ...shown, back: 1 }), "take back");
  return element(
    "nav.stepping.spread",
    drawOverviewLink(tab),
    element("span.subject", fault && (route.cause ? prose(fault.cause) : element("bdi", path))),
    element("div.group", isSkipped && [element("span.pill", "skipped"), takeBack], position, previous, next),
  );
}

function drawDocumentLinks(tab, route, answer, shown) {
  const open = (position) => () => go({ tab: tab.id, document: answer.document, position });
  const hasOthers = route.document === null && answer.faults_in_document > 1;
  const links = [
    hasOthers && button("link", open(0), `its ${plural(answer.faults_in_document, "fault")}`),
    button("link", open(null), "its text"),
    !tab.is_upload && button("link", () => decide(tab, "check", shown), "check again"),
  ];
  return links.filter(Boolean).map((link) => [" \u00b7 ", link]);
}

// The buttons are the same for every fault, and after the last one, so that none of them moves.
// `offer` takes the way that can be accepted now, or null.
function drawDecisions(tab, answer, shown = null, settled = null) {
  let way = null;
  function decision(name, classes, label, key, keyLabel = key) {
    const send = () => decide(tab, name, { ...shown, way: way?.name, value: way?.value });
    const made = withKey(button(classes, send, element("span", label)), key, { label: keyLabel });
    return Object.assign(made, { disabled: true });
  }

  const accept = decision("accept", "button.primary", "Accept", "A");
  const skip = decision("skip", "button", "Skip", "S");
  const isRight = decision("is-right", "button", "This is right", "R");
  const acceptAll = decision("accept-all", "button", "Accept all", "Shift+A", "Shift A");
  const undo = Object.assign(undoButton(tab), { disabled: !answer.can_undo });
  // Under a tall sentence, the picked way may be out of sight.
  const caption = button("caption.small.soft", () => document.querySelector(".picked")?.scrollIntoView({ block: "nearest" }));
  skip.disabled = !shown;
  isRight.title = answer.why_no_baseline ?? "Add it to the baseline, so that it is not reported again.";
  acceptAll.title = "Do this for the whole cause in all documents, except where you have skipped it.";
  settled?.then(() => (isRight.disabled = false));

  function offer(ready) {
    way = ready;
    fill(caption, way && prose(way.description));
    accept.disabled = !way;
    acceptAll.disabled = !way?.count;
    const extent = !way?.count ? "" : way.skipped ? " but the skipped" : ` ${numeral(way.count)}`;
    acceptAll.firstChild.textContent = `Accept all${extent}`;
  }
  return { buttons: [accept, skip, !tab.is_upload && isRight, acceptAll, caption, undo], offer };
}

function undoButton(tab) {
  return withKey(button("button.undo", () => decide(tab, "undo"), "Undo"), "U");
}

// The server's answer has a message, and says which fault to show next.
async function decide(tab, name, parameters = {}) {
  if (isDeciding) return;
  isDeciding = true;
  tell("");
  const { signal } = visit;
  const timer = setInterval(() => tellProgress(tab), 1000);
  try {
    const answer = await post(`tabs/${tab.id}/${name}`, parameters).finally(() => clearInterval(timer));
    hasJustChanged = ["accept", "accept-all", "is-right"].includes(name);
    if (!signal.aborted) await go({ ...answer.cursor, tab: tab.id }, { replace: currentRoute().position !== null });
    if (answer.news) document.querySelector(".stepping")?.after(drawNews(tab, answer.news));
    tell(answer.message);
  } catch (error) {
    if (!error.anyway) throw error;
    const anyway = button("button", () => decide(tab, name, { ...parameters, anyway: 1 }), error.anyway);
    tell([error.message, " ", anyway], { isProblem: true });
    anyway.focus();
  } finally {
    isDeciding = false;
    hasJustChanged = false;
  }
}

async function tellProgress(tab) {
  const { progress } = await get(`tabs/${tab.id}/overview`);
  const words = progress?.total ? `${numeral(progress.done)} of ${plural(progress.total, "document")} done` : "Working";
  if (isDeciding && byId("status").className !== "error") tell(`${words}\u2026`, { stays: true });
}

// After the last fault, offer the next cause that the user has not seen.
async function showEnd(tab, route, answer, signal) {
  const { command } = answer;
  const { causes = [] } = await get(`tabs/${tab.id}/overview`);
  if (signal.aborted) return;
  const nextCause = causes.find(({ id }) => id && !visitedCauses.has(`${tab.id} ${id}`));
  const subject = route.cause ? "this cause" : "this document";
  const onward = nextCause
    ? button("button.primary", () => reviewCause(tab, nextCause), "Go to the next cause")
    : button("button.primary", () => go({ tab: tab.id }), "Back to the overview");
  const end = element(
    "section.empty",
    element("h1", answer.total ? `You have seen all of ${subject}.` : `Nothing is left of ${subject}.`),
    answer.total > 0 && element("p.soft", `${plural(answer.total, "fault")} left as ${answer.total === 1 ? "it was" : "they were"}.`),
    command && [element("p.small.soft", "To repeat your decision in the terminal:"), element("code.command", command)],
    nextCause && element("p.soft", "Next: ", prose(nextCause.cause)),
    element("div.group", tab.is_upload && downloadLink(tab), onward),
  );
  showScreen([drawStepping(tab, { ...route, position: answer.total }, answer), end], drawDecisions(tab, answer).buttons);
  onward.focus();
}
