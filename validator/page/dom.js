// Small helpers for building a page.
"use strict";

const SEVERITIES = ["error", "warning", "note"];

const byId = (id) => document.getElementById(id);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const numeral = (count) => count.toLocaleString("en");
const plural = (count, noun) => `${numeral(count)} ${noun}${count === 1 ? "" : "s"}`;

// Make an element from a description such as "p.soft.small". Strings become text nodes, so
// nothing from a document is ever read as markup. Children that are absent or false are left out.
function element(description, ...children) {
  const [tag, ...classes] = description.split(".");
  const made = document.createElement(tag);
  addClasses(made, ...classes);
  fill(made, ...children);
  return made;
}

function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

function addClasses(target, ...classes) {
  target.classList.add(...classes.filter(Boolean));
  return target;
}

function button(classes, onClick, ...children) {
  const made = element(`button.${classes}`, ...children);
  made.type = "button";
  made.addEventListener("click", () => onClick());
  return made;
}

// The validator spells out what cannot be seen, as in <U+00A0>. Set that apart from the text.
function withInvisibles(text) {
  return text
    .split(/<(U\+[0-9A-F]{4,6}|0x[0-9A-F]{2})>/)
    .map((piece, index) => (index % 2 ? element("span.invisible", piece) : piece));
}

// Typeset a message. A quotation is isolated, so that right-to-left words do not disturb the rest.
function prose(message) {
  const capitalised = message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
  return capitalised.split(/("[^"]*"|<\/?[A-Za-z][\w:.-]*(?: [^<>]*)?\/?>)/).map((piece, index) => {
    if (index % 2 === 0) return withInvisibles(piece);
    if (piece.startsWith("<")) return element("code", piece);
    return ['"', element("bdi", withInvisibles(piece.slice(1, -1))), '"'];
  });
}

// Show the first of many items in a list, with a button that shows more of them.
function fillGradually(list, items, draw, { first, noun }) {
  function showFrom(start, count) {
    list.append(...items.slice(start, start + count).map(draw));
    const left = items.length - start - count;
    if (left <= 0) return;
    const showMore = () => {
      more.remove();
      showFrom(start + count, 100);
    };
    const more = button("row.link.more", showMore, plural(left, `more ${noun}`));
    list.append(more);
  }
  list.replaceChildren();
  showFrom(0, first);
}
