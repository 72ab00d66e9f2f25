// For the police and the examiner: the unidentified, the missing, and the next of kin.

import { Desk } from "../screen/desk.js";
import { controls, Draft } from "../screen/fields.js";
import { openSheet } from "../screen/sheet.js";
import { Unsaved } from "../screen/unsaved.js";
import { randomId, reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { byId, draw, fill, h, update } from "../shared/dom.js";
import { keptDrafts } from "../shared/drafts.js";
import { timeOfDay } from "../shared/time.js";
import { Comparison } from "./comparison.js";
import { keptFaces } from "./faces.js";
import { namesOf, noteMark, STATES, seenMarks, seenSide, soughtSide, traits } from "./sides.js";

/** @type {Words} */
const PARTS = { Unidentified: "unidentified", Missing: "sought", "Next of kin": "kin" };
/** @type {Words} */
const NOBODY = {
  Unidentified: "Every patient's identity is confirmed.",
  Missing: "Nobody is reported missing, and there is no list.",
  "Next of kin": "Nobody is recorded as dead. Find any other patient by tag or name.",
};

/** @type {Identification} Nothing is drawn until it has come. */
let shown;
let tab = "Unidentified";
let asked = 0;
const desk = new Desk("identification", load);
const lines = h("ul.lines");
const label = "Find a tag, name or description";
const search = h("input", {
  type: "search",
  "aria-label": label,
  placeholder: label,
  maxlength: 200,
  oninput: desk.refresh,
});

/** @param {string} path */
const api = (path) => `/api/v1/identification/${shown.incident.id}${path}`;
/** @param {Time} at */
const time = (at) => timeOfDay(at, shown.incident.timezone, Date.now());
const draftPrefix = () => `kin ${shown.incident.id} `;
/** @param {Sought | Seen} person */
const photosOf = ({ photos }) => keptFaces(api("/photos"), photos);
/** @param {Pair} pair */
const sides = ({ sought, seen }) => [
  soughtSide(sought, photosOf(sought)),
  seenSide(seen, photosOf(seen)),
];

/** @param {string} url */
async function load(url) {
  const [mine, isFirst, q] = [++asked, !shown, search.value.trim()];
  const answer = await send("GET", `${url}?${new URLSearchParams({ part: PARTS[tab], q })}`);
  if (mine !== asked) return;
  shown = answer;
  const tabs = {
    Unidentified: `${shown.unidentified}`,
    Missing: `${shown.still_sought} sought`,
    "Next of kin": `${shown.kin_to_tell} to tell`,
  };
  desk.drawFrame("Identification", shown.incident, tabs, tab, (chosen) => {
    [tab, search.value] = [chosen, ""];
    return desk.refresh();
  });
  const rows = [...shown.cases.map(caseLine), ...shown.sought.map(soughtLine)];
  draw(lines, [tab, shown], () => [
    rows.length ? rows : h("li", q ? "Nobody matches." : NOBODY[tab]),
    shown.left_out > 0 && h("li.quiet", `${shown.left_out} more. Search to find them.`),
  ]);
  if (!isFirst) return;
  fill(byId("part"), h("div.stack", search, lines));
  for (const { key } of keptDrafts(draftPrefix()).slice(0, 1)) {
    const [id, ...tag] = key.slice(draftPrefix().length).split(" ");
    tellKin(tag.join(" "), id);
  }
}

/** @param {Case} each */
function caseLine({ seen, doubt, tellings, kin_to_tell: toTell }) {
  const tag = seen.patient ?? "";
  const words = [
    h("span.tag", tag),
    " ",
    namesOf(seen.names),
    seenMarks(seen),
    doubt
      ? noteMark("Match in doubt", "heed")
      : seen.identity_confirmed
        ? noteMark("Identified")
        : seen.names.length > 0 && noteMark("Name unconfirmed"),
    toTell
      ? noteMark(tellings.length ? "Tell the next of kin again" : "Next of kin not told", "heed")
      : tellings.length > 0 && noteMark("Next of kin told"),
  ];
  const hint = [seen.location, traits(seen)].filter(Boolean).join(" · ");
  return h(
    "li",
    { "data-key": tag },
    button(words, () => openCase(tag), { look: "report", hint }),
  );
}

/** @param {ListedPerson} person */
function soughtLine({ sought, state, doubt }) {
  const mark = doubt
    ? noteMark("Match in doubt", "heed")
    : noteMark(STATES[state], state === "found" ? "" : "heed");
  const hint = [sought.list ?? "Reported missing", traits(sought)].filter(Boolean).join(" · ");
  return h(
    "li",
    { "data-key": sought.id },
    button([sought.name ?? "Name unknown", mark], () => openSought(sought), {
      look: "report",
      hint,
    }),
  );
}

/** @param {Sought} sought */
function openSought(sought) {
  const url = `/api/v1/incidents/${shown.incident.id}/sought/${sought.id}/candidates`;
  const alone = h("div");
  const comparison = new Comparison({
    incident: shown.incident.id,
    time,
    async load(compare) {
      /** @type {OfIncident<"sought/{id}/candidates">} */
      const found = await send("GET", `${url}?${new URLSearchParams({ widely: "true", compare })}`);
      // Each candidate stands beside them, so they stand alone only if there is none.
      update(alone, !found.pairs.length && soughtSide(found.sought, photosOf(found.sought)));
      return found;
    },
    sides,
    nobody: "Nobody who is recorded so far can be them.",
    byTag: true,
    onDecided: desk.refresh,
  });
  openSheet(`Missing: ${sought.name ?? "name unknown"}`, h("div.stack", alone, comparison.element));
  desk.refreshSheet = () => comparison.refresh();
  return comparison.refresh();
}

/** @param {string} tag @param {string[]} [warnings] Of what was just recorded. */
function openCase(tag, warnings = []) {
  const [head, problem] = [h("div.stack"), h("div", { role: "alert" })];
  /** @param {Case["tellings"][0]} telling */
  function tellingLine({ id, told_by: by, kin, relation, at, outdated }) {
    const undo = () =>
      send("POST", api(`/kin/${id}/undo`), { tag }).then(desk.refresh, (error) =>
        fill(problem, h("p.problem", `NOT SAVED. ${reasonOf(error)}`)),
      );
    const words = [by, " told ", kin, relation && [" (", relation, ")"], ` at ${time(at)}.`];
    return h(
      "li",
      { "data-key": id },
      h("div", words, outdated && h("p.doubt", outdated)),
      button("Take back", undo, { deliberate: true }),
    );
  }
  const comparison = new Comparison({
    incident: shown.incident.id,
    time,
    async load() {
      /** @type {Reply<"identification/{incident}/case">} */
      const found = await send("GET", api(`/case?${new URLSearchParams({ tag })}`));
      const { seen, tellings, doubt } = found.case;
      update(
        head,
        seenSide(seen, !found.pairs.length && photosOf(seen)),
        doubt &&
          tellings.length > 0 &&
          h("p.doubt", "The next of kin were told, and the match is now in doubt."),
        h("ul.lines", { "data-key": "told" }, tellings.map(tellingLine)),
      );
      return found;
    },
    sides,
    nobody: "No report or list has anyone whom this could be.",
    onDecided: desk.refresh,
  });
  const said = warnings.map((each) => h("p.doubt", { role: "alert" }, `Recorded. ${each}`));
  openSheet(
    `Tag ${tag}`,
    h("div.stack", said, problem, head, h("h3", "Who they may be"), comparison.element),
    {
      actions: button("Kin told", () => tellKin(tag)),
    },
  );
  desk.refreshSheet = () => comparison.refresh();
  return comparison.refresh();
}

/** Its id is kept with the draft, so it is never saved twice. @param {string} tag */
function tellKin(tag, id = randomId()) {
  const draft = new Draft();
  const unsaved = new Unsaved(`${draftPrefix()}${id} ${tag}`, draft.changes);
  const { text } = controls(draft);
  const fields = [
    text("told_by", "Who told them: name and office"),
    text("when", "When, if not just now", { placeholder: "14:05 or 2026-03-14 14:05" }),
    text("kin", "Who was told"),
    text("relation", "Their relation to the patient"),
  ];
  /** @type {Done | undefined} */
  let done;
  async function save() {
    if (!(draft.get("told_by")?.trim() && draft.get("kin")?.trim()))
      throw new Error("Enter who told them, and who was told");
    done = await send("PUT", api(`/kin/${id}`), { ...draft.changes, tag });
  }
  desk.openForm(`Next of kin of ${tag}`, unsaved, fields, save, () =>
    openCase(tag, done?.warnings),
  );
}

desk.start();
