// Draws one fault that fault.py has described: its message, and its place.
"use strict";

// `remark` is shown beside the rule, `actions` beside the place, and `extra` under the fault and its related places.
function drawFault(fault, { path = "", remark = null, actions = [], extra = [] } = {}) {
  const { place } = fault;
  const header = element(
    "header",
    element("h2.message", prose(place.message)),
    element("p.soft", element("span.pill", `${fault.severity} \u00b7 ${fault.rule}`), remark, " ", prose(fault.help)),
  );
  const caption = [element("bdi.name", withInvisibles(path)), path ? ", line " : "Line ", numeral(place.line)];
  if (fault.element_id) caption.push(" \u00b7 ", element("bdi.name", fault.element_id));
  const pictured = drawSentenceOf(fault);
  // A related place in the same sentence is marked there, so only its XML has to be added.
  const inSentence = fault.related.filter((other) => other.is_in_sentence);
  const relatedXml = inSentence.map((other) => [drawRelatedCaption(other), drawXml(other.xml)]);
  const xml = place.xml.length > 0 && element("div", drawXml(place.xml), relatedXml);
  const card = drawCard(element("p.small.soft", caption, actions), pictured, xml);
  const related = fault.related.filter((other) => !other.is_in_sentence).map(drawRelated);
  // Other sentences are there to be compared with this one, so they stand beside it.
  const hasExamples = pictured && !fault.alignment && fault.related.some((other) => other.sentence?.words.length);
  const places = addClasses(element("div", card, element("div", related)), hasExamples && "beside");
  return element(`article.fault-view.${fault.severity}`, header, places, extra);
}

// Return the picture of a fault, or null if there is only the XML to show.
function drawSentenceOf({ place, alignment }) {
  const { sentence } = place;
  if (!alignment) return sentence ? drawSentence(sentence) : null;
  const aligned = drawAlignment(alignment);
  if (!sentence) return aligned;
  // Leave out what would only repeat the aligned texts.
  const isAnnotated = sentence.tiers.length > 1 || sentence.spans.length || sentence.arcs.length;
  const drawn = drawSentence({
    ...sentence,
    texts: alignment.is_excerpt ? sentence.texts : [],
    words: isAnnotated || alignment.is_excerpt ? sentence.words : [],
  });
  drawn.insertBefore(aligned, drawn.querySelector(".strip"));
  return drawn;
}

function drawRelatedCaption(place) {
  const where = [place.path && [element("bdi.name", place.path), ", "], `line ${numeral(place.line)}`];
  return element("p.small.soft", prose(place.message), " \u00b7 ", where);
}

function drawRelated(place) {
  const { sentence } = place;
  // The words alone leave room to compare several places on one screen.
  const texts = sentence?.words.some(({ mark }) => mark) ? [] : sentence?.texts;
  const pictured = sentence && drawSentence({ ...sentence, ...nearMarks(sentence), texts });
  return addClasses(drawCard(drawRelatedCaption(place), pictured, drawXml(place.xml)), "evidence");
}

// For a second look at a sentence: keep only the arcs and spans at the marked words.
function nearMarks({ words, arcs, spans }) {
  return {
    arcs: arcs.filter((arc) => arc.mark || arc.dependent.some((number) => words[number].mark)),
    spans: spans.filter((span) => span.mark),
  };
}

// A card that shows the sentence if there is one, with a switch to the XML.
function drawCard(caption, pictured, xml) {
  const header = element("header.spread", caption);
  const card = element("section.card", header, pictured, xml);
  if (!pictured || !xml) return card;

  const toSentence = button("to-sentence", () => showXml(false), "Sentence");
  const toXml = button("to-xml", () => showXml(true), "XML");
  function showXml(isXml) {
    pictured.hidden = isXml;
    xml.hidden = !isXml;
    toSentence.setAttribute("aria-pressed", !isXml);
    toXml.setAttribute("aria-pressed", isXml);
  }
  showXml(false);
  header.append(element("div.switch", toSentence, toXml));
  return card;
}

// Return null if there are no lines. A line may have a `sign`, which is shown before its number.
function drawXml(lines) {
  if (lines.length === 0) return null;
  const indentOf = ({ runs }) => (runs.length ? runs[0].text.match(/^ */)[0].length : Infinity);
  const indent = Math.min(...lines.map((line) => (line.runs[0]?.mark ? 0 : indentOf(line))));
  const drawn = lines.map(({ number, runs, sign }) => {
    const shifted = runs.map((run, index) => (index ? run : { ...run, text: run.text.slice(indent) }));
    return addClasses(
      element("div.line", element("span.number", sign ?? String(number)), element("span.code", drawRuns(shifted))),
      runs.some((run) => run.mark) && "has-mark",
    );
  });
  return element("div.xml", drawn);
}
