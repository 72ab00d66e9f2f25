// Whether what a page shows is live, in the same words on every page.

import { byId, h, update } from "./dom.js";
import { Feed } from "./feed.js";
import { duration } from "./time.js";
import { sentence } from "./words.js";

/** @typedef {ScreenState["contact"]} Contact */
/** @typedef {{stale: boolean, silenceMs: number, refusal: string | null}} Hearing */
/** @typedef {{kind: "connecting" | "live" | "apart" | "lost" | "revoked", short: string, long?: string}} Link */

/** @param {number} ms */
const span = (ms) => duration(ms, { seconds: true });

/**
 * `apart`: the page hears its server, which does not hear the others. `lost`: it hears nothing.
 * @param {Hearing} feed @param {Contact | undefined} contact As the server last told it.
 * @returns {Link}
 */
export function linkOf({ stale, silenceMs, refusal }, contact) {
  if (refusal) return { kind: "lost", short: "Not live", long: `NOT LIVE. ${sentence(refusal)}` };
  if (stale) {
    const shows = contact ? `and shows things as they were ${span(silenceMs)} ago` : "yet";
    const long = `NOT LIVE. This page cannot reach its server${contact ? "," : ""} ${shows}. Trying again…`;
    return { kind: "lost", short: "Not live", long };
  }
  if (!contact) return { kind: "connecting", short: "…" };
  if (contact.revoked) {
    const long =
      "REVOKED. The collector refuses this station, so its scans reach nobody. Tell Command, and use another station or paper.";
    return { kind: "revoked", short: "Revoked", long };
  }
  if (contact.in_touch) return { kind: "live", short: "Live" };
  if (contact.rival)
    return { kind: "apart", short: "No link", long: `MAY BE BEHIND. ${contact.rival}` };
  if (contact.collector) {
    const long =
      "No link to the stations: the broker cannot be reached. Their newest scans are missing here.";
    return { kind: "apart", short: "No link", long };
  }
  const known = contact.knowledge_s ?? null;
  const age = known === null ? "since this station started" : `for ${span(known * 1000)}`;
  const long = `No link to the collector ${age}. What others have recorded in that time is missing here.`;
  return { kind: "apart", short: `No link ${known === null ? "yet" : span(known * 1000)}`, long };
}

/**
 * @param {Link} link
 * @param {{quietWhenApart?: boolean}} [options] For a page that is made to work apart, and shows
 *   `short` in its bar.
 */
export function showLink({ kind, long }, { quietWhenApart = false } = {}) {
  const words = kind === "apart" && quietWhenApart ? undefined : long;
  document.body.dataset.link = kind;
  // A dialog hides the banner, and so repeats it.
  document.body.style.setProperty("--link-words", words ? JSON.stringify(words) : "none");
  // A screen reader is told of the change, and not of each second that passes.
  update(
    byId("link"),
    words && h("p", { "data-key": kind }, h("span", { "aria-live": "off" }, words)),
  );
}

/** For a page with no feed of its own. It gets the event "linkback" when its server returns. */
export function followContact() {
  /** @type {Contact | undefined} */
  let contact;
  /** @type {Feed<Contact>} */
  const feed = new Feed({
    address: "/api/v1/contact/live",
    onMessage(message) {
      contact = message;
      if (document.body.dataset.link === "lost") dispatchEvent(new Event("linkback"));
      showLink(linkOf(feed, contact));
    },
    onTick: () => showLink(linkOf(feed, contact)),
  });
  feed.start();
  return feed;
}
