// The care record's closed lists and their words. A test holds them to the server's.

/** @param {string[]} names @returns {Words} */
const named = (...names) =>
  Object.fromEntries(
    names.map((name) => [name, name[0].toUpperCase() + name.slice(1).replace("_", " ")]),
  );
/** @param {string[]} names @returns {Words} */
const asWritten = (...names) => Object.fromEntries(names.map((name) => [name, name]));

export const LIMBS = named("right_arm", "left_arm", "right_leg", "left_leg");
export const SITES = {
  ...LIMBS,
  ...named("right_chest", "left_chest", "head", "face", "neck", "abdomen", "pelvis"),
  ...named("upper_back", "lower_back", "buttocks"),
};
export const WOUNDS = {
  ...named("bleeding", "laceration", "penetrating", "gunshot", "blunt"),
  ...named("fracture", "burn", "crush", "amputation", "pain"),
};
/** @type {Words} */
export const MECHANISMS = {
  vehicle: "Vehicle crash",
  pedestrian: "Hit by a vehicle",
  blunt: "Blunt force",
  ...named("fall", "gunshot", "stabbing", "blast", "fire", "smoke", "crush", "chemical"),
  ...named("drowning", "electrical", "heat", "cold", "illness"),
};
export const UNITS = asWritten("mcg", "mg", "g", "mL", "units", "puffs", "L/min");
export const ROUTES = asWritten("IV", "IO", "IM", "SC", "nasal", "oral", "inhaled");
export const AVPU = named("alert", "voice", "pain", "unresponsive");
/** @type {Words} */
export const SIGNS = {
  breaths: "Breaths",
  pulse: "Pulse",
  systolic: "Systolic",
  diastolic: "Diastolic",
  spo2: "SpO2",
  gcs: "GCS",
};
/** @type {Record<string, [number, number]>} */
export const LIKELY = {
  breaths: [3, 80],
  pulse: [20, 250],
  systolic: [40, 270],
  diastolic: [15, 170],
  spo2: [50, 100],
};
export const MOST_MINUTES_AGO = 2880;

/** @type {Words} */
export const PHOTOS = {
  face: "Photo of the face",
  injury: "Photo of an injury",
  tag: "Photo of the tag",
};
