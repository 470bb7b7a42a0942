// Draws a sentence that sentence.py has described: its text, and under that the words with their
// annotations. Everything is placed on a CSS grid, which also mirrors it for right-to-left text.
"use strict";

const LONG_TEXT = 170; // characters; a longer text is set in smaller type
const STATE_NAMES = {
  old: "before a correction",
  new: "corrected",
  suggested: "suggested",
  alternative: "alternative",
};

function drawSentence(sentence) {
  const hasWords = sentence.words.length > 0;
  return element(
    "div.sentence",
    sentence.texts.map((text) => drawRunningText(text, sentence)),
    hasWords && drawWords(sentence),
    sentence.spans.filter((span) => span.mark && span.elsewhere.length).map(drawWordsElsewhere),
    hasWords && drawKey(sentence),
  );
}

function drawRuns(runs) {
  return runs.map(({ text, mark }) =>
    mark ? element(`mark.${mark}`, withInvisibles(text)) : withInvisibles(text),
  );
}

function drawRunningText(text, sentence) {
  const length = sum(text.runs.map((run) => run.text.length));
  const needsLabel = text.label !== "text";
  const paragraph = element(
    "p.running",
    needsLabel && element("bdi.pill", text.label),
    addClasses(element("span", drawRuns(text.runs)), text.state),
  );
  paragraph.dir = sentence.direction;
  const mark = text.mark ?? sentence.mark;
  return addClasses(paragraph, length > LONG_TEXT && "long", mark === "fault" && "marked");
}

// Column 1 has the labels. The word with this number starts at the returned grid line.
const lineOfWord = (number) => 2 + 2 * number;

// Put an item on the grid under the words from `first` to `last`.
function underWords(item, row, first, last = first) {
  item.style.gridRow = row;
  item.style.gridColumn = `${lineOfWord(first)} / ${lineOfWord(last + 1)}`;
  return item;
}

function rowLabel(text, row) {
  const label = element("div.label", element("bdi", text));
  label.style.gridRow = row;
  label.style.gridColumn = 1;
  return label;
}

// Number the words by their place in the line. Latin words in Arabic text keep their own direction.
function inVisualOrder({ words, order, arcs, spans }) {
  const placesOf = (numbers) => numbers.map((number) => order.indexOf(number)).sort((a, b) => a - b);
  const isTiedToNext = (number, next) =>
    next === number - 1 ? words[next].is_glued : words[number].is_glued && order.indexOf(number + 1) !== order.indexOf(number) - 1;
  return {
    words: order.map((number, place) => ({ ...words[number], is_glued: isTiedToNext(number, order[place + 1]) })),
    arcs: arcs.map((arc) => ({ ...arc, head: placesOf(arc.head), dependent: placesOf(arc.dependent) })),
    spans: spans.map((span) => ({ ...span, words: placesOf(span.words) })),
  };
}

function drawWords(sentence, labelOfText = "") {
  const { tiers } = sentence;
  const { words, arcs, spans } = inVisualOrder(sentence);
  const above = drawArcs(arcs);
  const firstTierRow = above.rows + 1;
  const firstSpanRow = firstTierRow + tiers.length;
  const highlights = words.map((word, number) => {
    const rows = `${firstTierRow} / ${firstSpanRow}`;
    return word.mark && underWords(element(`div.highlight.${word.mark}`), rows, number);
  });
  const cells = tiers.map((tier, index) => {
    const row = firstTierRow + index;
    const label = rowLabel(tier === "text" ? labelOfText : tier, row);
    return [label, words.map((word, n) => underWords(drawCell(word, tier, index === 0), row, n))];
  });
  return drawStrip([highlights, above.drawn, cells, drawSpans(spans, firstSpanRow)], sentence.direction);
}

function drawCell(word, tier, isFirstTier) {
  const values = (word.tiers[tier] ?? []).map(({ text, state, mark }) => {
    const value = element("bdi", withInvisibles(text === "" ? '""' : text));
    return addClasses(value, state, mark && "marked", mark);
  });
  return addClasses(
    element("div.cell", values),
    isFirstTier ? "text" : tier === "lemma" && "lemma",
    isFirstTier && word.is_glued && "glued",
    word.is_hidden && "hidden-word",
    word.state,
  );
}

// Give each item a level, starting from 1, so that it clears the shorter ones that it overlaps.
// An item covers the positions from `start` up to, but not including, `end`.
function withLevels(items) {
  const placed = [];
  for (const item of items.toSorted((a, b) => a.end - a.start - (b.end - b.start))) {
    const overlapping = placed.filter((other) => other.start < item.end && item.start < other.end);
    placed.push({ ...item, level: 1 + Math.max(0, ...overlapping.map((other) => other.level)) });
  }
  return placed;
}

// Return the first and last number of each stretch of neighbouring words.
function stretchesOf(numbers) {
  const lasts = numbers.filter((number) => !numbers.includes(number + 1));
  return numbers.filter((number) => !numbers.includes(number - 1)).map((first, index) => [first, lasts[index]]);
}

// Each set gets a row of arcs. Under it, a head or dependent of several words gets a bracket.
function drawArcs(arcs) {
  const layers = new Set(arcs.map((arc) => arc.layer));
  const drawn = [];
  let rows = 0;
  for (const layer of layers) {
    const own = arcs.filter((arc) => arc.layer === layer);
    const ends = new Map(own.flatMap((arc) => [arc.head, arc.dependent]).map((words) => [String(words), words]));
    const groups = [...ends.values()].filter((words) => words.length > 1);
    const placed = withLevels(groups.map((words) => ({ words, start: words[0], end: words.at(-1) + 1 })));
    const arcRow = rows + 1;
    rows = arcRow + Math.max(0, ...placed.map(({ level }) => level));
    drawn.push(rowLabel(layers.size > 1 ? layer : "", `${arcRow} / ${rows + 1}`), drawRowOfArcs(own, arcRow));
    drawn.push(placed.map(({ words, level }) => drawBrackets(words, rows + 1 - level, () => element("div.span.end"))));
  }
  return { drawn, rows };
}

function drawRowOfArcs(arcs, row) {
  const extents = arcs.map((arc) => {
    // An arc ends in the middle of its word, or of the first stretch of its words.
    const [from, to] = [arc.head, arc.dependent].map((words) => sum(stretchesOf(words)[0]) / 2);
    const start = Math.min(from, to);
    return { arc, start, end: Math.max(from, to, start + 0.5), direction: from <= to ? "forward" : "backward" };
  });
  return withLevels(extents).map(({ arc, start, end, direction, level }) => {
    const shape = element("div.arc", addClasses(element("bdi", withInvisibles(arc.label)), arc.state));
    shape.style.gridRow = row;
    shape.style.gridColumn = `${lineOfWord(start) + 1} / ${lineOfWord(end) + 1}`;
    shape.style.minWidth = `${arc.label.length + 3}ch`;
    shape.style.setProperty("--level", level);
    return addClasses(shape, direction, isSetAside(arc) && "aside", arc.mark && "marked", arc.mark);
  });
}

const isSetAside = ({ state }) => state && state !== "new";

// Each layer, such as the entities or the chunks, gets as many rows as its spans need.
function drawSpans(spans, firstRow) {
  const visible = spans.filter((span) => span.words.length > 0);
  const drawn = [];
  let row = firstRow;
  for (const layer of new Set(visible.map((span) => span.layer))) {
    const extents = visible
      .filter((span) => span.layer === layer)
      .map((span) => ({ span, start: span.words[0], end: span.words.at(-1) + 1 }))
      .reverse(); // Of two nested spans over the same words, the inner one is nearer to them.
    const placed = withLevels(extents);
    const rows = Math.max(...placed.map(({ level }) => level));
    drawn.push(rowLabel(layer, `${row} / span ${rows}`));
    drawn.push(placed.map(({ span, level }) => drawBrackets(span.words, row + level - 1, () => drawBracket(span))));
    row += rows;
  }
  return drawn;
}

function drawBracket(span) {
  const label = addClasses(element("bdi", withInvisibles(span.label)), span.state);
  const bracket = element("div.span", label, span.elsewhere.length > 0 && " \u2026");
  if (span.elsewhere.length > 0) bracket.title = `It also refers to: ${span.elsewhere.join(" ")}`;
  return addClasses(bracket, isSetAside(span) && "aside", span.mark && "marked", span.mark);
}

// Words that are not next to each other get several brackets, joined by a dotted line.
function drawBrackets(words, row, draw) {
  const stretches = stretchesOf(words);
  return stretches.map(([first, last], index) => [
    index > 0 && underWords(addClasses(draw(), "gap"), row, stretches[index - 1][1] + 1, first - 1),
    underWords(draw(), row, first, last),
  ]);
}

function drawWordsElsewhere(span) {
  const words = span.elsewhere.map((word) => [" ", element(`mark.${span.mark}`, element("bdi", word))]);
  const subject = span.label === span.layer ? "span" : `span "${span.label}"`;
  return element("p.soft.small", prose(`The ${subject} refers to what is no earlier word of this sentence:`), words);
}

// Explain the styles that occur in this sentence, and say if only a part of it is drawn.
function drawKey({ words, arcs, spans, words_before: before, words_after: after }) {
  const states = new Set(
    [...arcs, ...spans, ...words.flatMap((word) => [word, ...Object.values(word.tiers).flat()])].map(({ state }) => state),
  );
  const notes = Object.entries(STATE_NAMES)
    .filter(([state]) => states.has(state))
    .map(([state, name]) => element(`span.${state}`, name));
  if (before || after) {
    const total = numeral(before + words.length + after);
    notes.push(element("span", `words ${before + 1} to ${before + words.length} of ${total}`));
  }
  return notes.length > 0 && element("p.key.group", notes);
}

// Two texts that disagree, with equal words above each other.
function drawAlignment(alignment) {
  const rows = ["first", "second"].map((side, index) => [
    rowLabel(alignment[`${side}_label`], index + 1),
    alignment.order.map((number, place) => {
      const column = alignment.columns[number];
      const cell = element("div.cell.text", element("bdi", drawRuns(column[side])));
      return underWords(addClasses(cell, side, column.differs ? "differs" : "same"), index + 1, place);
    }),
  ]);
  return addClasses(drawStrip(rows, alignment.direction), "alignment");
}

// A grid that scrolls sideways if it is too wide. It starts with the marked part in view.
function drawStrip(items, direction) {
  const strip = element("div.strip", element("div.grid", items));
  strip.dir = direction;
  const showWhetherItGoesOn = () => {
    const hiddenWidth = strip.scrollWidth - strip.clientWidth - Math.abs(strip.scrollLeft);
    strip.classList.toggle("goes-on", hiddenWidth > 2);
  };
  strip.addEventListener("scroll", showWhetherItGoesOn);
  const observer = new ResizeObserver(() => {
    if (strip.clientWidth === 0) return; // It is not on the screen yet.
    observer.disconnect();
    const marked =
      strip.querySelector("mark") ??
      strip.querySelector(":is(.marked, .highlight, .differs):not(.related)") ??
      strip.querySelector(".marked, .highlight");
    if (marked) scrollSidewaysTo(marked, strip);
    showWhetherItGoesOn();
  });
  observer.observe(strip);
  return strip;
}

function scrollSidewaysTo(target, strip) {
  const inner = target.getBoundingClientRect();
  const outer = strip.getBoundingClientRect();
  const margin = outer.width / 5; // for some of the neighbouring words
  if (inner.left < outer.left + margin || inner.right > outer.right - margin) {
    strip.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}
