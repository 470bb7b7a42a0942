// Shows the ways to settle a fault, which are its repair and its choices, with what each would change.
"use strict";

const QUICK_PREVIEW = 700; // milliseconds; after a slower one, a way is shown only once it is picked
const TYPING_PAUSE = 350;
const FIRST_VALUES = 6;
const pickedWays = new Map(); // by cause: the `name` and `value` that the user has picked last
let previewQueue = Promise.resolve();

// Working out a result checks the whole document again. So only one is asked for at a time, and
// none that is no longer wanted by then. In that case the result is null.
function loadPreview(tab, parameters, isWanted) {
  const load = () => (isWanted() ? get(`tabs/${tab.id}/preview`, parameters) : null);
  previewQueue = previewQueue.then(load).catch((error) => ({ refusal: error.message }));
  return previewQueue;
}

// `onChange` gets the picked way while its result is on the screen, and null at other times.
function drawWays(tab, answer, shown, { signal, settled, onChange }) {
  const cause = `${answer.fault.rule} ${answer.fault.cause}`;
  const last = pickedWays.get(cause);
  const ways = answer.ways.map((way) => ({ ...way, value: way.name === last?.name ? last.value : "" }));
  // A choice that takes something away is picked only by the user.
  let picked = ways.find(({ name }) => name === last?.name) ?? ways.find((way) => way.is_repair || way.name === "usual");
  let isSettled = false;

  function update() {
    const isReady = isSettled && picked?.preview && !picked.preview.refusal && !answer.why_no_repair;
    for (const way of ways) {
      way.chooser.setAttribute("aria-pressed", way === picked);
      way.card.classList.toggle("picked", way === picked);
      way.card.classList.toggle("ready", way === picked && Boolean(isReady));
    }
    onChange(isReady ? picked : null);
  }

  async function load(way, isWanted = () => way === picked) {
    const { name, value } = way;
    if (way.preview || (name === "set" && !value)) return;
    fill(way.result, element("p.soft", "Working out the result\u2026"));
    const isCurrent = () => !signal.aborted && way.value === value && !way.preview;
    const preview = await loadPreview(tab, { ...shown, way: name, value }, () => isCurrent() && isWanted());
    if (!isCurrent()) return;
    way.preview = preview;
    fill(way.result, preview && drawResult(tab, answer, way));
    update();
  }

  function pick(way, value = way.value) {
    if (value !== way.value) {
      Object.assign(way, { value, preview: null });
      fill(way.result);
    }
    picked = way;
    pickedWays.set(cause, way);
    update();
    return way;
  }

  ways.forEach((way, index) => {
    const field = way.name === "set" && drawValueField(way, (value) => pick(way, value), () => load(way));
    const choose = () => {
      const show = () => way.card.scrollIntoView({ block: "nearest" });
      load(pick(way)).then(() => way === picked && show());
      show();
      if (field && !way.value) field.querySelector("input").focus();
    };
    way.chooser = withKey(button("chooser", choose, drawKindOf(way), prose(way.description)), `${index + 1}`);
    way.result = element("div.result");
    way.card = element("section.card.repair", way.chooser, field, way.result);
  });
  update();
  settled.then(() => {
    isSettled = true;
    update();
  });
  (async () => {
    for (const way of [picked, ...ways].filter(Boolean)) {
      const start = performance.now();
      await load(way, () => true);
      if (performance.now() - start > QUICK_PREVIEW) return;
    }
  })();
  return ways.map(({ card }) => card);
}

function drawKindOf({ name, is_repair: isRepair }) {
  const [tone, words, title] = !isRepair
    ? ["related", name, "Only you can know whether this is right."]
    : name === "--fix"
      ? ["good", "safe repair", "The document allows only this reading."]
      : ["warning", "likely repair", "This is a guess. Please check it."];
  return Object.assign(element(`span.pill.${tone}`, words), { title });
}

// `onInput` gets each new value, and `onPause` is called when the user has stopped typing.
function drawValueField({ value, values }, onInput, onPause) {
  const input = Object.assign(element("input"), { type: "text", value, placeholder: "The value", ariaLabel: "The value" });
  const list = Object.assign(element("datalist", values.map((each) => new Option(each, each))), { id: "values" });
  input.setAttribute("list", list.id);
  let timer = null;
  const take = (wait) => {
    clearTimeout(timer);
    onInput(input.value);
    timer = setTimeout(onPause, wait);
  };
  input.addEventListener("input", () => take(TYPING_PAUSE));
  input.addEventListener("keydown", ({ key }) => ["Enter", "Escape"].includes(key) && input.blur());
  const offer = (each) => () => {
    input.value = each;
    take(0);
  };
  const first = values.slice(0, FIRST_VALUES).map((each) => button("button.small", offer(each), element("bdi", each)));
  const more = values.length > FIRST_VALUES && element("span.small.soft", `The field offers ${numeral(values.length)}.`);
  return element("div.group.value", input, list, first, more, element("span.small.soft.leave", "Enter leaves the field."));
}

function drawResult(tab, answer, { preview, skipped }) {
  const { refusal, awaits, command, other_documents: others } = preview;
  const toAwaited = () => go({ tab: tab.id, document: answer.document, position: awaits });
  const link = awaits != null && [" ", button("link", toAwaited, "Go to that fault")];
  const spares = skipped > 0 ? " It does not know what you have skipped." : "";
  return [
    refusal
      ? element("p.soft.refused", prose(refusal), link)
      : drawCard(null, preview.sentence && drawRepairedSentence(preview), drawChanges(preview)),
    others > 0 && element("p.remarks.small.soft", `The links in ${plural(others, "other document")} follow.`),
    answer.why_no_repair && element("p.notice.warning", answer.why_no_repair),
    command && element("div.remarks.terminal.small.soft", `For the whole cause in the terminal:`, element("code.command", command), spares),
  ];
}

// The sentence is on the screen already, so this leaves out much of what stays the same.
// Return null if nothing would be left.
function drawRepairedSentence({ sentence, changed_texts: texts, is_all_in_sentence: isAll }) {
  const isMarked = (tier) => sentence.words.some((word) => word.tiers[tier]?.some(({ mark }) => mark));
  const tiers = sentence.tiers.some(isMarked) ? sentence.tiers.filter((tier, n) => !n || isMarked(tier)) : sentence.tiers;
  const changed = { ...sentence, ...nearMarks(sentence), tiers, texts: [] };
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
