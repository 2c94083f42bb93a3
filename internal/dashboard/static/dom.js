// Making elements. Strings only ever become text nodes, so an id cannot become markup.

export const $ = (selector, root = document) => root.querySelector(selector);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value); // the page's policy forbids the attribute
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** An id within a sentence. */
export const named = (id) => html("b", {}, id);

/** A drawing that is stretched to its box, with a path for each class that has one. */
export const drawing = (viewBox, paths) =>
  svg("svg", { viewBox, preserveAspectRatio: "none", "aria-hidden": true },
    Object.entries(paths).map(([kind, d]) => d && svg("path", { class: kind, d })));

/** Gives a parent these children, and leaves in place those that it has, so that they keep focus and clicks. */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** Returns a function that calls render only for a new key. */
export function whenChanged(render) {
  let last;
  return (key, ...rest) => {
    if (key !== last) render(...rest);
    last = key;
  };
}

/** Shows lines beside the pointer, or with none hides them. */
export function tooltip(event, lines) {
  const box = $("#tooltip");
  box.hidden = !lines;
  if (!lines) return;
  box.replaceChildren(...lines.filter(Boolean).map((line) => html("p", {}, line)));
  const x = Math.min(event.clientX + 14, innerWidth - box.offsetWidth - 8);
  const below = event.clientY + 14;
  const y = below + box.offsetHeight > innerHeight ? event.clientY - box.offsetHeight - 10 : below;
  box.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px)`;
}

let fading;

/** Tells for a while what came of an action. */
export function announce(parts, failed = false) {
  const box = $("#answer");
  box.replaceChildren(...parts);
  box.classList.toggle("failed", failed);
  box.hidden = false;
  clearTimeout(fading);
  fading = setTimeout(() => (box.hidden = true), 8000);
}
