// Making nodes and wording numbers. Names come from users' files, so they are only ever text nodes.
const $ = (id) => document.getElementById(id);
const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...present(children));
  return node;
}

const fill = (id, ...children) => $(id).replaceChildren(...present(children));
const span = (className, ...children) => element("span", { className }, children);
const cell = (className, ...children) => element("td", { className }, children);
const paragraph = (...children) => element("p", {}, children);
const badge = (kind, text, title = "") => element("span", { className: `badge ${kind}`, title }, text);
const joined = (items, between) => items.map((item, at) => [at ? between : "", item]);
const unbroken = (items) => joined(items.map((item) => span("item", item)), "; ");
const outside = (text, href) => element("a", { href, target: "_blank", rel: "noreferrer" }, `${text} ↗`);

function button(className, text, act, pressed = null) {
  const onclick = (event) => {
    event.stopPropagation();
    act();
  };
  return element("button", { className, onclick, ariaPressed: pressed }, text);
}

function bar(share) {
  const node = span("bar");
  node.style.width = `${100 * share}%`;
  return cell("bars", node);
}

function scrollToChosen(box) {
  const row = box.querySelector(".chosen");
  const top = row?.offsetTop ?? 0;
  const isInSight = top > box.scrollTop + row?.offsetHeight && top + row?.offsetHeight < box.scrollTop + box.clientHeight;
  if (!isInSight) box.scrollTop = top - box.clientHeight / 2;
}

const whole = new Intl.NumberFormat("en").format;
const many = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const rounded = (number) => (number >= 10 ? whole(Math.round(number)) : number.toPrecision(2));
const percent = (part, all) => `${part ? rounded((100 * part) / all) : 0}%`;
const level = (q) => (q <= 1e-300 ? "≤1e-300" : q < 0.001 ? q.toExponential(0) : q.toFixed(3));
const items = (list, separator = "; ") => list.split(separator).filter(Boolean);
const largest = (numbers) => numbers.reduce((a, b) => Math.max(a, b), 0);

function once(make) {
  const made = new Map();
  return (key) => (made.has(key) ? made : made.set(key, make(key))).get(key);
}
