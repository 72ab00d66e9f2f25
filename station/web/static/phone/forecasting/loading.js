// What the acts of the loading area will do.

import { labelOf } from "../../shared/looks.js";
import { phrase } from "./sketch.js";

/** @typedef {import("./sketch.js").Sketch} Sketch */
/** @typedef {import("./sketch.js").Said} Said */

export const NO_UNIT = { code: "no_unit", text: "No unit is current: scan the unit's card first." };

/** @param {Sketch} sketch @param {string} tag @returns {Said} */
export function unload(sketch, tag) {
  const { moved, warnings } = sketch.move(tag, "unload");
  sketch.last = null;
  return sketch.done(`unloading ${tag}`, {
    message: moved ? "Unloaded." : "Noted.",
    tag,
    warnings,
  });
}

/** @param {Sketch} sketch @param {string} unit @param {string} [kind] @returns {Said} */
export function select(sketch, unit, kind) {
  sketch.last = null;
  sketch.unit = unit;
  const destination = sketch.on(unit)[0]?.destination ?? sketch.units.get(unit)?.destination;
  sketch.setUnit(unit, destination ?? null, kind);
  const message = `Unit ${unit}: ${sketch.on(unit).length} aboard${phrase("for", destination)}.`;
  return sketch.done(`the choice of ${unit}`, { message });
}

/** @param {Sketch} sketch @param {string} unit @param {string} destination @param {boolean} underWay @returns {Said} */
export function route(sketch, unit, destination, underWay) {
  if (!underWay) sketch.setUnit(unit, destination);
  for (const { tag } of sketch.on(unit, underWay ? "en_route" : "loaded"))
    sketch.change(tag, { destination });
  const message = `Unit ${unit} ${underWay ? "now goes" : "goes"} to ${destination}.`;
  return sketch.done(`${unit} to ${destination}`, {
    message,
    warnings: roomAt(sketch, destination),
  });
}

/** @param {Sketch} sketch @param {string} unit @returns {Said} */
export function depart(sketch, unit) {
  const [aboard, destination] = [sketch.on(unit), sketch.units.get(unit)?.destination];
  if (!aboard.length && sketch.on(unit, "en_route").length) {
    if (destination && destination !== sketch.on(unit, "en_route")[0].destination) {
      sketch.unit = null;
      return route(sketch, unit, destination, true);
    }
    const warnings = [{ code: "trip_left", text: `${unit} has already left.` }];
    return { message: "Nothing departed.", warnings };
  }
  for (const { tag } of aboard) sketch.change(tag, { status: "en_route" }, "en_route");
  sketch.setUnit(unit, null);
  if (sketch.unit === unit) sketch.unit = null;
  const warnings = destination
    ? roomAt(sketch, destination).filter(({ code }) => code === "hospital_divert")
    : [{ code: "no_destination", text: "No destination was given." }];
  if (!aboard.length)
    warnings.splice(0, 1, { code: "empty_unit", text: "Nobody was scanned onto it." });
  const message = `Unit ${unit} left${phrase("for", destination)} with ${aboard.length}.`;
  return sketch.done(`the departure of ${unit}`, { message, warnings });
}

/** @param {Sketch} sketch @param {string} unit @param {KnownPatient | undefined} known Has just come aboard. */
export function roomOn(sketch, unit, known) {
  const [limits, aboard, kind] = [
    sketch.news.limits,
    sketch.on(unit),
    sketch.units.get(unit)?.kind,
  ];
  if (!limits) return [];
  const seats = limits.seats_by_unit[unit] ?? limits.seats_by_kind[kind ?? ""];
  const reds = aboard.filter(({ category }) => category === "red").length;
  const warnings = kind === "bus" ? [...(known?.on_a_bus ?? [])] : [];
  if (aboard.length > seats)
    warnings.push({
      code: "unit_full",
      text: `${unit} takes ${seats} and now has ${aboard.length}.`,
    });
  if (kind !== "bus" && known?.brief.category === "red" && reds > limits.reds)
    warnings.push({
      code: "too_many_reds",
      text: `More than ${limits.reds} ${labelOf("red")} on ${unit}.`,
    });
  return warnings;
}

/** @param {Sketch} sketch @param {string} code @returns {Warned[]} */
export function roomAt(sketch, code) {
  const hospitals = sketch.news.choices?.hospitals ?? [];
  if (hospitals.length && hospitals.every((each) => each.code !== code))
    return [
      { code: "hospital_unknown", text: `${code} is not a listed hospital. Check the code.` },
    ];
  const diverts = sketch.news.state.loading?.diverting.includes(code);
  if (diverts) return [{ code: "hospital_divert", text: `${code} is on divert.` }];
  const room = hospitals.find((each) => each.code === code)?.room ?? {};
  const full = Object.entries(room).filter(([column, { accepting, used }]) => {
    const more = newlyBoundFor(sketch, code).filter(({ category }) => category === column).length;
    return more > 0 && accepting !== null && used + more > accepting;
  });
  const text = `${code} has no room for ${full.map(([column]) => labelOf(column)).join(" or ")}.`;
  return full.length ? [{ code: "hospital_full", text }] : [];
}

/** Those whom the last news did not count there. @param {Sketch} sketch @param {string} code */
function newlyBoundFor(sketch, code) {
  const known = Object.values(sketch.news.patients).map(({ brief }) => brief);
  const counted = new Set(known.filter((p) => p.destination === code).map(({ tag }) => tag));
  const travelling = [...sketch.withStatus("loaded"), ...sketch.withStatus("en_route")];
  return travelling.filter(({ tag, destination }) => destination === code && !counted.has(tag));
}
