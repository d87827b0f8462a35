// The report's data, and helpers for the other scripts. All of them are joined into one module.

const data = JSON.parse(document.getElementById("data").textContent);

const VERDICTS = ["no_print", "poor", "fair", "good"];

function byId(id) {
  return document.getElementById(id);
}

// Children that are strings become text, so a file name is never read as HTML.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function inWords(name) {
  return name.replaceAll("_", " ");
}

function grouped(count) {
  return count.toLocaleString("en");
}

function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function fileOf(print, kind) {
  return `${data.files.folder}/${print.key}${data.files[kind]}`;
}

// Rounded down, so that a fair print never shows the utility of a good one.
function verdictOf(print) {
  if (print.verdict === "no_print") return "no print";
  return `${print.verdict}, utility ${Math.floor(print.utility)}`;
}

// An image with no print has a warning instead.
function reasonOf(print) {
  return print.weaknesses.join(", ");
}

function warningsOf(print) {
  if (!print.missingImage) return print.warnings;
  return [...print.warnings, `the image is not shown, as ${print.missingImage}`];
}

// A long path then breaks after a slash, and not in the middle of a name.
function breakable(path) {
  return path.split(/(?<=\/)/).flatMap((part) => [part, element("wbr")]);
}

function showList(list, texts) {
  list.replaceChildren(...texts.map((text) => element("li", {}, text)));
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

// `sorted` is in rising order and not empty.
function quantile(sorted, share) {
  return sorted[Math.round(share * (sorted.length - 1))];
}
