// Starts the board: the bar and banners that every view has, and the view itself.

import { send } from "../shared/api.js";
import { button, onFailure } from "../shared/button.js";
import { switchColours } from "../shared/display.js";
import { around, byId, h, the, update } from "../shared/dom.js";
import { handDraftsTo } from "../shared/drafts.js";
import { showLink } from "../shared/link.js";
import { useLooks } from "../shared/looks.js";
import { duration } from "../shared/time.js";
import { counted, incidentName } from "../shared/words.js";
import { collectorNotices } from "./access.js";
import { act, draftNotices, toastFailure } from "./dialogs.js";
import { closedNotices, unsortedNotice } from "./filing.js";
import { follow, incident, link, may, nowMs, page, query, state } from "./live.js";
import { openIncident } from "./opening.js";
import { age, clock } from "./time.js";

// Closer than this, the difference is not worth a question.
const CLOCK_TOLERANCE_MS = 60_000;

const root = document.documentElement;
/** @type {BoardView} */
const view = await import(`./views/${document.body.dataset.view}.js`);
const pageTitle = document.title;
let drawing = false;

function draw() {
  drawing = false;
  drawStatus();
  if (!state.incidents) return;
  if (state.level) useLooks(state.level.categories);
  drawBar();
  update(byId("notices"), notices());
  const ready = view.parts.every((part) => part === "latest" || state[part]) && state.level;
  if (ready || (view.worksWithoutIncident && !state.incident))
    update(byId("view"), view.render(redraw));
  else if (!state.incident) update(byId("view"), welcome());
}

function redraw() {
  if (!drawing) requestAnimationFrame(draw);
  drawing = true;
}

function drawStatus() {
  const standing = link();
  if (standing) showLink(standing);
  update(
    byId("status"),
    state.now && h("time", clock({ ...state.now, utc: new Date(nowMs()).toISOString() })),
    h("span.live", standing?.kind === "apart" ? "No link" : standing?.short),
  );
}

function drawBar() {
  for (const tab of document.querySelectorAll("a[data-optional]"))
    tab.hidden = !state.in_use?.includes(tab.dataset.optional ?? "");
  const shown = incident();
  const name = shown ? incidentName(shown) : "No incident";
  const span = !shown?.opened_at
    ? null
    : shown.open
      ? `open ${age(shown.opened_at)}`
      : `closed ${clock(shown.closed_at)}`;
  const title = `${shown?.drill ? "DRILL · " : ""}${name} · ${pageTitle}`;
  if (document.title !== title) document.title = title;
  byId("drill").hidden = !shown?.drill;
  document.body.classList.toggle("is-drill", Boolean(shown?.drill));
  update(
    byId("heading"),
    h(
      "div",
      h("h1", name),
      h("p", [shown?.kind, shown?.location, span].filter(Boolean).join(" · ")),
    ),
    state.level?.level &&
      h(
        "span.level",
        `Level ${state.level.level}`,
        !state.level.declared && h("small", "suggested"),
      ),
  );
}

function notices() {
  const shown = incident();
  const others = state.incidents.filter((each) => each.open && !each.dormant && each !== shown);
  /** @param {IncidentView} each */
  const linkTo = (each) =>
    h(
      "a",
      { href: page(location.pathname, { incident: each.id }) },
      incidentName(each),
      each.drill && " (drill)",
    );
  return [
    unsortedNotice(),
    collectorNotices(),
    shown &&
      !state.as_asked &&
      h("p.notice.warn", "The incident in this page's address is not known here. This is another."),
    closedNotices(),
    others.length > 0 &&
      h("p.notice", `${counted(others.length, "other incident")} open:`, others.map(linkTo)),
    clockNotice(),
    draftNotices(),
  ];
}

function clockNotice() {
  const difference = Math.abs(Date.now() - nowMs());
  const doubtful = state.now.approximate || difference > CLOCK_TOLERANCE_MS;
  if (!doubtful || link()?.kind === "lost" || !state.collector || !may("command", "admin"))
    return null;
  if (sessionStorage.getItem("clock-kept")) return null;
  const here = new Date().toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  const problem = state.now.approximate
    ? "The collector does not know the true time, so times are marked ~."
    : `The collector's clock differs from this device's by ${duration(difference)}.`;
  return h(
    "p.notice.warn",
    { "data-key": "clock" },
    `${problem} This device says ${here}.`,
    button("Use this device's time", () => act("PUT", "/api/v1/clock", { utc_ms: Date.now() })),
    button("Not now", () => sessionStorage.setItem("clock-kept", "yes")),
  );
}

function welcome() {
  return h(
    "section.card.welcome",
    h("h2", "No incident yet"),
    h("p", "The first scan at any station opens one. Nothing has to be set up."),
    may("command") && button("Open an incident", openIncident, { look: "primary" }),
  );
}

function wireBar() {
  byId("theme").onclick = switchColours;
  byId("full-screen").onclick = () =>
    document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen?.();
  document.getElementById("sign-out")?.addEventListener("click", () => {
    handDraftsTo(null);
    send("POST", "/sign-out").then(() => location.assign("/sign-in"), toastFailure);
  });
  const menu = the("details.menu");
  document.addEventListener("click", (event) => {
    if (!around(event, ".menu summary")) menu.open = false;
  });
  document
    .querySelector(".tabs [aria-current]")
    ?.scrollIntoView({ block: "nearest", inline: "center" });
}

/** Whichever page is opened next is of the incident that is on the screen now. */
function keepIncident() {
  if (!state.incident) return;
  for (const link of document.querySelectorAll("a[data-keeps-incident]")) {
    const own = link.pathname.startsWith("/board");
    if (!own || query.has("incident") || state.incidents?.length > 1)
      link.href = page(link.pathname);
  }
  const find = document.getElementById("find");
  find?.querySelector("[name=incident]")?.remove();
  find?.append(h("input", { type: "hidden", name: "incident", value: state.incident }));
}

onFailure(toastFailure);
wireBar();
follow(
  [...new Set(["incidents", "unsorted", "level", "list_doubt", "in_use", ...view.parts])],
  (changed) => {
    if (changed.includes("incident") || changed.includes("incidents")) keepIncident();
    view.onNews?.(changed, redraw);
    if (changed.length) redraw();
  },
  redraw,
);
