// Building pages. Text is always put in as text.

// Gloves bounce: a second touch this soon is the same touch.
const BOUNCE_MS = 600;

export const $ = (id) => document.getElementById(id);

/** h("p.note.quiet", {title: "…"}, "text", child, [children]). The attributes are optional. */
export function h(selector, ...rest) {
  const [name, ...classes] = selector.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes.filter(Boolean));
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key.startsWith("aria-")) element.setAttribute(key, String(value));
    else if (value === true) element.setAttribute(key, "");
    else if (value !== false && value != null) element.setAttribute(key, value);
  }
  return fill(element, rest);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

export function button(label, onclick, { look = "", hint = "", ...attributes } = {}) {
  const all = { type: "button", onclick, ...attributes };
  return h(`button.${look}`, all, h("span.label", label), hint && [" ", h("small", hint)]);
}

const drawn = new WeakMap();

/** Redraws only when `data` has changed, as a button replaced under a finger loses the touch. */
export function draw(element, data, build) {
  const key = JSON.stringify(data);
  if (drawn.get(element) === key) return;
  drawn.set(element, key);
  fill(element, build());
}

export function debounced(act) {
  let last = -Infinity;
  return (event) => {
    if (event.timeStamp - last >= BOUNCE_MS) act();
    last = event.timeStamp;
  };
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");
}

export function clockTime({ ms, approximate }, timezone) {
  const style = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
  let words;
  try {
    words = new Date(ms).toLocaleTimeString([], { ...style, timeZone: timezone ?? undefined });
  } catch {
    words = `${new Date(ms).toLocaleTimeString([], { ...style, timeZone: "UTC" })} UTC`;
  }
  return (approximate ? "~" : "") + words;
}
