// The server's own views, brought up to date with the acts that it has yet to see.

import { isPlace } from "../places/words.js";
import { placePanel } from "./forecasting/places.js";

/** @typedef {import("./forecast.js").Forecast} Forecast */

const RECENT_SHOWN = 8;
const NEXT_SHOWN = 6;
// One with no category may be the worst.
const URGENT_FIRST = ["red", null, "yellow", "green", "grey", "black"];

/** @param {PatientBrief} patient */
const urgency = ({ category, trauma_alert }) =>
  URGENT_FIRST.indexOf(category) - Number(trauma_alert ?? false) / 2;

/** @param {Forecast} forecast @param {string} unit @param {string} [status] @returns {UnitLoad} */
function loadOf(forecast, unit, status = "loaded") {
  const [patients, known] = [forecast.on(unit, status), forecast.units.get(unit)];
  const planned = status === "loaded" ? known?.destination : null;
  const destination = planned ?? patients[0]?.destination ?? null;
  return { unit, kind: known?.kind ?? null, destination, patients };
}

/** @param {Forecast} forecast @param {string} status */
function loadsOf(forecast, status) {
  const units = new Set(forecast.withStatus(status).flatMap(({ unit }) => unit ?? []));
  return [...units].sort().map((unit) => loadOf(forecast, unit, status));
}

/** @param {Forecast} forecast @param {LoadingPanel | null} panel @returns {LoadingPanel} */
function loadingPanel(forecast, panel) {
  const current = forecast.unit ? loadOf(forecast, forecast.unit) : null;
  /** @param {UnitLoad | null | undefined} load */
  const who = (load) => String([load?.unit, load?.patients.map(({ tag }) => tag)]);
  const others = loadsOf(forecast, "loaded").filter(({ unit }) => unit !== forecast.unit);
  const waiting = forecast.withStatus("treatment").filter(({ dead, stop }) => !dead && !stop?.room);
  return {
    current,
    advice: who(current) === who(panel?.current) ? (panel?.advice ?? null) : null,
    also_open: Object.fromEntries(others.map(({ unit, patients }) => [unit, patients.length])),
    next: waiting.toSorted((a, b) => urgency(a) - urgency(b)).slice(0, NEXT_SHOWN),
    waiting: waiting.length,
    distant: [],
    diverting: panel?.diverting ?? [],
  };
}

/** @param {DoorPanel["counts"]} counts @param {PatientBrief[]} gone */
const without = (counts, gone) =>
  counts
    .map(({ category, count }) => ({
      category,
      count: count - gone.filter((patient) => patient.category === category).length,
    }))
    .filter(({ count }) => count > 0);

/** @param {Forecast} forecast @param {DoorPanel | null} panel @returns {DoorPanel} */
function doorPanel(forecast, panel) {
  /** @param {PatientBrief} patient */
  const hasCome = ({ tag, status }) => forecast.find(tag)?.brief.status !== status;
  const { coming = [], counts = [], units = [], count = 0, under_way = 0 } = panel ?? {};
  const come = units.flatMap(({ patients }) => patients.filter(hasCome));
  return {
    unlisted: panel?.unlisted ?? null,
    alerts: panel?.alerts ?? [],
    coming: coming.filter(({ patient }) => !hasCome(patient)),
    count: count - come.length,
    under_way,
    counts: without(counts, come),
    units: units
      .map((unit) => ({
        ...unit,
        counts: without(unit.counts, unit.patients.filter(hasCome)),
        patients: unit.patients.filter((patient) => !hasCome(patient)),
      }))
      .filter(({ patients }) => patients.length),
    more_units: panel?.more_units ?? 0,
    divert: forecast.capacity.divert ?? panel?.divert ?? false,
    reading_wristbands: forecast.wristbands,
    wearer: forecast.wearer,
  };
}

/**
 * @param {KeptNews} news @param {Forecast} forecast @param {Post} post @param {number} now
 * @returns {ScreenState}
 */
export function screenState(news, forecast, post, now) {
  const answers = [...news.answers, ...forecast.answers]
    .filter(({ aside }) => !aside)
    .map((answer) => {
      const patient = (answer.tag && forecast.find(answer.tag)?.brief) || null;
      const minutes_ago = Math.floor(Math.abs(now - answer.at) / 60_000);
      return { ...answer, patient, tag: patient?.tag ?? answer.tag, minutes_ago };
    });
  const recent = answers
    .toReversed()
    .filter(
      ({ patient, outcome, choices }) => patient || (outcome === "rejected" && !choices.length),
    )
    .filter(({ tag }, index, all) => !tag || all.findIndex((each) => each.tag === tag) === index);
  const state = {
    ...news.state,
    last: answers.at(-1) ?? null,
    recent: recent.slice(0, RECENT_SHOWN),
  };
  const place = post.place ?? null;
  const moved =
    post.role !== state.role || post.hospital !== state.hospital || place !== (state.place ?? null);
  const at_place = isPlace(post.role)
    ? placePanel(forecast, post, moved ? null : state.at_place, now)
    : null;
  if (!forecast.answers.length && !moved) {
    // The room expires with or without news.
    const { room_holds_s = 0 } = at_place ?? {};
    return { ...state, at_place: state.at_place && { ...state.at_place, room_holds_s } };
  }
  const [undo] = forecast.undoable;
  return {
    ...state,
    role: /** @type {ScreenState["role"]} */ (post.role),
    hospital: post.hospital,
    place,
    at_place,
    incident: forecast.incident,
    must_choose: state.must_choose && forecast.incident === state.incident,
    undo: undo ? { key: undo.key, what: undo.what } : null,
    loading: post.role === "loading" ? loadingPanel(forecast, state.loading) : null,
    door: post.hospital ? doorPanel(forecast, moved ? null : state.door) : null,
    reading_belongings: forecast.belongingsAt !== null,
  };
}

/** @param {KeptNews} news @param {Forecast} forecast @returns {Choices} */
export function choicesOf({ choices, state }, forecast) {
  const open_units = loadsOf(forecast, "loaded");
  const known_units = [...new Set([...(choices?.known_units ?? []), ...forecast.units.keys()])];
  const { divert, ...room } = forecast.capacity;
  /** @param {Choices["hospitals"][0]} own */
  const asStated = (own) => ({
    ...own,
    divert: divert ?? own.divert,
    room: Object.fromEntries(
      Object.entries(own.room).map(([column, each]) => [
        column,
        column in room ? { ...each, accepting: room[column] } : each,
      ]),
    ),
  });
  return {
    hospitals: (choices?.hospitals ?? []).map((h) => (h.code === state.hospital ? asStated(h) : h)),
    open_units,
    under_way: loadsOf(forecast, "en_route"),
    free_units: known_units
      .filter((unit) => open_units.every((open) => open.unit !== unit))
      .map((unit) => loadOf(forecast, unit)),
    known_units,
  };
}

/**
 * A record for the editor, with no more details than were read or typed while it was open.
 * @param {KeptNews} news @param {PatientBrief} patient @param {Values[]} changes
 * @param {PatientRecord | null} read The last from the server.
 * @param {PatientRecord["care"]} care
 * @returns {PatientRecord}
 */
export function recordOf({ state, choices }, patient, changes, read, care) {
  const { trauma_alert, child, needs, contaminated, hazard, decontamination, antidote } = patient;
  const marks = { trauma_alert, child, needs, contaminated, hazard, decontamination, antidote };
  /** @param {"details" | "assessment"} part @param {object | null | undefined} known */
  const changed = (part, known) =>
    Object.assign({ ...known }, ...changes.map((each) => each[part]));
  const hospitals = choices?.hospitals ?? [];
  const notes = changes
    .filter(({ details }) => details?.note)
    .map(({ details, at }) => ({
      event: String(at),
      station: "only on this phone",
      at: { ms: at, approximate: true },
      value: details.note,
    }));
  return /** @type {any} */ ({
    incident: state.incident ?? {},
    other_ids: [],
    documents: [],
    at_hospital: state.hospital ?? patient.hospital,
    possible_duplicates: [],
    rivals: {},
    history: [],
    hospitals: Object.fromEntries(hospitals.map(({ code, name }) => [code, name])),
    diverting: hospitals.filter(({ divert }) => divert).map(({ code }) => code),
    categories: state.categories,
    may_edit: true,
    treatments: state.treatments ?? [],
    ...read,
    care,
    patient,
    assessment: changed("assessment", read?.assessment ?? marks),
    details: changed("details", read?.details),
    bed: changes.findLast((each) => each.bed)?.bed ?? read?.bed ?? null,
    record_number:
      changes.findLast((each) => each.record_number)?.record_number ?? read?.record_number ?? null,
    revision: JSON.stringify(["apart", patient, changes.length, care]),
    notes: [...(read?.notes ?? []), ...notes],
    apart: true,
  });
}
