// What the acts of collection, decon, the morgue and a shelter will do.

import {
  isGoodName,
  placeWords,
  plainName,
  postOnCard,
  roomKey,
  roomWords,
} from "../../places/words.js";
import { sentence } from "../../shared/words.js";
import { NO_TAG, phrase, refused, stranger } from "./sketch.js";

/** @typedef {import("./sketch.js").Sketch} Sketch */
/** @typedef {import("./sketch.js").Said} Said */

const DOUBLE_BEEP_MS = 3000;
/** @type {Words} */
const WORKS_AT = { ROOM: "collection", DECON: "decon", OUT: "shelter" };
/** @type {Words} */
const MISPLACED = { morgue: "living_at_morgue", shelter: "patient_at_shelter" };
const TOO_LONG = "a name has 32 printable characters at most; correct it";

export const NO_WAY_BACK = {
  message: "Nothing undone.",
  warnings: [{ code: "role_changed", text: "To change back, scan the card of the place." }],
};

/** @param {Sketch} sketch @param {string} code @returns {Warned} In the server's words. */
const warning = (sketch, code) => ({ code, text: sketch.news.places?.warnings[code] ?? code });

/** @param {Sketch} sketch */
export const notSearched = (sketch) => warning(sketch, "not_searched");

/** @param {Sketch} sketch @param {KnownPatient | undefined} known @returns {Warned[]} */
export const missedDecon = (sketch, known) =>
  known?.missed_decon && !known.brief.contaminated ? [warning(sketch, "missed_decon")] : [];

/** @param {PatientBrief} patient */
export const withoutStop = ({ flags }) => ({
  stop: null,
  flags: flags.filter((flag) => !Object.values(MISPLACED).includes(flag)),
});

/** @param {PatientBrief} patient */
const isNewAtMorgue = ({ stop, category, dead, flags }) =>
  stop?.role === "morgue" && !category && !dead && !flags.includes("living_at_morgue");

/** @param {string} role @param {KnownPatient | undefined} known */
function moveAt(role, known) {
  const patient = known?.brief;
  if (role === "collection") return "collect";
  if (role === "decon") return "decontaminate";
  if (role === "morgue") {
    if (!patient || isNewAtMorgue(patient)) return "receive_new";
    return patient.dead || patient.category === "black" ? "receive_body" : "receive_living";
  }
  const urgent = (patient?.category ?? "green") !== "green" || patient?.trauma_alert;
  return urgent || patient?.tourniquets?.length || patient?.destination
    ? "check_in_injured"
    : "check_in";
}

/** @param {Sketch} sketch @param {string} tag @param {string} role @param {StopView} stop */
function admit(sketch, tag, role, stop) {
  const { warnings, becomes } = sketch.move(tag, moveAt(role, sketch.find(tag)));
  const { brief } = sketch.find(tag) ?? stranger(tag);
  const { flags } = withoutStop(brief);
  const misplaced = warnings.some(({ code }) => code === MISPLACED[role]);
  sketch.change(tag, { stop, flags: misplaced ? [...flags, MISPLACED[role]] : flags });
  if (becomes === "outcome") {
    const off = brief.status === "loaded" && { unit: null, destination: null };
    const dead = { status: "morgue", category: "black", dead: true };
    const outcome = role === "morgue" ? dead : { status: "non_transport" };
    sketch.change(tag, { ...off, ...outcome }, role === "morgue" ? "scene_morgue" : outcome.status);
  }
  return { warnings, misplaced };
}

/** @param {Sketch} sketch @param {string} tag @returns {{message: string, warnings: Warned[]}} */
export function scanAtPlace(sketch, tag) {
  const [{ post, made }, before] = [sketch.act, sketch.find(tag)?.brief];
  const [role, name, setting] = [post.role, post.place ?? null, sketch.settingAt(post)];
  const expired = role === "collection" && setting.room && made.wall >= setting.until;
  const room = expired ? null : setting.room;
  const was = before?.stop?.role === role ? before.stop : null;
  const position = was && was.name === name && !was.left ? was.position : null;
  const stop = /** @type {StopView} */ ({ role, name, room, position, left: false });
  const { warnings, misplaced } = admit(sketch, tag, role, stop);
  /** @param {unknown} holds @param {string} code */
  const warnIf = (holds, code) => holds && warnings.push(warning(sketch, code));
  if (role === "decon") {
    warnIf(before?.decontamination === "full" && setting.degree === "gross", "only_gross");
    const hazard = before?.hazard ?? setting.hazard;
    sketch.change(tag, { contaminated: true, decontamination: setting.degree, hazard });
    return { message: sentence(`${setting.degree} decontamination done`), warnings };
  }
  if (role === "collection") {
    warnIf(expired, "room_expired");
    const moves = room && before?.found_in && roomKey(room) !== roomKey(before.found_in);
    warnIf(moves && !(was?.room && was.name === name), "other_room");
    warnIf(sketch.find(tag)?.brought_out && !was, "back_inside");
    if (room) {
      sketch.change(tag, { found_in: room });
      sketch.setAt(post, { until: made.wall + sketch.roomLastsMs });
    }
    const where = room ? `In ${roomWords(room)}.` : `At ${placeWords(role, name)}.`;
    return { message: where + (before?.dead ? " Recorded as dead." : ""), warnings };
  }
  warnIf(before?.contaminated && (before.decontamination ?? "none") === "none", "contaminated");
  if (role === "shelter" && !was) warnings.push(...missedDecon(sketch, sketch.find(tag)));
  warnIf(role === "morgue" && was?.left, "was_released");
  if (role === "morgue" && (!before || isNewAtMorgue(before)))
    return { message: "A new tag: not yet recorded as dead.", warnings };
  const words =
    role === "morgue"
      ? ["Received as dead.", "NOT received as dead."]
      : ["Checked in.", "At the shelter, but still a patient."];
  return { message: words[Number(misplaced)], warnings };
}

/**
 * A category can be all that the morgue or a shelter was waiting for, or can belie it.
 * @param {Sketch} sketch @param {string} tag @returns {Warned[]}
 */
export function afterTriage(sketch, tag) {
  const { stop, status } = sketch.find(tag)?.brief ?? {};
  const settled = ["morgue", "deceased", "non_transport", "refused", "discharged"];
  if (!stop || !(stop.role in MISPLACED) || settled.includes(status ?? "")) return [];
  return admit(sketch, tag, stop.role, stop).warnings;
}

/** @param {Values} parts @returns {RoomView | null} */
function roomOf({ building, floor, room }) {
  const named = { building: plainName(building), floor: plainName(floor), room: plainName(room) };
  return Object.values(named).some(Boolean) ? named : null;
}

/** @param {Sketch} sketch @param {Values} act @returns {Said | null} Null for other acts. */
export function placeAct(sketch, act) {
  const [{ post, made }, { tag }] = [sketch.act, act];
  const { stop, child } = sketch.find(tag)?.brief ?? {};
  /** @param {string} what @param {string} message @param {Values} fields @param {Warned[]} [warnings] */
  function said(what, message, fields, warnings = []) {
    sketch.change(tag, fields);
    return sketch.done(what, { message, tag, warnings });
  }
  if (![act.building, act.floor, act.room, act.position].every(isGoodName))
    return refused(TOO_LONG);
  const room = roomOf(act);
  switch (act.do) {
    case "room": {
      sketch.last = null;
      sketch.setAt(post, { room, until: made.wall + sketch.roomLastsMs });
      const message = room ? `Now in ${roomWords(room)}.` : "In no room: patients count as here.";
      return sketch.done("the choice of room", { message });
    }
    case "decon": {
      sketch.last = null;
      sketch.setAt(post, { degree: act.degree, hazard: act.hazard || null });
      const message = `Each scan now records ${act.degree} decontamination${phrase("for", act.hazard)}.`;
      return sketch.done(`the choice of ${act.degree} decon`, { message });
    }
    case "found": {
      const fields = { found_in: room, ...(stop?.room && { stop: { ...stop, room } }) };
      return said(`where ${tag} was found`, `Found in ${room && roomWords(room)}.`, fields);
    }
    case "searched":
      return said(`the search of ${tag}`, "Searched for weapons.", { searched: true });
    case "hold": {
      const position = plainName(act.position);
      const fields = stop ? { stop: { ...stop, position, left: false } } : {};
      return said(`the position of ${tag}`, `Held in ${position}.`, fields);
    }
    case "release":
    case "check_out": {
      const ofBody = act.do === "release";
      const { warnings } = sketch.move(tag, ofBody ? "release_body" : "check_out");
      if (!ofBody && child && !act.received_by) warnings.push(warning(sketch, "child_alone"));
      const fields = stop ? { stop: { ...stop, left: true } } : {};
      return ofBody
        ? said(`the release of ${tag}`, "Released from the morgue.", fields, warnings)
        : said(`checking out ${tag}`, "Checked out.", fields, warnings);
    }
  }
  return null;
}

/**
 * @param {Sketch} sketch @param {string} word @param {string | undefined} value
 * @returns {Said | null} Null for other cards.
 */
export function placeCard(sketch, word, value) {
  const { post, made } = sketch.act;
  /** @param {string} text */
  const notHere = (text) => ({
    message: "Nothing done.",
    warnings: [{ code: "wrong_station", text }],
  });
  if (word in WORKS_AT && WORKS_AT[word] !== post.role)
    return notHere(`This card works at ${placeWords(WORKS_AT[word], null)} only.`);
  if (word === "ROLE" && post.hospital)
    return notHere("A hospital's door changes its role in the menu only.");
  if (word === "ROLE" && postOnCard(`TT.ROLE.${value}`, post)) {
    [sketch.last, sketch.belongingsAt] = [null, null];
    return { message: `Now scanning at ${placeWords(post.role, post.place)}.` };
  }
  const parts = (value ?? "").split("/").reverse();
  if (word === "ROOM" && parts.length <= 3)
    return placeAct(sketch, { do: "room", room: parts[0], floor: parts[1], building: parts[2] });
  if (word === "DECON" && (value === "GROSS" || value === "FULL")) {
    const { hazard } = sketch.settingAt(post);
    return placeAct(sketch, { do: "decon", degree: value.toLowerCase(), hazard });
  }
  if (value || !["OUT", "SEARCHED"].includes(word)) return null;
  const last = sketch.followed();
  if (!last || last.several) {
    const message = word === "OUT" ? "Nobody checked out." : "Search NOT recorded.";
    return { message, warnings: [NO_TAG] };
  }
  last.marked = { [word]: made.wall, ...last.marked };
  last.doubted = Math.abs(made.wall - last.marked[word]) > DOUBLE_BEEP_MS;
  const said = placeAct(sketch, { do: word === "OUT" ? "check_out" : "searched", tag: last.tag });
  return said && last.doubted ? { ...said, warnings: [NO_TAG] } : said;
}

/**
 * @param {Sketch} sketch @param {Post} post @param {PlacePanel | null} told The server's, if of this post.
 * @param {number} now @returns {PlacePanel}
 */
export function placePanel(sketch, post, told, now) {
  const { room, until, degree, hazard } = sketch.settingAt(post);
  const room_holds_s = room ? Math.max(0, Math.ceil((until - now) / 1000)) : 0;
  const all = sketch.ofIncident();
  /** @param {PatientBrief} patient */
  const belongs = ({ stop, found_in }) =>
    room_holds_s
      ? roomKey(found_in) === roomKey(room)
      : stop?.role === post.role && stop.name === (post.place ?? null);
  const ever = all.filter(belongs);
  const here = ever.filter(({ stop }) => (room_holds_s ? stop?.room : !stop?.left));
  /** @type {Record<string, number>} */
  const present = {};
  for (const { category } of here)
    present[category ?? "none"] = (present[category ?? "none"] ?? 0) + 1;
  const rooms = [...(told?.rooms ?? []), ...all.flatMap(({ found_in }) => found_in ?? [])];
  return {
    present,
    gone: Math.max(ever.length - here.length, room_holds_s ? 0 : (told?.gone ?? 0)),
    room,
    room_holds_s,
    rooms: [...new Map(rooms.map((each) => [roomKey(each), each])).values()],
    degree,
    hazard,
  };
}
