// How a patient looks on every screen. A category is always a shape and a word as well as a colour.
import { button, h } from "./dom.js";

export const NEEDS = {
  burn: "Burn",
  paediatric: "Paediatric",
  obstetric: "Obstetric",
  ventilated: "Ventilated",
  bariatric: "Bariatric",
  interpreter: "Interpreter",
};
export const SEXES = { male: "Male", female: "Female", other: "Other" };
const DECONTAMINATION = { gross: "gross decon", full: "full decon" };
const FLAGS = {
  missed_treatment: "Never seen at treatment",
  missed_loading: "Never seen at loading",
  walk_in: "Walk-in",
  wrong_hospital: "Was sent to another hospital",
  no_unit: "No unit",
  no_destination: "No destination",
  category_conflict: "Two stations gave different categories: triage again",
  unit_conflict: "Two stations gave different units",
  two_people: "May be two people under one number",
};

let looks = [];

/** The plan's labels and colours. */
export function useLooks(categories) {
  looks = categories;
  for (const { category, colour, ink } of categories) {
    document.documentElement.style.setProperty(`--${category}`, colour);
    document.documentElement.style.setProperty(`--on-${category}`, ink);
  }
}

export const labelOf = (category) => looks.find((look) => look.category === category).label;

export function categoryMark(category) {
  return h(`span.mark.${category ?? "none"}`, category ? labelOf(category) : "No category");
}

export function categoryButtons(chosen, choose, { disabled = false } = {}) {
  return looks.map(({ category, label, meaning }) =>
    button(label, () => choose(category), {
      look: `category.${category}`,
      hint: meaning,
      disabled,
      "aria-pressed": category === chosen,
    }),
  );
}

export function badges(patient) {
  const decontamination = DECONTAMINATION[patient.decontamination] ?? "NO DECON";
  const hazard = [patient.hazard, decontamination].filter(Boolean).join(", ");
  return [
    patient.drill && h("span.badge.drill", "DRILL"),
    patient.trauma_alert && h("span.badge.strong", "Trauma alert"),
    patient.contaminated && h("span.badge.hazard", `Contaminated: ${hazard}`),
    patient.flags.includes("two_people") && h("span.badge.hazard", "Two people?"),
    patient.flags.includes("category_conflict") && h("span.badge.hazard", "Triage again"),
    patient.antidote && h("span.badge", `Antidote: ${patient.antidote}`),
    patient.child && h("span.badge", "Child"),
    patient.needs.map((need) => h("span.badge", NEEDS[need])),
  ];
}

export const flagWords = (patient) => patient.flags.map((flag) => FLAGS[flag] ?? flag);

export function whereabouts({ status, unit, destination, hospital }) {
  const onUnit = unit ? ` on ${unit}` : "";
  const bound = destination ? ` for ${destination}` : "";
  const at = hospital ? ` at ${hospital}` : "";
  return {
    treatment: "At the scene",
    loaded: `Loaded${onUnit}${bound}`,
    en_route: `Under way${onUnit}${bound}`,
    arrived: `Arrived${at}`,
    admitted: `Admitted${at}`,
    surgery: `In surgery${at}`,
    discharged: `Discharged from ${hospital}`,
    transferred: `Being transferred to ${destination}`,
    non_transport: "Needs no transport",
    refused: "Refused care",
    deceased: `Died${at}`,
    morgue: `In the morgue${at}`,
  }[status];
}

export function patientButton(patient, onclick) {
  const label = [categoryMark(patient.category), " ", h("span.tag", patient.tag)];
  return button(label, onclick, { hint: whereabouts(patient) });
}
