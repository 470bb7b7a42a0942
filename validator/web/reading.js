// Shows the sentences of a document with their annotations, whether or not it has faults.
"use strict";

async function showText(tab, route, signal) {
  const answer = await get(`tabs/${tab.id}/sentences`, { document: route.document, first: route.first });
  if (signal.aborted) return;
  const { name, counts, annotations, sentences, next } = answer;
  const toFaults = () => go({ tab: tab.id, document: route.document, position: 0 });
  const drawOne = (sentence) =>
    element("section.card.reading", element("p.small.soft", element("bdi", sentence.id)), drawSentence(sentence));
  showScreen([
    element(
      "nav.stepping.spread",
      drawOverviewLink(tab),
      counts.some(Boolean) ? button("link", toFaults, drawCounts(counts)) : drawCounts(counts),
    ),
    element("h2.message", element("bdi.name", withInvisibles(name))),
    element("p.soft", `Its annotations: ${annotations.join(", ") || "none"}.`),
    sentences.map(drawOne),
    sentences.length === 0 && element("p.notice.note", "There is no text here that can be shown."),
    next !== null && element("p.section", button("button", () => go({ ...route, first: next }), "Read on")),
  ]);
}
