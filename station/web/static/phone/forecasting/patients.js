// What a scan, a category or an entry will do to one patient.

import { isPlace } from "../../places/words.js";
import { labelOf } from "../../shared/looks.js";
import { treated } from "../care.js";
import { NO_UNIT, roomAt, roomOn } from "./loading.js";
import { afterTriage, missedDecon, notSearched, scanAtPlace, withoutStop } from "./places.js";
import { NO_TAG, normal, phrase, refused, stranger } from "./sketch.js";

/** @typedef {import("./sketch.js").Sketch} Sketch */
/** @typedef {import("./sketch.js").Said} Said */

const DOUBLE_BEEP_MS = 3000;
/** @type {Words} */
const TRIAGE = { green: "triage_green", black: "triage_black" };
const SEVERAL = {
  code: "several_tags",
  text: "Several tags were in view, and each was saved. Check them.",
};
const DEAD = ["deceased", "morgue"];

/**
 * The server's warnings are for the post that it last knew, which may since have changed.
 * @param {{brief: PatientBrief, at_door?: Warned[]}} known @param {string} hospital
 */
function atDoor({ brief: { status, destination }, at_door: given = [] }, hospital) {
  const code = "wrong_hospital";
  const others = given.filter((each) => each.code !== code);
  const sent =
    ["loaded", "en_route", "transferred"].includes(status) || others.length < given.length;
  const astray = sent && destination && destination !== hospital;
  return astray ? [{ code, text: `Expected at hospital ${destination}.` }, ...others] : others;
}

/** @param {Sketch} sketch @param {string} name @returns {Said} */
export function treat(sketch, name) {
  const last = sketch.followed();
  const choice = sketch.news.state.treatments?.find((each) => each.name === name);
  if (!choice) return refused("the plan has no such treatment; write a note instead");
  const before = last?.treated?.[name];
  if (before && Math.abs(sketch.act.made.wall - before) <= DOUBLE_BEEP_MS)
    return { message: `${choice.label}: already recorded.`, tag: last?.tag };
  if (last && before) last.doubted = true;
  if (!last || last.several || before)
    return { message: `${choice.label} NOT recorded.`, warnings: [NO_TAG] };
  const said = enterCare(sketch, last.tag, { treatment: { name } });
  return sketch.done(said.what, said);
}

/** @param {Sketch} sketch @param {string} tag @param {Values} care */
function enterCare(sketch, tag, care) {
  const [known, { name, minutes_ago }] = [sketch.find(tag) ?? stranger(tag), care.treatment ?? {}];
  const choices = sketch.news.state.treatments ?? [];
  const { treatments, tourniquets, message } = treated(
    known.treatments ?? [],
    care,
    sketch.act,
    choices,
  );
  const state = known.brief.dead ? "died_at_scene" : known.state;
  const warning = name && !minutes_ago && sketch.news.table[state]?.treat?.warning;
  sketch.put(known.brief.tag, { ...known, treatments, brief: { ...known.brief, tourniquets } });
  if (name && sketch.last?.tag === tag)
    sketch.last.treated = { ...sketch.last.treated, [name]: sketch.act.made.wall };
  const what = choices.find((each) => each.name === name)?.label.toLowerCase() ?? "an entry";
  return { what: `${what} for ${tag}`, message, tag, warnings: warning ? [warning] : [] };
}

/** @param {Sketch} sketch @param {string} tag @returns {Said} */
export function scan(sketch, tag) {
  const [{ role, hospital }, known] = [sketch.act.post, sketch.find(tag)];
  const { unit, hospital: at } = known?.brief ?? {};
  const several = Boolean(sketch.act.act.one_of_several);
  sketch.last = { tag, at: sketch.act.made.wall, several };
  sketch.wearer = tag;
  let [what, message, warnings] = [`the scan of ${tag}`, "", /** @type {Warned[]} */ ([])];
  if (known?.brief.stop && known.brief.status !== "morgue" && !isPlace(role))
    sketch.change(tag, withoutStop(known.brief));
  if (isPlace(role)) ({ message, warnings } = scanAtPlace(sketch, tag));
  else if (role === "loading") {
    const again = known?.state !== "treatment" && unit && (!sketch.unit || unit === sketch.unit);
    const destination = sketch.units.get(sketch.unit ?? "")?.destination ?? null;
    const rule = sketch.move(tag, again ? "load_again" : "load", {
      unit: sketch.unit,
      destination,
    });
    const now = sketch.find(tag)?.brief;
    const done = rule.moved ? "Loaded" : "Already loaded";
    what = `loading ${tag}`;
    message = `${done}${phrase("on", now?.unit)}${phrase("for", now?.destination)}.`;
    warnings = [...rule.warnings, ...(rule.moved ? (known?.at_loading ?? []) : [])];
    if (rule.moved && known?.brief.searched === false) warnings.push(notSearched(sketch));
    if (known?.state === "treatment") warnings.push(...missedDecon(sketch, known));
    if (!sketch.unit) warnings.push(NO_UNIT);
    if (rule.moved && sketch.unit) warnings.push(...roomOn(sketch, sketch.unit, known));
    if (rule.moved && destination) warnings.push(...roomAt(sketch, destination));
  } else if (hospital) {
    const rule = sketch.move(tag, at === hospital ? "arrive_again" : "arrive", { hospital });
    message = rule.moved ? "Arrived." : "Already arrived.";
    warnings = [...rule.warnings, ...(rule.moved && known ? atDoor(known, hospital) : [])];
  } else {
    warnings = sketch.move(tag, "enter").warnings;
    message = sketch.find(tag)?.brief.status === "treatment" ? "In treatment." : "Scanned in.";
  }
  if (several) warnings.push(SEVERAL);
  if (!known && !["treatment", "collection", "decon", "morgue"].includes(role))
    message += " This phone had not heard of this patient.";
  // The server knows best which incident and which spelling this scan was filed under.
  sketch.change(tag, { incident: `act:${sketch.act.number}` });
  return sketch.done(what, { kind: "scan", message, tag, warnings });
}

/** @param {Sketch} sketch @param {string} tag @param {Values} change @returns {Said} */
export function edit(sketch, tag, { category, disposition, assessment = {}, into, care }) {
  const cared = care && enterCare(sketch, tag, care);
  const move = category && (TRIAGE[category] ?? "triage_urgent");
  const warnings = move ? sketch.move(tag, move).warnings : [];
  const { hospital } = sketch.act.post;
  const dead = disposition ? DEAD.includes(disposition) : category === "black";
  const marks = { ...assessment, needs: assessment.needs ?? sketch.find(tag)?.brief.needs ?? [] };
  if (assessment.hazard) marks.contaminated ??= true;
  sketch.change(tag, { ...marks, ...(category && { category, dead }) });
  if (disposition) {
    const died = hospital ? "died_in_hospital" : "died_at_scene";
    sketch.change(tag, { status: disposition, dead }, dead ? died : disposition);
  }
  if (category) warnings.push(...afterTriage(sketch, tag));
  if (category && sketch.last?.tag === tag) sketch.last.done = true;
  if (into) return link(sketch, tag, normal(into));
  if (cared && !category) return sketch.done(cared.what, cared);
  const message = category ? `Triaged ${labelOf(category)}.` : "Saved.";
  return sketch.done(`${category ?? "a change"} for ${tag}`, { message, tag, warnings });
}

/** @param {Sketch} sketch @param {string} alias @param {string} main @returns {Said} */
export function link(sketch, alias, main) {
  const other = sketch.patients.get(alias);
  if (alias === main) return { message: "Already the same patient.", tag: main };
  const known = sketch.find(main) ?? (other && { ...other, brief: { ...other.brief, tag: main } });
  if (known) sketch.put(main, { ...known, other_ids: [...known.other_ids, alias] });
  sketch.put(alias, undefined);
  return sketch.done(`linking ${alias}`, { message: `Linked to ${alias}.`, tag: main });
}

/** @param {Sketch} sketch @param {string} tag @returns {Said} */
export function bag(sketch, tag) {
  sketch.last = null;
  const message = "Belongings noted, not the patient.";
  return sketch.done(`the belongings of ${tag}`, { kind: "property", message, tag });
}
