// Shows the faults one at a time, and passes the user's decisions on to the server.
"use strict";

const visitedCauses = new Set();
let isDeciding = false;

async function showFault(tab, route, signal) {
  const cursor = { cause: route.cause, document: route.document, position: route.position };
  const answer = await get(`tabs/${tab.id}/fault`, cursor);
  if (signal.aborted) return;
  visitedCauses.add(`${tab.id} ${route.cause}`);
  if (!answer.fault) {
    await (answer.is_checking ? go({ tab: tab.id }, { replace: true }) : showEnd(tab, route, answer, signal));
    return;
  }

  const { fault } = answer;
  // With the revision and the index, the server can tell that this is still the same fault.
  const shown = { ...cursor, revision: answer.revision, index: answer.index };
  const pendingRepair = fault.fix && drawRepair(fault, null);
  const view = drawFault(fault, {
    path: answer.path,
    actions: drawDocumentLinks(tab, route, answer, shown),
    extra: [answer.problem && element("p.notice.warning", answer.problem), pendingRepair],
  });
  const actions = drawDecisions(tab, answer, shown);
  showScreen([drawStepping(route, answer), view], Object.values(actions));

  // Asking for the next fault makes the server read its document ahead of time.
  get(`tabs/${tab.id}/fault`, { ...cursor, position: cursor.position + 1 }).catch(() => {});
  if (pendingRepair) showRepair(tab, answer, shown, { pendingRepair, actions, signal });
}

// A repair can be accepted only once its result is on the screen.
async function showRepair(tab, answer, shown, { pendingRepair, actions, signal }) {
  const preview = await loadPreview(tab, shown, signal);
  if (signal.aborted) return;
  const card = drawRepair(answer.fault, preview);
  pendingRepair.replaceWith(card);
  if (answer.why_no_repair) card.append(element("p.notice.warning", answer.why_no_repair));
  if (preview.refusal || answer.why_no_repair) return;
  actions.accept.disabled = false;
  if (actions.acceptAll) actions.acceptAll.disabled = false;
}

function drawStepping(route, { total, fault, path, is_skipped: isSkipped }) {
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
  return element(
    "nav.stepping.spread",
    withKey(button("link", () => go({ tab: route.tab }), "\u2190 Overview"), "Escape", { label: "" }),
    element("span.subject", fault && (route.cause ? prose(fault.cause) : element("bdi", path))),
    element("div.group", isSkipped && element("span.pill", "skipped"), position, previous, next),
  );
}

function drawDocumentLinks(tab, route, answer, shown) {
  const showAll = () => go({ tab: tab.id, document: answer.document, position: 0 });
  const checkAgain = () =>
    decide(tab, async () => {
      tell("Checking again\u2026", { stays: true });
      await post(`tabs/${tab.id}/check`, shown);
      return { message: "", cursor: route };
    });
  const hasOthers = route.document === null && answer.faults_in_document > 1;
  return [
    hasOthers && [" \u00b7 ", button("link", showAll, `its ${plural(answer.faults_in_document, "fault")}`)],
    !tab.is_upload && [" \u00b7 ", button("link", checkAgain, "check again")],
  ];
}

function drawDecisions(tab, answer, shown) {
  function decision(name, classes, label, key, keyLabel = key) {
    const send = () => post(`tabs/${tab.id}/${name}`, shown);
    return withKey(button(classes, () => decide(tab, send), label), key, { label: keyLabel });
  }

  const actions = {};
  if (answer.fault.fix) {
    actions.accept = decision("accept", "button.primary", "Accept", "A");
    actions.accept.disabled = true;
  }
  actions.skip = decision("skip", answer.fault.fix ? "button" : "button.primary", "Skip", "S");
  if (answer.fault.fix && answer.fixes_of_cause > 1) {
    const label = `Accept all ${answer.has_skipped ? "but the skipped" : numeral(answer.fixes_of_cause)}`;
    actions.acceptAll = decision("accept-all", "button", label, "Shift+A", "Shift A");
    actions.acceptAll.title = "Repair this cause in all documents, except where you have skipped it.";
    actions.acceptAll.disabled = true;
  }
  if (!tab.is_upload) {
    actions.isRight = decision("is-right", "button", "This is right", "R");
    actions.isRight.title = answer.why_no_baseline ?? "Add it to the baseline, so that it is not reported again.";
  }
  actions.undo = undoButton(tab);
  actions.undo.disabled = !answer.can_undo;
  return actions;
}

function undoButton(tab) {
  return withKey(button("button.undo", () => decide(tab, () => post(`tabs/${tab.id}/undo`)), "Undo"), "U");
}

// `send` makes the request. Its answer has a message, and says which fault to show next.
async function decide(tab, send) {
  if (isDeciding) return;
  isDeciding = true;
  const { signal } = visit;
  const timer = setInterval(() => tellProgress(tab), 1000);
  try {
    const { message, cursor } = await send().finally(() => clearInterval(timer));
    if (!signal.aborted) await go({ ...cursor, tab: tab.id }, { replace: currentRoute().position !== null });
    tell(message);
  } finally {
    isDeciding = false;
  }
}

async function tellProgress(tab) {
  const { progress } = await get(`tabs/${tab.id}/overview`);
  if (!progress?.total || !isDeciding) return;
  tell(`${numeral(progress.done)} of ${plural(progress.total, "document")} done\u2026`, { stays: true });
}

// After the last fault, offer the next cause that the user has not seen.
async function showEnd(tab, route, answer, signal) {
  const { causes } = await get(`tabs/${tab.id}/overview`);
  if (signal.aborted) return;
  const nextCause = causes.find(({ id }) => !visitedCauses.has(`${tab.id} ${id}`));
  const subject = route.cause ? "this cause" : "this document";
  const onward = nextCause
    ? button("button.primary", () => reviewCause(tab, nextCause), "Go to the next cause")
    : button("button.primary", () => go({ tab: tab.id }), "Back to the overview");
  const end = element(
    "section.empty",
    element("h1", answer.total ? `You have seen all of ${subject}.` : `Nothing is left of ${subject}.`),
    answer.total > 0 && element("p.soft", `${plural(answer.total, "fault")} left as ${answer.total === 1 ? "it was" : "they were"}.`),
    nextCause && element("p.soft", "Next: ", prose(nextCause.cause)),
    element("div.group", answer.can_undo && undoButton(tab), tab.is_upload && downloadLink(tab), onward),
  );
  showScreen([drawStepping({ ...route, position: answer.total }, answer), end]);
  onward.focus();
}
