// Who on the lists is found, possibly found and not yet found.

import { Asking } from "../../missing/asking.js";
import { Comparison } from "../../missing/comparison.js";
import { importList } from "../../missing/importing.js";
import { COUNTED, doubtNotice } from "../../missing/overview.js";
import { namesOf, STATES, seenMarks, seenSide, soughtSide, traits } from "../../missing/sides.js";
import { send } from "../../shared/api.js";
import { button } from "../../shared/button.js";
import { h, update } from "../../shared/dom.js";
import { counted } from "../../shared/words.js";
import { act, modal, toastFailure, uploadButton } from "../dialogs.js";
import { api, query, state } from "../live.js";
import { pill } from "../marks.js";
import { card, empty, table } from "../parts.js";
import { clock } from "../time.js";

/** @type {BoardView["parts"]} */
export const parts = [];

const PAGE = 50;
/** @type {Words} */
const LOOKS = { found: "good", possibly_found: "warn", not_found: "bad" };

/** @type {Asking<Manifest>} */
const manifest = new Asking();
/** @type {Words} */
const filters = { state: query.get("state") ?? "", title: "", q: "" };
let offset = 0;
/** @type {Comparison | null} */
let comparing = null;

/** @param {Redraw} redraw */
export function render(redraw) {
  const given = Object.entries(filters).filter(([, value]) => value);
  const asked = new URLSearchParams([...given, ["offset", `${offset}`], ["limit", `${PAGE}`]]);
  manifest.keepUp(api(`/manifest?${asked}`), () => {
    comparing?.refresh();
    redraw();
  });
  const reload = () => manifest.ask().then(redraw);
  const { answer, problem } = manifest;
  const titles = answer?.lists.map(({ title }) => title) ?? [];
  if (answer && filters.title && !titles.includes(filters.title)) filters.title = "";
  const upload = uploadButton("Import a list", ".csv,.tsv,.txt,.xlsx", (file) =>
    importList(file, titles, reload).catch(toastFailure),
  );
  const nothing = answer
    ? "Import a passenger list, class roll or staff list, as CSV or xlsx. It needs a column of names. Birth dates or ages tell namesakes apart."
    : !problem && "Looking…";
  return [
    card(
      "Who is missing",
      { tools: upload, name: "roll" },
      h("p.problem", { role: "alert" }, problem),
      answer?.lists.length ? roll(answer, redraw, reload) : nothing && empty(nothing),
    ),
    answer && answer.lists.length > 0 && lists(answer, reload),
  ];
}

/** @param {Manifest} answer @param {Redraw} redraw @param {() => Promise<void>} reload */
function roll({ counts, lists, people, total, patients_with_no_name: unnamed }, redraw, reload) {
  /** @param {string} name @param {string} value */
  function set(name, value) {
    [filters[name], offset] = [value, 0];
    redraw();
  }
  /** @param {number} step */
  function turn(step) {
    offset += step;
    redraw();
  }
  /** @param {string} name @param {string} label @param {string[][]} choices */
  const select = (name, label, choices) =>
    h(
      "select",
      {
        "aria-label": label,
        "data-key": `${name} ${filters[name]}`,
        onchange: (/** @type {FieldEvent} */ { target }) => set(name, target.value),
      },
      [["", `Any ${label.toLowerCase()}`], ...choices].map(([value, text]) =>
        h("option", { value, selected: value === filters[name] }, text),
      ),
    );
  const figures = COUNTED.map((name) =>
    button(STATES[name], () => set("state", filters.state === name ? "" : name), {
      hint: h("b", counts[name]),
      "aria-pressed": filters.state === name,
    }),
  );
  const rows = people.map((person) => row(person, lists.length > 1, reload));
  return [
    h("div.roll-counts", figures),
    h(
      "div.filters",
      { role: "search", "data-key": "filters" },
      h("input", {
        type: "search",
        placeholder: "Any part of a name",
        "aria-label": "Find a name",
        maxlength: 200,
        oninput: (/** @type {FieldEvent} */ { target }) => set("q", target.value),
      }),
      select("state", "State", Object.entries(STATES)),
      lists.length > 1 &&
        select(
          "title",
          "List",
          lists.map(({ title }) => [title, title]),
        ),
    ),
    doubtNotice(counts.in_doubt),
    unnamed > 0 &&
      h("p.notice", `No list can find the ${counted(unnamed, "patient")} with no name yet.`),
    rows.length
      ? table("Listed people", ["Name", "State", "Who they may be", "Check"], rows, "of-several")
      : empty("Nobody matches."),
    (total > PAGE || offset > 0) &&
      h(
        "div.inset.tools.pages",
        { "data-repeats": true },
        h("span.quiet", `${offset + 1} to ${offset + people.length} of ${total}`),
        button("Previous", () => turn(-PAGE), { disabled: offset === 0 }),
        button("Next", () => turn(PAGE), { disabled: offset + PAGE >= total }),
      ),
  ];
}

/** @param {ListedPerson} person @param {boolean} severalLists @param {() => Promise<void>} reload */
function row(person, severalLists, reload) {
  const { sought, state: standing, seen, candidates, shared_with: shared, doubt } = person;
  const struck = standing === "struck";
  const strike = () =>
    act("POST", api(`/sought/${sought.id}/striking`), { struck: !struck }).then(reload);
  const about = [traits(sought), severalLists && sought.list].filter(Boolean).join(" · ");
  const rivals = [
    candidates > 1 && `The best of ${candidates} candidates.`,
    shared > 0 && `Could be ${counted(shared, "other")} on this list too.`,
  ];
  return h(
    "tr",
    { "data-key": sought.id, "data-state": standing },
    h("th", { scope: "row" }, sought.name, h("div.quiet", about)),
    h("td", pill(STATES[standing], LOOKS[standing])),
    h(
      "td.where",
      seen && [
        seen.patient && [h("span.tag", seen.patient), " "],
        namesOf(seen.names),
        // What has become of a mere candidate must not be read as this person's fate.
        standing === "found"
          ? [seenMarks(seen), h("div", seen.location)]
          : h(
              "i.quiet",
              seen.patient ? " (not confirmed)" : " (in the centre’s log, not confirmed)",
            ),
        h("div.quiet", rivals.filter(Boolean).join(" ")),
      ],
      doubt && h("p.doubt", doubt),
    ),
    h(
      "td",
      struck && !doubt
        ? button("Put back", strike)
        : button("Check", () => check(person, strike, reload)),
    ),
  );
}

/** @param {ListedPerson} person @param {() => Promise<void>} strike @param {() => Promise<void>} reload */
function check({ sought, state: standing }, strike, reload) {
  const [url, head] = [api(`/sought/${sought.id}/candidates`), h("div", soughtSide(sought))];
  const comparison = new Comparison({
    incident: state.incident ?? "",
    time: clock,
    async load(compare) {
      /** @type {OfIncident<"sought/{id}/candidates">} */
      const found = await send("GET", `${url}?${new URLSearchParams({ compare })}`);
      update(head, soughtSide(found.sought));
      return found;
    },
    sides: ({ seen }) => seenSide(seen),
    nobody: "Nobody recorded so far fits.",
    byTag: true,
    onDecided: reload,
  });
  const strikeOff = button(
    standing === "struck" ? "Put back on the list" : "Strike off: was not there",
    () => {
      dialog.close();
      return strike();
    },
    { deliberate: standing !== "struck" },
  );
  const dialog = modal(
    "Who is this?",
    "comparing",
    h("div.content", head, comparison.element, h("footer", strikeOff)),
  );
  dialog.addEventListener("close", () => {
    if (comparing === comparison) comparing = null;
  });
  comparing = comparison;
  return comparison.refresh();
}

/** @param {Manifest} answer @param {() => Promise<void>} reload */
function lists(answer, reload) {
  const columns = /** @type {const} */ ([...COUNTED, "struck"]);
  const rows = answer.lists.map(({ title, counts }) =>
    h(
      "tr",
      { "data-key": title },
      h("th", { scope: "row" }, title),
      columns.map((name) => h("td.number", counts[name])),
      h(
        "td",
        button("Remove", () => act("POST", api("/manifest/removal"), { title }).then(reload), {
          deliberate: true,
        }),
      ),
    ),
  );
  const headings = ["List", ...columns.map((name) => [STATES[name], "number"]), "Change"];
  return card("Lists", { name: "roll" }, table("Lists", headings, rows));
}
