// Making up a load on the board. It starts from the suggestion, and all of it can be changed.

import { reasonOf, send } from "../shared/api.js";
import { h, update } from "../shared/dom.js";
import { labelOf } from "../shared/looks.js";
import { SUPPORT_KINDS } from "../shared/words.js";
import { ask, inputOf } from "./dialogs.js";
import { api, state } from "./live.js";
import { badge, flagPills } from "./marks.js";

/** @param {LoadView["suggested"]} suggested */
export function suggestionInWords(suggested) {
  if (!suggested) return h("p.suggestion", "No hospital can be suggested.");
  const { hospital, reason, fits } = suggested;
  return h(
    "p.suggestion",
    { class: fits ? null : "warn" },
    "Suggested: ",
    h("b", hospital),
    ` · ${reason}`,
  );
}

export function hospitalChoices() {
  /** @param {HospitalView} hospital */
  const room = ({ tallies }) =>
    ["red", "yellow", "green"]
      .map((each) => `${tallies[each].remaining ?? "?"} ${labelOf(each)}`)
      .join(", ");
  return state.hospitals.map((each) => [
    each.code,
    `${each.code}: ${each.divert ? "ON DIVERT" : `room for ${room(each)}`}`,
  ]);
}

/** @param {string | null} [unit] */
export async function composeLoad(unit) {
  const atHand = state.staging.filter(
    (each) =>
      ["loading", "assigned", "staged"].includes(each.state) &&
      !((each.kind ?? "") in SUPPORT_KINDS),
  );
  const list = h("fieldset.picks");
  const advice = h("div", { "aria-live": "polite" });
  let picked = new Set();
  let turn = 0;

  const dialog = ask({
    title: "Load a unit",
    about: unit,
    fields: [
      {
        name: "unit",
        label: "Unit",
        value: unit,
        suggestions: atHand.map((each) => each.unit),
        required: true,
        maxlength: 32,
      },
      list,
      advice,
      {
        name: "destination",
        label: "Destination",
        choices: [["", "Not yet"], ...hospitalChoices()],
      },
      { name: "depart", label: "It is leaving now", type: "checkbox", value: !unit },
    ],
    confirm: "Record",
    submit: (values) => send("POST", api("/loads"), { ...values, tags: [...picked] }),
  });
  const inputs = { unit: inputOf(dialog, "unit"), destination: inputOf(dialog, "destination") };
  let overridden = inputs.destination.value !== "";
  let chosenByHand = Boolean(unit);
  inputs.unit.oninput = suggest;
  inputs.destination.onchange = () => (overridden = true);
  await suggest();

  async function suggest() {
    const mine = ++turn;
    const parameters = new URLSearchParams({ fill: String(!chosenByHand) });
    if (inputs.unit.value.trim()) parameters.set("unit", inputs.unit.value);
    if (chosenByHand) for (const tag of picked) parameters.append("tag", tag);
    /** @type {LoadView | Error} */
    const load = await send("GET", api(`/suggestion?${parameters}`)).catch((error) => error);
    if (mine !== turn) return;
    if (load instanceof Error) return update(advice, h("p.problem", reasonOf(load)));
    picked = new Set(load.add.map((each) => each.tag));
    const offered = new Map([...state.queue.first, ...load.add].map((each) => [each.tag, each]));
    const pickedFirst = [...offered.values()].sort(
      (a, b) => Number(picked.has(b.tag)) - Number(picked.has(a.tag)),
    );
    update(
      list,
      h("legend", `Patients: ${load.aboard.length + picked.size} of ${load.seats} seats`),
      load.aboard.map((each) => pick(each, true)),
      (chosenByHand ? [...offered.values()] : pickedFirst).map((each) => pick(each, false)),
    );
    update(advice, suggestionInWords(load.suggested));
    if (!overridden) inputs.destination.value = load.chosen ?? load.suggested?.hospital ?? "";
  }

  /** @param {Passenger} patient @param {boolean} aboard */
  function pick(patient, aboard) {
    /** @param {FieldEvent} event */
    function onchange({ target }) {
      picked[target.checked ? "add" : "delete"](patient.tag);
      chosenByHand = true;
      suggest();
    }
    return h(
      "label.check",
      { "data-key": patient.tag },
      h("input", {
        type: "checkbox",
        checked: aboard || picked.has(patient.tag),
        disabled: aboard,
        onchange,
      }),
      h("span.tag", patient.tag),
      badge(patient.category),
      flagPills(patient),
    );
  }
}
