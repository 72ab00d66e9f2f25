// The board's state, kept up by the live feed, and knowing when it no longer is.

import { signIn } from "./dom.js";

// The server speaks about once a second.
const STALE_AFTER_MS = 4000;
const RECONNECT_AFTER_MS = 6000;

const IN_EVERY_MESSAGE = ["now", "incident", "as_asked", "collector"];

export const query = new URLSearchParams(location.search);
export const state = { incident: undefined, latest: [] };

let heardAt = performance.now();
let triedAt = 0;
let source = null;
let rows = new Map();

export const may = (...anyOf) =>
  anyOf.some((permission) => document.body.dataset.may.split(" ").includes(permission));
export const incident = () => state.incidents?.find((each) => each.id === state.incident);
export const api = (path = "") => `/api/v1/incidents/${state.incident}${path}`;
export const silenceMs = () => performance.now() - heardAt;
export const isStale = () => silenceMs() > STALE_AFTER_MS;

/** The server's time: this device's own clock may be wrong. */
export const nowMs = () => (state.now ? Date.parse(state.now.utc) + silenceMs() : Date.now());

/** The address of a page of this incident. */
export function page(path, parameters = {}) {
  const all = state.incident ? { incident: state.incident, ...parameters } : parameters;
  return `${path}?${new URLSearchParams(all)}`;
}

/** Calls `onNews` with the names of the parts that changed. */
export function follow(parts, onNews) {
  const parameters = new URLSearchParams({ parts: parts.join(",") });
  if (query.get("incident")) parameters.set("incident", query.get("incident"));

  function connect() {
    source?.close();
    triedAt = performance.now();
    source = new EventSource(`/api/v1/board/live?${parameters}`);
    source.onmessage = (message) => onNews(take(JSON.parse(message.data)));
    source.onerror = async () => {
      const answer = await fetch("/api/v1/clock").catch(() => null);
      if (answer?.status === 401) signIn();
    };
  }

  // A link that dies without a word never raises an error, so silence alone must reconnect.
  setInterval(() => {
    const quiet = Math.min(silenceMs(), performance.now() - triedAt) > RECONNECT_AFTER_MS;
    if (quiet && !document.hidden) connect();
  }, 1000);
  // A browser allows six connections to a server, which forgotten tabs must not use up.
  document.addEventListener("visibilitychange", () => (document.hidden ? source.close() : connect()));
  connect();
}

function take({ latest, ...news }) {
  heardAt = performance.now();
  const changed = Object.keys(news).filter((name) => !IN_EVERY_MESSAGE.includes(name));
  if ("incident" in news && news.incident !== state.incident) {
    for (const name of Object.keys(state)) delete state[name];
    state.latest = [];
    changed.push("incident");
  }
  Object.assign(state, news);
  if (latest) {
    for (const row of latest.rows) rows.set(row.tag, row);
    state.latest = latest.tags.map((tag) => rows.get(tag));
    rows = new Map(state.latest.map((row) => [row.tag, row]));
    changed.push("latest");
  }
  return changed;
}
