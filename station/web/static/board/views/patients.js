// Finding patients.

import { reasonOf, send } from "../../shared/api.js";
import { button } from "../../shared/button.js";
import { h } from "../../shared/dom.js";
import { labelOf } from "../../shared/looks.js";
import { CATEGORIES, counted, FLAGS, inWords, PLACES } from "../../shared/words.js";
import { api, query, state } from "../live.js";
import { card, empty, patientTable } from "../parts.js";
import { showPatient } from "../patient.js";

// They only tell it when to search again.
export const parts = ["counts", "latest"];

const PAGE = 50;
const SEARCH_AGAIN_MS = 700;
const FILTERS = ["q", "category", "place", "flag", "exception", "hospital", "at", "found_in"];

const filters = Object.fromEntries(FILTERS.map((name) => [name, query.get(name) ?? ""]));
let offset = 0;
/** @type {PatientList | null} */
let found = null;
/** @type {string | null} */
let problem = null;
let asked = 0;
let askedAt = 0;
let outdated = true;
let tagToShow = query.get("tag");

const active = () => Object.entries(filters).filter(([, value]) => value);

/** @param {string[]} changed @param {Redraw} redraw */
export function onNews(changed, redraw) {
  if (!state.incident) return;
  if (tagToShow) showPatient(tagToShow);
  tagToShow = null;
  // Time alone changes who is overdue or due for re-triage.
  outdated ||= changed.length > 0 || Boolean(filters.exception) || filters.flag === "overdue";
  if (!asked || (outdated && performance.now() - askedAt > SEARCH_AGAIN_MS)) search(redraw);
}

/** @param {Redraw} redraw */
async function search(redraw) {
  const mine = ++asked;
  [askedAt, outdated] = [performance.now(), false];
  try {
    const parameters = new URLSearchParams([
      ...active(),
      ["offset", `${offset}`],
      ["limit", `${PAGE}`],
      ["alike", "true"],
    ]);
    const answer = await send("GET", api(`/patients?${parameters}`));
    if (mine === asked) [found, problem] = [answer, null];
  } catch (error) {
    if (mine === asked) [problem, outdated] = [reasonOf(error), true];
  }
  redraw();
}

/** @param {Redraw} redraw */
export function render(redraw) {
  /** @param {string} name @param {string} value */
  function set(name, value) {
    [filters[name], offset] = [value, 0];
    const address = new URLSearchParams(active());
    if (query.has("incident") && state.incident) address.set("incident", state.incident);
    history.replaceState(null, "", `?${address}`);
    search(redraw);
  }
  /** @param {number} step */
  function turn(step) {
    offset += step;
    search(redraw);
  }
  /** @param {string} name @param {string} label @param {string[][]} choices */
  const select = (name, label, choices) =>
    h(
      "select",
      {
        "aria-label": label,
        onchange: (/** @type {FieldEvent} */ { target }) => set(name, target.value),
      },
      [["", `Any ${label.toLowerCase()}`], ...choices].map(([value, text]) =>
        h("option", { value, selected: value === filters[name] }, text),
      ),
    );
  const { total, patients } = found ?? { total: 0, patients: [] };
  const bar = h(
    "div.filters",
    { role: "search" },
    h("input", {
      type: "search",
      value: query.get("q"),
      placeholder: "Any part of a tag, name or unit",
      "aria-label": "Find tag or name",
      maxlength: 200,
      oninput: (/** @type {FieldEvent} */ { target }) => set("q", target.value),
    }),
    select(
      "category",
      "Category",
      [...CATEGORIES, "none"].map((each) => [each, labelOf(each)]),
    ),
    select("place", "Place", Object.entries(PLACES)),
    select("flag", "Flag", Object.entries(FLAGS)),
    ["exception", "hospital", "at", "found_in"].map(
      (name) =>
        filters[name] &&
        button(`${inWords(filters[name])} ×`, () => set(name, ""), { title: "Remove this filter" }),
    ),
  );
  const pages =
    (total > PAGE || offset > 0) &&
    h(
      "div.inset.tools.pages",
      { "data-repeats": true },
      h("span.quiet", `${offset + 1} to ${offset + patients.length} of ${total}`),
      button("Previous", () => turn(-PAGE), { disabled: offset === 0 }),
      button("Next", () => turn(PAGE), { disabled: offset + PAGE >= total }),
    );
  return card(
    "Patients",
    { note: found && counted(total, "patient") },
    bar,
    h("p.problem", { role: "alert" }, problem),
    found?.alike && h("p.notice.warn", "No patient matches. These names are spelled alike."),
    patients.length
      ? patientTable("Patients", patients)
      : empty(found ? "No patient matches." : "Searching…"),
    pages,
  );
}
