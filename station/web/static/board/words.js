// How times, categories and states are put.

import { h } from "./dom.js";
import { incident, nowMs, state } from "./live.js";

export const CATEGORIES = ["red", "yellow", "green", "grey", "black"];
export const PLACES = {
  scene: "At scene",
  loaded: "Loaded",
  en_route: "En route",
  hospital: "At hospital",
  released: "Released",
  deceased: "Morgue or died",
};
export const FLAGS = {
  missed_treatment: "Missed treatment",
  missed_loading: "Missed loading",
  walk_in: "Walk-in",
  wrong_hospital: "Wrong hospital",
  no_unit: "No unit",
  no_destination: "No destination",
  category_conflict: "Category conflict",
  unit_conflict: "Unit conflict",
  two_people: "Two people",
  overdue: "Overdue",
};
export const UNIT_KINDS = {
  als: "ALS",
  bls: "BLS",
  helicopter: "Helicopter",
  bus: "Bus",
  police: "Police",
  private: "Private",
  other: "Other",
};
export const UNIT_STATES = {
  staged: "In staging",
  assigned: "Assigned",
  loading: "Loading",
  en_route: "En route",
  returning: "Returning",
  released: "Released",
};

export const sentence = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
export const sum = (numbers) => Object.values(numbers).reduce((total, each) => total + each, 0);
export const labelOf = (category) =>
  CATEGORIES.includes(category)
    ? (state.level?.categories[category].label ?? sentence(category))
    : "No category";

/** A category's colour, shape and word together. */
export const badge = (category) => h("span.cat", { class: category ?? "none" }, labelOf(category));

/** Its colour and shape, for where the word has no room. */
export const mark = (category) =>
  h("span.cat.mark", { class: category ?? "none", role: "img", "aria-label": labelOf(category) });

const formats = new Map();

function format(ms, style, options) {
  const timeZone = incident()?.timezone ?? undefined;
  const key = `${style} ${timeZone}`;
  if (!formats.has(key)) {
    try {
      formats.set(key, new Intl.DateTimeFormat("en-GB", { ...options, timeZone }));
    } catch {
      // This browser does not know the zone, so it says which one it shows instead.
      formats.set(key, new Intl.DateTimeFormat("en-GB", { ...options, timeZoneName: "short" }));
    }
  }
  return formats.get(key).format(ms);
}

const HOURS = { hour: "2-digit", minute: "2-digit" };

/** The time of day, with the date if it is not recent. */
export function clock(time) {
  if (!time) return "";
  const ms = Date.parse(time.utc);
  const recent = Math.abs(nowMs() - ms) < 18 * 3_600_000;
  const text = recent
    ? format(ms, "time", HOURS)
    : format(ms, "date", { day: "numeric", month: "short", year: "numeric", ...HOURS });
  return (time.approximate ? "~" : "") + text;
}

export function duration(ms) {
  const minutes = Math.floor(Math.max(0, ms) / 60_000);
  if (minutes < 60) return `${minutes} min`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} days`;
}

/** How long ago. */
export function age(time, { seconds = false } = {}) {
  const ms = Math.max(0, nowMs() - Date.parse(time.utc));
  const text = seconds && ms < 60_000 ? `${Math.floor(ms / 1000)} s` : duration(ms);
  return (time.approximate ? "~" : "") + text;
}
