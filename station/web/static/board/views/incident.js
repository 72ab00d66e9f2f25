// The incident's own particulars, the other incidents, and the agency's plans.

import { send } from "../../shared/api.js";
import { button } from "../../shared/button.js";
import { fill, h, the } from "../../shared/dom.js";
import { factCheck } from "../../shared/overtaken.js";
import { counted, incidentName, sum, whereabouts } from "../../shared/words.js";
import { act, ask, uploadButton } from "../dialogs.js";
import { api, incident, page, state } from "../live.js";
import { badge, flagPills, pill } from "../marks.js";
import { describeIncident, openIncident } from "../opening.js";
import { card, empty, table } from "../parts.js";
import { otherIncidents } from "../patient.js";
import { clock } from "../time.js";

export const parts = ["counts", "alerts"];
export const worksWithoutIncident = true;

const LONGEST_LIST = 100;
/** @type {PlanEntry[] | null} */
let plans = null;

/** @param {Redraw} redraw */
async function reload(redraw) {
  plans = await send("GET", "/api/v1/plans").catch(() => plans);
  redraw();
}

/** @param {string[]} _ @param {Redraw} redraw */
export function onNews(_, redraw) {
  if (plans === null) reload(redraw);
}

/** @param {Redraw} redraw */
export function render(redraw) {
  const shown = incident();
  const open = button("Open an incident", openIncident, { look: "primary" });
  return h(
    "div.columns",
    h("div.column", shown && particulars(shown), planList(redraw)),
    h(
      "div.column",
      card(
        "All incidents",
        { tools: open },
        state.incidents.length ? incidents() : empty("None yet."),
      ),
    ),
  );
}

/** @param {IncidentView} shown */
function particulars(shown) {
  const facts = {
    Name: shown.name,
    Number: shown.number,
    Location: shown.location,
    Kind: shown.kind,
    "Time zone": shown.timezone,
    Plan: state.level.plan_title,
    Estimate: shown.first_estimate,
    Drill: shown.drill ? "Yes" : "No",
    Opened: clock(shown.opened_at) || null,
    ...(shown.open ? {} : { Closed: clock(shown.closed_at) }),
  };
  const lines = Object.entries(facts).map(([name, value]) => [
    h("dt", name),
    h("dd", { class: value === null ? "quiet" : null }, value ?? "Not set"),
  ]);
  return card(
    "This incident",
    {
      tools: button(shown.name ? "Edit" : "Name it", () => describeIncident(shown), {
        look: shown.name ? null : "primary",
      }),
    },
    h("dl.facts", lines),
    h(
      "div.inset.tools",
      shown.open
        ? button("Close the incident", close)
        : button("Reopen", () => act("POST", api("/reopen"))),
      state.incidents.length > 1 && button("Merge into another", merge),
    ),
  );
}

async function close() {
  const base = api();
  /** @returns {Promise<OfIncident<"unaccounted">>} */
  const fetchMissing = () => send("GET", `${base}/unaccounted`);
  /** @param {OfIncident<"unaccounted">} list */
  const facts = ({ patients, others }) => [
    ...patients.map(({ tag }) => `${tag} is unaccounted for.`),
    ...others,
  ];
  /** @param {OfIncident<"unaccounted">} list */
  const confirm = ({ total }) =>
    total ? `Close the incident with ${total} unaccounted for` : "Close the incident";
  const missing = await fetchMissing();
  const check = factCheck(facts(missing));
  const listed = h("div.fields", unaccountedFor(missing));
  const dialog = ask({
    title: "Close the incident",
    fields: [listed],
    confirm: confirm(missing),
    dismiss: "Keep it open",
    async submit() {
      const now = await fetchMissing();
      fill(listed, unaccountedFor(now));
      fill(the("footer .primary", dialog), confirm(now));
      check(facts(now));
      return send("POST", `${base}/close`);
    },
  });
}

/** @param {OfIncident<"unaccounted">} list */
function unaccountedFor({ total, patients, others }) {
  const unscanned = sum(state.counts.ribbons ?? {}) - sum(state.counts.scanned_at_scene);
  const onAlert = state.alerts.recipients.filter((each) => each.stage !== "stand_down");
  const rows = patients
    .slice(0, LONGEST_LIST)
    .map((row) =>
      h(
        "tr",
        h("td.tag", row.tag),
        h("td", badge(row.category)),
        h("td.where", whereabouts(row), " ", flagPills(row)),
      ),
    );
  return [
    h(
      "p.lead",
      h(
        "b",
        total
          ? `${counted(total, "patient")} unaccounted for`
          : "Every scanned patient is accounted for",
      ),
    ),
    others.map((text) => h("p.notice.warn", text)),
    unscanned > 0 && h("p", `Triage reported ${unscanned} more than were ever scanned.`),
    total > 0 && table("Unaccounted for", ["Tag", "Category", "Last known"], rows, "of-several"),
    onAlert.length > 0 &&
      h("p", `Closing stands down ${onAlert.map((each) => each.name).join(", ")}.`),
    h(
      "p.quiet",
      total > LONGEST_LIST && `The first ${LONGEST_LIST} are listed. `,
      "Hospitals' arrivals and outcomes still attach afterwards.",
    ),
  ];
}

function merge() {
  ask({
    title: "Merge into another incident",
    fields: [
      h(
        "p",
        `All ${counted(state.counts.patients, "patient")} of this incident join the other. This cannot be undone.`,
      ),
      { name: "into", label: "Into", choices: otherIncidents() },
    ],
    confirm: "Merge",
    submit: (values) => send("POST", api("/merge"), values),
  });
}

function incidents() {
  const rows = state.incidents.map((each) =>
    h(
      "tr",
      { "data-key": each.id },
      h(
        "th",
        { scope: "row" },
        h("a", { href: page("/board", { incident: each.id }) }, incidentName(each)),
        h("div.quiet", each.location),
      ),
      h(
        "td",
        pill(!each.open ? "Closed" : each.dormant ? "Idle" : "Open", each.open ? "good" : null),
        each.drill && pill("Drill", "drill"),
      ),
      h("td.number", clock(each.opened_at)),
    ),
  );
  return table("All incidents", ["Incident", "State", ["Opened", "number"]], rows);
}

/** @param {Redraw} redraw */
function planList(redraw) {
  /** @param {Parameters<typeof act>} request */
  const change = (...request) => act(...request).then(() => reload(redraw));
  /** @param {File} file */
  const upload = (file) => {
    const name = file.name.replace(/\.[^.]*$/, "").replace(/[^A-Za-z0-9_-]+/g, "-");
    return change("PUT", `/api/v1/plans/${name}`, file);
  };
  const rows = (plans ?? []).map(({ name, title, shipped, preferred }) =>
    h(
      "tr",
      { "data-key": name },
      h(
        "th",
        { scope: "row" },
        h("a", { href: `/api/v1/plans/${name}`, download: `${name}.toml` }, name),
      ),
      h("td", title, shipped && h("span.quiet", " (shipped)")),
      h(
        "td",
        preferred
          ? pill("Used", "good")
          : button("Use", () => change("POST", `/api/v1/plans/${name}/prefer`)),
      ),
    ),
  );
  return card(
    "Plans",
    { tools: uploadButton("Upload a plan", ".toml", upload) },
    table("Plans", ["Name", "Title", "For new incidents"], rows),
  );
}
