// Whether the kit is fit for an incident. It checks again while somebody mends it.

import { reasonOf, send } from "../shared/api.js";
import { byId, h, update } from "../shared/dom.js";
import { duration } from "../shared/time.js";
import { counted, sentence } from "../shared/words.js";

/** @typedef {Reply<"readiness">["findings"][0]} Finding */

const CHECK_EVERY_MS = 5000;
// More than any wait for the answer.
const CLOCKS_AGREE_MS = 120_000;
const MARKS = { fault: "Fault", note: "See to", ok: "Good" };
const ORDER = Object.keys(MARKS);

/** A machine can be sure of a wrong time. @param {Finding} finding @param {number} nowMs */
function withSecondOpinion(finding, nowMs) {
  const apartMs = Math.abs(Date.now() - nowMs);
  // On the machine's own display, the browser's clock is the Pi's, which knows nothing.
  const isOwnDisplay = location.hostname === "127.0.0.1";
  if (finding.check !== "clock" || apartMs < CLOCKS_AGREE_MS || isOwnDisplay) return finding;
  const detail = `${finding.detail}, and differs from this device's by ${duration(apartMs)}`;
  return /** @type {Finding} */ ({
    ...finding,
    verdict: "note",
    detail,
    cure: "set the time on the board",
  });
}

/** @param {Finding} finding */
const line = ({ check, verdict, detail, cure }) =>
  h(
    "li",
    h(`b.${verdict}`, MARKS[verdict]),
    h(
      "div",
      h("strong", sentence(check).replace(/\.$/, ": ")),
      detail,
      cure && h("p", sentence(cure)),
    ),
  );

/** @param {string} look @param {string} words @param {Finding[]} findings */
function show(look, words, findings) {
  byId("verdict").className = look;
  update(byId("verdict"), words);
  update(byId("findings"), findings.map(line));
}

async function check() {
  try {
    /** @type {Reply<"readiness">} */
    const { findings, now_ms: nowMs } = await send("GET", "/api/v1/readiness", undefined, {
      patienceMs: 3 * CHECK_EVERY_MS,
    });
    const all = findings
      .map((finding) => withSecondOpinion(finding, nowMs))
      .sort((a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict));
    const wrong = `${counted(all.filter(({ verdict }) => verdict !== "ok").length, "thing")} to see to`;
    const { verdict } = all[0];
    show(
      verdict,
      { ok: "Ready", note: `It works: ${wrong}`, fault: `Not ready: ${wrong}` }[verdict],
      all,
    );
  } catch (error) {
    show("fault", `Not checked. ${reasonOf(error)}`, []);
  }
  setTimeout(check, CHECK_EVERY_MS);
}

check();
