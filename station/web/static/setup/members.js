// The steps for who and what may take part.

import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { inWords } from "../shared/words.js";
import { pair } from "./lists.js";
import { Section, table } from "./section.js";

/** @type {Words} A role that is not here is offered by its name alone. */
const MAY = {
  admin: "everything, and removing people and stations",
  command: "the board, incidents and reports",
  scene: "scanning, triage and loading",
  hospital: "one hospital's door and page",
  reunification: "the reunification centre",
  examiner: "identifying the unidentified",
  viewer: "counts only",
};
const NOT_AT_SCENE = ["collector", "hospital"];
const USUAL_SILENCE_S = 60;

/** @param {Section} step @param {string} name */
const revocation = (step, name) =>
  button("Revoke", () => step.ask("revoke", { name }), { deliberate: true });

/** @param {(values: SetupRow) => boolean} when @returns {SetupField} */
const hospitalField = (when) => ({
  name: "hospital",
  label: "Hospital's code",
  required: true,
  hint: "As in the list of hospitals",
  when,
});

/** @param {SetupChoices} choices */
export function peopleStep({ person_roles: roles }) {
  const step = new Section(
    "people",
    "People",
    "Each gets a card to sign in with. A name can be a position's, whose card stays in its vest.",
  );
  /** @type {SetupRow[]} */
  let rows = [];
  const options = roles.map((role) =>
    pair(role, [inWords(role), MAY[role] ?? []].flat().join(": ")),
  );
  step.editor({
    noun: "person",
    rows: () => rows,
    blank: { role: "command" },
    fields: [
      { name: "name", label: "Name or position", required: true },
      { name: "role", label: "Role", kind: "choice", options },
      hospitalField(({ role }) => role === "hospital"),
    ],
  });
  /** @param {SetupRow} row */
  const line = ({ name, role, hospital, card, card_kept: kept, password }) => ({
    key: name,
    cells: [
      name,
      [inWords(role), hospital && ` ${hospital}`],
      [
        [card && "Card", password && "Password"].filter(Boolean).join(", "),
        card && !kept && h("small", "Made by a command, so not in cards.pdf"),
      ],
    ],
    buttons: [
      button("New card", () => step.ask("people/card", { name }), { deliberate: true }),
      button("New password", () => step.ask("people/password", { name }), { deliberate: true }),
      revocation(step, name),
    ],
  });
  step.show = ({ people }) => {
    rows = people;
    step.draw(table(["Name", "Role", "Signs in by"], rows.map(line)));
  };
  return step;
}

/** @param {SetupChoices} choices @returns {SetupField[]} */
function machineFields({ machine_roles: roles, wirings, take_over_after_s: limits }) {
  /** @param {string} wanted */
  const is =
    (wanted) =>
    (/** @type {SetupRow} */ { kind }) =>
      kind === wanted;
  /** @param {SetupRow} values */
  const scans = ({ kind }) => kind !== "collector";
  const kinds = [
    pair("scene", "Station at the scene"),
    pair("collector", "Collector, with the board"),
    pair("hospital", "Station at a hospital"),
  ];
  return [
    { name: "name", label: "Name", required: true, hint: "One word, such as entrance" },
    { name: "kind", label: "Kind", kind: "choice", options: kinds },
    {
      name: "signals",
      label: "Buzzer and lights",
      kind: "choice",
      options: [
        ["", "None"],
        ...wirings.map(([name, words]) => pair(name, words.split(" on a ")[1] ?? words)),
      ],
    },
    hospitalField(is("hospital")),
    {
      name: "roles",
      label: "Where it may stand",
      kind: "ticks",
      options: roles.filter((role) => !NOT_AT_SCENE.includes(role)).map((role) => pair(role)),
      when: is("scene"),
    },
    {
      name: "start",
      label: "Where it starts",
      kind: "choice",
      options: [
        ["", "The first that is ticked"],
        ...roles.filter((role) => !NOT_AT_SCENE.includes(role)).map((role) => pair(role)),
      ],
      when: ({ roles: ticked }) => ticked?.length > 1,
    },
    { name: "kiosk", label: "It has a display", kind: "tick" },
    {
      name: "access_point",
      label: "It makes the Wi-Fi",
      kind: "tick",
      hint: "A Pi's radio reaches only a short way. For a wide scene, use a router instead.",
      when: is("collector"),
    },
    { name: "standby", label: "It may take over as collector", kind: "tick", when: is("scene") },
    {
      name: "by_itself",
      label: "It takes over by itself, if other stations agree",
      kind: "tick",
      when: ({ standby }) => standby,
    },
    {
      name: "take_over_after_s",
      label: "After seconds of silence",
      kind: "number",
      required: true,
      limits,
      when: ({ by_itself }) => by_itself,
    },
    {
      name: "readers",
      label: "Readers, one a line",
      kind: "lines",
      seldom: true,
      hint: "Such as pn532:/dev/serial0. With none, known USB scanners are found.",
      when: scans,
    },
    {
      name: "brokers",
      label: "The collector's addresses",
      kind: "lines",
      seldom: true,
      hint: "Such as mqtts://10.8.0.1. Needed beyond a router, as at a hospital.",
      when: scans,
    },
    {
      name: "addresses",
      label: "Its further names and addresses",
      kind: "lines",
      seldom: true,
      hint: "By which browsers reach it",
    },
  ];
}

/** @param {SetupChoices} choices */
export function machinesStep(choices) {
  const step = new Section("machines", "Machines", "One collector, and a station for each place.");
  /** @type {SetupRow[]} */
  let rows = [];
  const blank = { take_over_after_s: USUAL_SILENCE_S };
  const { change } = step.editor({
    noun: "machine",
    rows: () => rows,
    blank,
    fields: machineFields(choices),
    body: ({ kind, start, roles, by_itself: _, ...rest }) => ({
      ...rest,
      roles: kind === "scene" ? [...(roles.includes(start) ? [start] : []), ...roles] : [kind],
      brokers: rest.brokers ?? rows.find(({ name }) => name === rest.name)?.brokers ?? [],
    }),
  });
  /** @param {SetupRow} row */
  function line(row) {
    const { name, roles, hospital, standby, take_over_after_s: after } = row;
    const kind = NOT_AT_SCENE.includes(roles[0]) ? roles[0] : "scene";
    const has = [
      row.access_point && "makes the Wi-Fi",
      row.kiosk && "display",
      row.signals && `buzzer (${row.signals})`,
      standby && (after ? `takes over after ${after} s` : "standby"),
    ];
    const inForm = { kind, start: kind === "scene" ? roles[0] : "", by_itself: Boolean(after) };
    return {
      key: name,
      cells: [
        name,
        [
          inWords(roles[0]),
          hospital && ` ${hospital}`,
          roles.length > 1 && h("small", `Also ${roles.slice(1).join(", ")}`),
        ],
        has.filter(Boolean).join(", "),
      ],
      buttons: [
        change({ ...row, ...inForm, take_over_after_s: after ?? USUAL_SILENCE_S }),
        revocation(step, name),
      ],
    };
  }
  step.show = ({ machines, revoked }) => {
    rows = machines;
    step.draw(
      table(["Name", "Role", "Has"], rows.map(line)),
      revoked.length > 0 && h("p.quiet", `Revoked machines and people: ${revoked.join(", ")}`),
    );
  };
  return step;
}
