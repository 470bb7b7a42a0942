// Says which faults a check has found that the one before it had not, and which are gone.
"use strict";

function drawNews(tab, { new: added, gone }) {
  function drawExamples({ count, examples }, isNew) {
    const lines = examples.map(({ name, document, index, line, severity, message }) => {
      const where = [element("bdi.name", name), `, line ${numeral(line)}`];
      const open = () => go({ tab: tab.id, document, position: index });
      return element(
        "p.small",
        element(`span.dot.${isNew ? severity : "good"}`),
        isNew ? "New: " : "Gone: ",
        prose(message),
        " \u00b7 ",
        isNew ? button("link", open, where) : element("span.soft", where),
      );
    });
    return [lines, count > lines.length && element("p.small.soft", `and ${numeral(count - lines.length)} more`)];
  }

  const counted = (count, word) => `${count ? plural(count, "fault") : "no fault"} ${count > 1 ? "are" : "is"} ${word}`;
  return element(
    `div.notice.news.${added.count ? "warning" : "good"}`,
    element("p", `Checked again: ${counted(added.count, "new")}, and ${counted(gone.count, "gone")}.`),
    drawExamples(added, true),
    drawExamples(gone, false),
  );
}
