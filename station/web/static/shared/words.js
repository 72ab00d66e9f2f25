// The words of all pages. A thing has one name, wherever it is shown.

import { stopWords } from "../places/words.js";

const UNNAMED = "Unnamed incident";

/** @type {Category[]} */
export const CATEGORIES = ["red", "yellow", "green", "grey", "black"];
/** @type {Words} */
export const ROLES = {
  treatment: "Treatment",
  loading: "Loading",
  hospital: "Hospital",
  collection: "Collection",
  decon: "Decon",
  morgue: "Morgue",
  shelter: "Shelter",
};
/** @type {Words} */
export const PLACES = {
  scene: "At scene",
  loaded: "Loaded",
  en_route: "En route",
  hospital: "At hospital",
  released: "Released",
  deceased: "Died",
};
/** @type {Words} */
export const OUTCOMES = {
  admitted: "Admitted",
  surgery: "Surgery",
  discharged: "Discharged",
  transferred: "Transfer",
  non_transport: "No transport needed",
  refused: "Refused care",
  deceased: "Died",
  morgue: "Morgue",
};
/** @type {Words} */
export const FLAGS = {
  missed_treatment: "Missed treatment",
  missed_loading: "Missed loading",
  walk_in: "Walk-in",
  wrong_hospital: "Wrong hospital",
  no_unit: "No unit",
  no_destination: "No destination",
  category_conflict: "Conflicting categories",
  unit_conflict: "On two units",
  destination_conflict: "Sent to two hospitals",
  two_people: "One tag, two people",
  reopened: "Back after an outcome",
  seen_in_treatment: "Perhaps still in treatment",
  late_scan: "Scanned after leaving",
  seen_after_death: "Scanned after death",
  black_in_doubt: "Dead or alive?",
  red_released: "Urgent, and not taken",
  living_at_morgue: "At the morgue: dead or alive?",
  patient_at_shelter: "A patient at the shelter",
  unit_away: "On a unit that had left",
  probably_arrived: "Probably at hospital",
  overdue: "Overdue at hospital",
};
/** @type {Words} For where there is room to say what a flag means. */
export const FLAG_MEANINGS = {
  missed_treatment: "Never seen at treatment",
  missed_loading: "Never seen at loading",
  wrong_hospital: "Was sent to another hospital",
  category_conflict: "Two stations gave different categories: triage again",
  unit_conflict: "Two stations gave different units",
  destination_conflict: "Two stations gave different hospitals",
  two_people: "May be two people under one number",
  reopened: "Had been given an outcome, and counts again",
  seen_in_treatment: "Scanned at treatment after being loaded or arriving",
  late_scan: "Recorded at the scene after leaving it",
  seen_after_death: "Scanned after being recorded as dead",
  black_in_doubt: "Tagged as dead, and then treated as living: triage again",
  red_released: "In the most urgent category, and not taken to hospital",
  living_at_morgue: "Scanned at the morgue, and not recorded as dead",
  patient_at_shelter: "Scanned at a shelter, and still counted as a patient",
  unit_away: "Loaded on a unit that had already left",
  probably_arrived: "The unit reached a hospital, and this tag was not scanned there",
};
/** @type {Words} */
export const NEEDS = {
  burn: "Burn",
  paediatric: "Paediatric",
  obstetric: "Obstetric",
  ventilated: "Ventilated",
  bariatric: "Bariatric",
  interpreter: "Interpreter",
};
/** @type {Words} */
export const SEXES = { male: "Male", female: "Female", other: "Other" };
/** @type {Words} */
export const UNIT_KINDS = {
  als: "ALS",
  bls: "BLS",
  helicopter: "Helicopter",
  bus: "Bus",
  police: "Police car",
  private: "Private car",
  other: "Other",
};
/** @type {Words} They carry no patients. */
export const SUPPORT_KINDS = {
  engine: "Engine",
  strike_team: "Strike team",
  task_force: "Task force",
};
/** @type {Words} */
export const UNIT_STATES = {
  staged: "In staging",
  assigned: "Assigned",
  loading: "Loading",
  en_route: "En route",
  returning: "Returning",
  released: "Released",
};

/** @param {string} text */
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} name As the API has it, such as "command_post". */
export const inWords = (name) => capitalised(name).replaceAll("_", " ");

/** @param {string} text */
export const sentence = (text) => capitalised(text) + (/[.?!]$/.test(text) ? "" : ".");

/** @param {number} number @param {string} noun */
export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** @param {number[] | Record<string, number>} numbers */
export const sum = (numbers) => Object.values(numbers).reduce((total, each) => total + each, 0);

/** @param {Pick<PatientBrief, "category" | "status" | "unit" | "destination" | "hospital" | "probably_at"> & {stop?: StopView | null}} patient */
export function whereabouts({ category, status, unit, destination, hospital, probably_at, stop }) {
  if (probably_at) return `Probably at ${probably_at}`;
  /** @param {string} word @param {string | null} name */
  const part = (word, name) => (name ? ` ${word} ${name}` : "");
  const [at, to] = [part("at", hospital), part("to", destination)];
  /** @type {Words} */
  const words = {
    treatment: category === "black" ? PLACES.scene : "In treatment",
    loaded: `On ${unit ?? "a unit"}${part("for", destination)}`,
    en_route: `En route${to}${part("on", unit)}`,
    arrived: `At ${hospital}`,
    admitted: `Admitted${at}`,
    surgery: `In surgery${at}`,
    discharged: `Discharged${part("from", hospital)}`,
    transferred: `Being transferred${to}`,
    non_transport: OUTCOMES.non_transport,
    refused: OUTCOMES.refused,
    deceased: `Died${at}`,
    morgue: `In the morgue${at}`,
  };
  const recorded = words[status] ?? inWords(status) + at;
  if (!stop) return recorded;
  const follows = stop.role === "shelter" ? "non_transport" : stop.role;
  const said = stopWords(stop);
  const saysAll = status === "treatment" || status === follows;
  return saysAll ? said : `${recorded}; ${said[0].toLowerCase()}${said.slice(1)}`;
}

/**
 * A black category says so itself. Any other must not be shown without it.
 * @param {{category?: Category | null, dead?: boolean}} patient
 */
export const diedSinceTriage = ({ category, dead }) => Boolean(dead) && category !== "black";

/**
 * The end of its id tells one that has no name from the next.
 * @param {{id: string, name?: string | null, title?: string}} incident
 */
export function incidentName({ id, name, title }) {
  const given = name ?? title ?? UNNAMED;
  return given === UNNAMED ? `${UNNAMED} ${id.slice(-4).toUpperCase()}` : given;
}
