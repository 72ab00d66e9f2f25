// Command's own sheet.

import { send } from "../../shared/api.js";
import { button } from "../../shared/button.js";
import { h } from "../../shared/dom.js";
import { labelOf } from "../../shared/looks.js";
import { unlessOvertaken } from "../../shared/overtaken.js";
import { CATEGORIES, counted, inWords, sum } from "../../shared/words.js";
import { act, ask } from "../dialogs.js";
import { api, may, state } from "../live.js";
import { badge, pill } from "../marks.js";
import { card, empty, more, table } from "../parts.js";
import { resourceButtons, resourceCard } from "../resources.js";
import { clock } from "../time.js";

export const parts = ["command", "counts", "resources"];

/** @type {Words} */
const BASES = { scans: "scanned", ribbons: "reported by triage", estimate: "estimated" };
const LOCATIONS = ["command_post", "staging", "landing_zone", "morgue"];

export function render() {
  return h(
    "div.columns.three",
    h("div.column", endNotices(), level(), resourceCard(), staffing()),
    h("div.column", notes(), ribbons(), supplies()),
    h(
      "div.column",
      card(
        "Roles and checklists",
        { tools: more("Teams and PAR", "teams") },
        state.command.roles.map(role),
      ),
    ),
  );
}

function level() {
  const {
    level: number,
    declared,
    suggested,
    patients,
    basis,
    plan_title: plan,
    levels,
    ambulances,
  } = state.level;
  const { response, notifications } = state.command;
  const declare = () =>
    ask({
      title: "Declare a level",
      fields: [
        {
          name: "level",
          label: "Level",
          type: "number",
          value: declared ? (number ?? 0) : "",
          choices: [
            ["", "Follow the plan's suggestion"],
            ["0", "Below the first level"],
            ...levels.map((each) => [`${each}`, `Level ${each}`]),
          ],
        },
      ],
      submit: (values) => send("PATCH", api(), values),
    });
  const why =
    patients === null
      ? "while the count is unknown"
      : `for ${counted(patients, "patient")} ${BASES[basis]}`;
  return card(
    "Level and response",
    { tools: may("command") && button("Declare", declare) },
    h(
      "div.item",
      h(
        "p.lead",
        h("b", number ? `Level ${number}` : "Below the first level"),
        pill(declared ? "Declared" : "Suggested"),
      ),
      h(
        "p.quiet",
        `The ${plan} plan suggests ${suggested ? `level ${suggested}` : "no level"} ${why}.`,
      ),
      ambulances !== null && h("p", "Ambulances needed: ", h("b", ambulances)),
    ),
    !state.resources.in_use &&
      h(
        "div.item",
        { "data-key": "response" },
        h("h3", "Response"),
        h(
          "ul.response",
          response.map((each) => h("li", each)),
        ),
        resourceButtons(),
      ),
    notifications.length > 0 &&
      h(
        "div.item",
        { "data-key": "notifications" },
        h("h3", "Notifications"),
        checklist("notifications", notifications),
      ),
  );
}

function endNotices() {
  const duties = state.command.end_notices;
  return (
    duties.length > 0 &&
    card(
      "Tell them that it is over",
      { note: "whoever was told of it" },
      h("div.item", checklist("notifications-of-the-end", duties)),
    )
  );
}

/** @param {string} name @param {CommandSheet["notifications"]} duties */
function checklist(name, duties) {
  return duties.map(({ duty, done_at: at, done_by: by }) =>
    h(
      "label.check",
      { "data-key": duty },
      h("input", {
        type: "checkbox",
        checked: Boolean(at),
        /** @param {Event} event */
        onclick(event) {
          // The tick appears when it has been recorded, not before.
          event.preventDefault();
          act("POST", api("/ticks"), { checklist: name, duty, done: !at });
        },
      }),
      h("span", duty, at && h("span.quiet.signed", [clock(at), by].filter(Boolean).join(" · "))),
    ),
  );
}

/** @param {CommandSheet["roles"][0]} role */
function role({ role: name, title, holder, since, duties }) {
  const assign = () =>
    ask({
      title,
      fields: [{ name: "holder", label: "Held by", value: holder }],
      submit: (values) => send("POST", api("/roles"), { role: name, ...values }),
    });
  const done = duties.filter((duty) => duty.done_at).length;
  return h(
    "details.role",
    { "data-key": name, "data-role": name },
    h(
      "summary",
      h("b", title),
      h("span", { class: holder ? null : "quiet" }, holder ?? "Not assigned"),
      pill(`${done} of ${duties.length}`, done === duties.length ? "good" : null),
    ),
    h(
      "div.item",
      h(
        "div.tools",
        may("command") && button(holder ? "Hand over" : "Assign", assign),
        h("span.quiet", since && `since ${clock(since)}`),
      ),
      checklist(name, duties),
    ),
  );
}

/** @param {string} name */
function rivalNotes(name) {
  const others = state.command.rivals[name]?.slice(0, -1) ?? [];
  const settle = () =>
    act("PATCH", api("/notes"), {
      [name]: state.command.notes[name],
      seen: { [name]: state.command.notes[name] },
    });
  return others.map(({ value, at, station, who }) =>
    h(
      "dd.suggestion.warn.rival",
      h("b", `Written apart by ${who ?? station} at ${clock(at)}:`),
      h("p", value ?? "(cleared)"),
      may("command") && button("Keep the one above", settle),
    ),
  );
}

function notes() {
  const known = state.command.notes;
  const edit = () =>
    ask({
      title: "Objectives and locations",
      fields: [
        {
          name: "objectives",
          label: "Objectives",
          type: "textarea",
          value: known.objectives,
          maxlength: 2000,
        },
        ...LOCATIONS.map((name) => ({ name, label: inWords(name), value: known[name] })),
      ],
      submit: unlessOvertaken(
        () => state.command.notes,
        (changed, seen) => send("PATCH", api("/notes"), { ...changed, seen }),
      ),
    });
  const lines = ["objectives", ...LOCATIONS].map((name) => [
    h("dt", inWords(name)),
    h("dd", { class: known[name] ? null : "quiet" }, known[name] ?? "Not set"),
    rivalNotes(name),
  ]);
  return card(
    "Objectives and locations",
    { tools: may("command") && button("Edit", edit) },
    h("dl.facts", lines),
  );
}

function ribbons() {
  const { ribbons: reported, by_category: places, scanned_at_scene: scanned } = state.counts;
  /** @param {Partial<CommandSheet["ribbons"][0]>} known */
  const report = ({ area = "Scene", ribbons: counts = {} }) =>
    ask({
      title: "Ribbon count from triage",
      about: area,
      fields: [
        {
          name: "area",
          label: "Area (a new count replaces its last; areas add up)",
          value: area,
          required: true,
        },
        ...CATEGORIES.map((name) => ({
          name,
          label: labelOf(name),
          type: "number",
          value: counts[name],
          narrow: true,
        })),
      ],
      submit: (values) =>
        send(
          "POST",
          api("/ribbons"),
          Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null)),
        ),
    });
  /** @param {Category} category */
  const row = (category) => {
    const said = reported?.[category] ?? 0;
    const missing = said - scanned[category];
    const numbers = [said, scanned[category], places[category].scene];
    return h(
      "tr",
      { "data-ribbon": category },
      h("th", { scope: "row" }, badge(category)),
      numbers.map((number) => h("td.number", number)),
      h("td.number", missing > 0 ? h("b.over", missing) : 0),
    );
  };
  const headings = ["Reported", "Scanned", "Still here", "To come"].map((text) => [text, "number"]);
  const areas = state.command.ribbons;
  return card(
    "Ribbon counts",
    { tools: button("Report a count", () => report(areas.length ? { area: "" } : {})) },
    reported
      ? [
          table(
            "Ribbon counts",
            ["Ribbon", ...headings],
            CATEGORIES.filter((each) => reported[each] || scanned[each]).map(row),
            "grid",
          ),
          h(
            "div.inset.tools",
            areas.map((each) =>
              button(
                `${each.area}: ${sum(each.ribbons)} at ${clock(each.at)}`,
                () => report(each),
                { title: "Update this count" },
              ),
            ),
          ),
        ]
      : empty("Triage has not reported yet."),
  );
}

function staffing() {
  const rows = state.command.staffing.map(
    ({ operation, als, bls, triage, litter_bearers: bearers }) =>
      h(
        "tr",
        h("th", { scope: "row" }, inWords(operation)),
        [als, bls, triage, bearers].map((number) => h("td.number", number)),
      ),
  );
  const headings = ["ALS", "BLS", "Triage", "Bearers"].map((text) => [text, "number"]);
  return card(
    "Staff needed",
    { note: "for those still at the scene" },
    table("Staff needed", ["Operation", ...headings], rows, "grid"),
  );
}

function supplies() {
  const stock = state.command.supplies;
  /** @param {string} [value] */
  const item = (value) => ({
    name: "item",
    label: "Item",
    value,
    required: true,
    suggestions: stock.map((each) => each.item),
  });
  /** @param {Partial<CommandSheet["supplies"][0]>} known */
  const count = (known = {}) =>
    ask({
      title: "Count a supply",
      about: known.item,
      fields: [
        item(known.item),
        { name: "on_hand", label: "On hand", type: "number", value: known.on_hand, required: true },
      ],
      submit: (values) => send("POST", api("/supplies"), values),
    });
  const request = () =>
    ask({
      title: "Request a supply",
      fields: [
        item(),
        { name: "quantity", label: "How many", type: "number", min: 1, required: true },
        { name: "wanted_at", label: "Wanted at" },
      ],
      confirm: "Request",
      submit: (values) => send("POST", api("/supplies/requests"), values),
    });
  /** @param {string} id @param {boolean} filled */
  const close = (id, filled) => () =>
    act("POST", api("/supplies/requests/close"), { request: id, filled });
  const lines = stock.map((supply) =>
    h(
      "div.item",
      { "data-key": supply.item, "data-row": true, "data-supply": supply.item },
      h(
        "div.spread",
        h("b", supply.item),
        button(`${supply.on_hand ?? "?"} on hand`, () => count(supply), { title: "Count again" }),
      ),
      supply.requests.map(({ id, quantity, wanted_at: where, at }) =>
        h(
          "div.spread",
          { "data-key": id, "data-row": true },
          h(
            "span",
            pill(`${quantity} wanted`, "warn"),
            ` ${where ? `at ${where}, ` : ""}${clock(at)}`,
          ),
          h("span.tools", button("Filled", close(id, true)), button("Cancel", close(id, false))),
        ),
      ),
    ),
  );
  return card(
    "Supplies",
    { tools: [button("Count", () => count()), button("Request", request)] },
    lines.length ? lines : empty("Nothing counted or requested."),
  );
}
