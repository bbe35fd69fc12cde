// Building the page. Users' text only ever becomes text nodes: nothing here parses markup.

const find = (selector) => document.querySelector(selector);

/** An element from "tag.class.class", its attributes and its children. Empty children are left out. */
function element(description, attributes = {}, ...children) {
  const [tag, ...classes] = description.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return fill(node, children);
}

function fill(node, ...children) {
  node.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

/** Users' text, kept from turning the text around it if it runs from right to left. */
const isolated = (text) => element("bdi", {}, text);

const joined = (parts, separator = " · ") =>
  parts.filter(Boolean).map((part, position) => [position > 0 && separator, part]);

function button(description, onClick, ...children) {
  const node = element(`button.${description}`, { type: "button" }, children);
  node.addEventListener("click", onClick);
  return node;
}

/** The page's security policy forbids style attributes, but not this. */
function styled(node, properties) {
  for (const [name, value] of Object.entries(properties)) node.style.setProperty(name, value);
  return node;
}

/** Scrolls `scroller` alone to `node`, where scrollIntoView would move the whole page too. */
function reveal(scroller, node, { top = 0, left = 0 } = {}) {
  const frame = scroller.getBoundingClientRect();
  const box = node.getBoundingClientRect();
  if (box.top < frame.top + top || box.bottom > frame.bottom) {
    scroller.scrollTop += box.top - frame.top - Math.max(top, (frame.height - box.height) / 2);
  }
  if (box.left < frame.left + left || box.right > frame.right) {
    scroller.scrollLeft += box.left - frame.left - left - Math.max(0, (frame.width - left - box.width) / 2);
  }
}

/** Makes rows of buttons one stop for the Tab key, with the arrow keys moving among them. */
function rove(container, rows) {
  const all = rows.flat();
  let current = all[0];
  for (const node of all) node.tabIndex = node === current ? 0 : -1;
  container.addEventListener("focusin", ({ target }) => {
    if (!all.includes(target)) return;
    current.tabIndex = -1;
    current = target;
    current.tabIndex = 0;
  });
  const nearestIn = (row = []) => {
    const gap = (node) => Math.abs(node.offsetLeft - current.offsetLeft);
    return [...row].sort((a, b) => gap(a) - gap(b))[0];
  };
  container.addEventListener("keydown", (event) => {
    const row = rows.findIndex((nodes) => nodes.includes(event.target));
    const move = {
      ArrowLeft: () => all[all.indexOf(current) - 1],
      ArrowRight: () => all[all.indexOf(current) + 1],
      ArrowUp: () => nearestIn(rows[row - 1]),
      ArrowDown: () => nearestIn(rows[row + 1]),
      Home: () => all[0],
      End: () => all.at(-1),
    }[event.key];
    if (row < 0 || !move || event.altKey || event.metaKey) return;
    event.preventDefault();
    move()?.focus();
  });
}
