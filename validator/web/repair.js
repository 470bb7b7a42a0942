// Shows what a repair would change, before the user decides on it.
"use strict";

let previewQueue = Promise.resolve();

// Working out a repair re-checks the whole document. So only one is asked for at a time, and
// none for a fault that the user has passed in the meantime. Then the result is null.
function loadPreview(tab, shown, signal) {
  const load = () => (signal.aborted ? null : get(`tabs/${tab.id}/preview`, shown));
  previewQueue = previewQueue.then(load).catch((error) => ({ refusal: error.message }));
  return previewQueue;
}

// Without a preview, the card says that it is on its way.
function drawRepair(fault, preview) {
  const kind = fault.is_fix_safe
    ? element("span.pill.good", "safe repair")
    : element("span.pill.warning", "likely repair");
  kind.title = fault.is_fix_safe ? "The document allows only this reading." : "This is a guess. Please check it.";
  const caption = element("div.group", kind, element("h3", prose(fault.fix)));
  if (!preview || preview.refusal) {
    const words = element("p.soft", preview?.refusal ?? "Working out the result\u2026");
    return addClasses(drawCard(caption, words, null), "repair", preview && "refused");
  }

  const after = preview.sentence && drawRepairedSentence(preview);
  return addClasses(drawCard(caption, after, drawChanges(preview)), "repair", "ready");
}

// The sentence is on the screen already, so this leaves out much of what stays the same.
// Return null if nothing would be left.
function drawRepairedSentence({ sentence, changed_texts: texts, is_all_in_sentence: isAll }) {
  const changed = { ...sentence, ...nearMarks(sentence), texts: [] };
  const showsWords = [...changed.words, ...changed.arcs, ...changed.spans].some(({ mark }) => mark);
  if (!showsWords && texts.length === 0) return null;
  return element(
    "div.sentence",
    texts.map((text) => drawAlignment(text)),
    showsWords && drawWords(changed, "after"),
    !isAll && element("p.small.soft", "The repair also changes other places. The XML shows them."),
  );
}

function drawChanges({ hunks, more_hunks: more }) {
  const signed = (lines, sign) => lines.map((line, index) => ({ ...line, sign: index ? "" : sign }));
  return element(
    "div.error", // What is taken out is red, whatever the severity of the fault.
    hunks.map(({ before, after }) => drawXml([...signed(before, "before"), ...signed(after, "after")])),
    more > 0 && element("p.remarks.small.soft", `It makes ${plural(more, "more change")} in this document.`),
  );
}
