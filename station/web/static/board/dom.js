// Building and updating the page. Text only ever goes in as text.

const SVG_TAGS = new Set(["svg", "path", "line"]);

/** An element. `tag` may carry classes, as in "td.number"; `style` is an object. */
export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = SVG_TAGS.has(name)
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name);
  element.handlers = [];
  for (const [key, value] of Object.entries(attributes ?? {})) {
    if (value === null || value === undefined || value === false) continue;
    if (key.startsWith("on")) {
      element[key] = value;
      element.handlers.push(key);
    } else if (key === "class") classes.push(value);
    else if (key === "style") Object.assign(element.style, value);
    else element.setAttribute(key, value === true ? "" : value);
  }
  if (classes.length) element.setAttribute("class", classes.join(" "));
  element.append(...nodes(children));
  return element;
}

function nodes(children) {
  return children
    .flat(Infinity)
    .filter((child) => child !== null && child !== undefined && child !== false)
    .map((child) => (child instanceof Node ? child : document.createTextNode(child)));
}

/**
 * Makes `parent` look as if it had these children, keeping the elements that it has, so that
 * focus, scrolling and typing survive. An element with `data-key` is only ever matched with its
 * own successor: a button never comes to mean another patient under someone's finger.
 */
export function update(parent, ...children) {
  const keyed = new Map();
  const plain = [];
  for (const old of parent.childNodes) {
    if (old.dataset?.key) keyed.set(old.dataset.key, old);
    else plain.push(old);
  }
  let next = 0;
  const wanted = nodes(children).map((fresh) => {
    if (fresh.parentNode === parent) return settle(null, fresh);
    const old = fresh.dataset?.key ? keyed.get(fresh.dataset.key) : plain[next++];
    keyed.delete(fresh.dataset?.key);
    return settle(old, fresh);
  });
  const staying = new Set(wanted);
  for (const old of [...parent.childNodes]) if (!staying.has(old)) old.remove();
  let place = parent.firstChild;
  for (const node of wanted) {
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
}

/** Stands for an element that `update` builds only if something in `basis` is not what it was. */
export function lazy(tag, key, basis, build) {
  return Object.assign(h(tag, { "data-key": key }), { basis, build });
}

function settle(old, fresh) {
  const { basis, build } = fresh;
  if (build) {
    if (old?.basis?.every((each, index) => each === basis[index])) return old;
    const key = fresh.dataset.key;
    fresh = build();
    fresh.dataset.key = key;
  }
  const node = old?.nodeName === fresh.nodeName ? patch(old, fresh) : fresh;
  if (node === fresh && fresh.hasChildNodes()) update(fresh, [...fresh.childNodes]);
  node.basis = basis;
  return node;
}

function patch(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  for (const { name } of [...old.attributes]) {
    const readersChoice = name === "open" && old.nodeName === "DETAILS";
    if (!fresh.hasAttribute(name) && !readersChoice) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) === value) continue;
    // The content security policy allows styles to be set only as properties.
    if (name === "style") old.style.cssText = fresh.style.cssText;
    else old.setAttribute(name, value);
  }
  for (const key of old.handlers ?? []) old[key] = null;
  for (const key of (old.handlers = fresh.handlers)) old[key] = fresh[key];
  if (old.type === "checkbox") old.checked = fresh.checked;
  update(old, [...fresh.childNodes]);
  return old;
}

export const signIn = () => location.assign(`/sign-in?${new URLSearchParams({ next: location.pathname + location.search })}`);

/** Calls the API. `body` is a file or plain data. Throws an Error that can be shown as it is. */
export async function send(method, url, body) {
  const isFile = body instanceof Blob;
  let response;
  try {
    response = await fetch(url, {
      method,
      headers: method === "GET" ? {} : { "Content-Type": `application/${isFile ? "octet-stream" : "json"}` },
      body: isFile ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(30_000),
    });
  } catch {
    throw new Error("No answer from the server. Check whether it was recorded before trying again.");
  }
  if (response.status === 401) signIn();
  const answer = await response.json().catch(() => null);
  if (response.ok) return answer;
  const text = answer?.detail ?? `the server answered ${response.status}`;
  throw Object.assign(new Error(text[0].toUpperCase() + text.slice(1)), { status: response.status });
}
