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
  const length = text.runs.reduce((sum, run) => sum + run.text.length, 0);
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

function drawWords(sentence, labelOfText = "") {
  const { words, tiers, arcs, spans } = sentence;
  const firstTierRow = 2; // The arcs are in row 1.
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
  const items = [highlights, drawArcs(arcs), cells, drawSpans(spans, firstSpanRow)];
  return drawStrip(items, sentence.direction);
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

function drawArcs(arcs) {
  const extents = arcs.map((arc) => {
    const start = Math.min(arc.head, arc.dependent);
    return { arc, start, end: Math.max(arc.head, arc.dependent, start + 0.5) };
  });
  const drawn = withLevels(extents).map(({ arc, start, end, level }) => {
    const shape = element("div.arc", addClasses(element("bdi", arc.label), arc.state));
    shape.style.gridRow = 1;
    shape.style.gridColumn = `${lineOfWord(start) + 1} / ${lineOfWord(end) + 1}`;
    shape.style.minWidth = `${arc.label.length + 3}ch`;
    shape.style.setProperty("--level", level);
    const direction = arc.head <= arc.dependent ? "forward" : "backward";
    return addClasses(shape, direction, arc.mark && "marked", arc.mark);
  });
  return [arcs.length > 0 && rowLabel("", 1), drawn];
}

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
    drawn.push(placed.map(({ span, level }) => drawBrackets(span, row + level - 1)));
    row += rows;
  }
  return drawn;
}

// A span whose words are not next to each other gets several brackets, joined by a dotted line.
function drawBrackets(span, row) {
  const firsts = span.words.filter((number) => !span.words.includes(number - 1));
  const lasts = span.words.filter((number) => !span.words.includes(number + 1));
  return firsts.map((first, index) => {
    const bracket = element("div.span", addClasses(element("bdi", span.label), span.state));
    addClasses(bracket, span.mark && "marked", span.mark);
    const gap = index > 0 && underWords(element("div.span.gap"), row, lasts[index - 1] + 1, first - 1);
    return [gap, underWords(bracket, row, first, lasts[index])];
  });
}

function drawWordsElsewhere(span) {
  const words = span.elsewhere.map((word) => [" ", element(`mark.${span.mark}`, element("bdi", word))]);
  const subject = span.label === span.layer ? "span" : `span "${span.label}"`;
  return element("p.soft.small", prose(`The ${subject} refers to words that are not here:`), words);
}

// Explain the styles that occur in this sentence, and say if only a part of it is drawn.
function drawKey({ words, words_before: before, words_after: after }) {
  const states = new Set(
    words.flatMap((word) => [word, ...Object.values(word.tiers).flat()]).map(({ state }) => state),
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
function drawAlignment(alignment, direction) {
  const rows = ["first", "second"].map((side, index) => [
    rowLabel(alignment[`${side}_label`], index + 1),
    alignment.columns.map((column, number) => {
      const cell = element("div.cell.text", element("bdi", drawRuns(column[side])));
      return underWords(addClasses(cell, side, column.differs ? "differs" : "same"), index + 1, number);
    }),
  ]);
  return addClasses(drawStrip(rows, direction), "alignment");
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
