// How a patient looks on every screen. A category is always a shape and a word as well as a colour.

import { button } from "../shared/button.js";
import { isGrave } from "../shared/deliberate.js";
import { h } from "../shared/dom.js";
import { labelOf, looks } from "../shared/looks.js";
import { timeOfDay } from "../shared/time.js";
import { tourniquetMark } from "../shared/tourniquet.js";
import {
  CATEGORIES,
  diedSinceTriage,
  FLAG_MEANINGS,
  FLAGS,
  incidentName,
  NEEDS,
  whereabouts,
} from "../shared/words.js";

/** @type {Words} */
const DECONTAMINATION = { gross: "gross decon", full: "full decon" };

/** @param {string | null} category */
export function categoryMark(category) {
  return h(`span.mark.${category ?? "none"}`, labelOf(category));
}

/**
 * @param {string | null | undefined} chosen
 * @param {(category: Category) => unknown} choose
 * @param {{disabled?: boolean}} [options]
 */
export function categoryButtons(chosen, choose, { disabled = false } = {}) {
  return CATEGORIES.map((category) =>
    button(labelOf(category), () => choose(category), {
      look: `category.${category}`,
      hint: looks[category].meaning,
      disabled,
      deliberate: isGrave(category),
      "aria-pressed": category === chosen,
    }),
  );
}

/** @param {PatientBrief} patient */
export function badges(patient) {
  const decontamination = DECONTAMINATION[patient.decontamination ?? ""] ?? "NO DECON";
  const hazard = [patient.hazard, decontamination].filter(Boolean).join(", ");
  return [
    deadMark(patient),
    patient.drill && h("span.badge.drill", "DRILL"),
    tourniquetMark("span.badge.hazard", patient),
    patient.trauma_alert && !patient.dead && h("span.badge.strong", "Trauma alert"),
    patient.contaminated && h("span.badge.hazard", `Contaminated: ${hazard}`),
    patient.flags.includes("two_people") && h("span.badge.hazard", "Two people?"),
    patient.flags.some((flag) => ["category_conflict", "black_in_doubt"].includes(flag)) &&
      h("span.badge.hazard", "Triage again"),
    patient.searched === false && h("span.badge.hazard", "Not searched"),
    patient.searched && h("span.badge", "Searched"),
    withheldMark(patient),
    patient.antidote && h("span.badge", `Antidote: ${patient.antidote}`),
    patient.child && h("span.badge", "Child"),
    patient.needs.map((need) => h("span.badge", NEEDS[need])),
  ];
}

/** @param {PatientBrief} patient */
export const flagWords = (patient) =>
  patient.flags.map((flag) => FLAG_MEANINGS[flag] ?? FLAGS[flag] ?? flag);

/** @param {PatientBrief} patient @param {() => unknown} onclick */
export function patientButton(patient, onclick) {
  const label = [
    categoryMark(patient.category),
    " ",
    h("span.tag", patient.tag),
    " ",
    deadMark(patient),
  ];
  return button(label, onclick, { hint: [whereabouts(patient), " ", shortTourniquet(patient)] });
}

/** @param {PatientBrief} patient */
export const deadMark = (patient) => diedSinceTriage(patient) && h("span.badge.dead", "DEAD");

/** @param {PatientBrief} patient */
export const shortTourniquet = (patient) =>
  tourniquetMark("span.badge.hazard", patient, { short: true });

/** @param {PatientBrief} patient */
export const withheldMark = (patient) =>
  patient.do_not_disclose && h("span.badge.strong", "Do not disclose");

/** The end of a number tells patients apart. @param {string} tag @param {number} room In letters. */
export const tagEnding = (tag, room) => (tag.length > room ? `…${tag.slice(1 - room)}` : tag);

/** For a choice of incidents, of which two may have one name. @param {Centre["incident"]} incident */
export function incidentLabel(incident) {
  const { drill, opened_at, timezone } = incident;
  return [
    drill && [h("span.badge.drill", "DRILL"), " "],
    incidentName(incident),
    incident.closed && [" ", h("span.badge", "Closed")],
    opened_at && h("small.began", `Began ${timeOfDay(opened_at, timezone, Date.now())}`),
  ];
}

/** For the top bar of every screen. @param {Centre["incident"]} incident */
export const incidentStanding = (incident) => [
  incident.drill && h("strong.drill-word", "DRILL"),
  incident.closed && h("strong.closed-word", "CLOSED"),
  incident.unsorted && h("strong.warning-word", "UNSORTED"),
  h("span.incident", incident.unsorted ? "In no incident yet" : incidentName(incident)),
];
