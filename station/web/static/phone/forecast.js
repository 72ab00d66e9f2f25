// What the server will make of the acts that it has yet to see, as far as the last news tells.
//
// Nothing here is recorded: the server weighs every act again. What an act does to a patient, and
// the words of its warning, are looked up in the table of states that the server has sent.

import { isLicence, tagFilter } from "../camera/codes.js";
import { UNREADABLE } from "../camera/reads.js";
import { labelOf } from "../shared/looks.js";
import { CATEGORIES } from "../shared/words.js";
import { treated } from "./care.js";

const FOLLOW_UP_MS = 30_000;
const DOUBLE_BEEP_MS = 3000;
const BELONGINGS_MS = 120_000;
const CARD = /^TT\.([A-Z]+)(?:\.(.+))?$/;
/** @type {Words} */
const TRIAGE = { green: "triage_green", black: "triage_black" };
/** @type {Words} */
const ARMED = {
  UNLOAD: "Now scan the patient who comes off.",
  LINK: "Now scan the same patient's other id.",
  BAG: "Now scan the number on the bag.",
};
const NO_UNIT = { code: "no_unit", text: "No unit is current: scan the unit's card first." };
const NO_TAG = { code: "no_tag", text: "Scan the patient's tag first." };
const CANCELLED = {
  code: "card_expired",
  text: "The card before this one is cancelled. Scan it again if it was meant.",
};
const SEVERAL = {
  code: "several_tags",
  text: "Several tags were in view, and each was saved. Check them.",
};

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
const DEAD = ["deceased", "morgue"];

/** @typedef {{message: string, kind?: string, tag?: string, warnings?: Warned[], choices?: string[]}} Said */

/** @param {string} text */
const normal = (text) =>
  text
    .trim()
    .replace(/^\][A-Za-z][0-9A-Za-z]/, "")
    .trim()
    .toUpperCase();
/** @param {string} message @returns {Said} */
const refused = (message) => ({ kind: "rejected", message });
const UNDO_TWICE_MS = 1500;
const UNDO_TWICE = {
  code: "undo_twice",
  text: "Undo was read twice. To take back more, scan it again.",
};

/** @param {string} word @param {string | null | undefined} what */
const phrase = (word, what) => (what ? ` ${word} ${what}` : "");

/** @param {string} tag @returns {KnownPatient} */
function stranger(tag) {
  const none = ["category", "unit", "destination", "hospital", "hazard", "probably_at"];
  const brief = { ...Object.fromEntries(none.map((name) => [name, null])), needs: [], flags: [] };
  return /** @type {any} */ ({
    brief: { ...brief, tag, status: "treatment" },
    state: "unknown",
    other_ids: [],
    at_loading: [],
    at_door: [],
    treatments: [],
    on_a_bus: [],
  });
}

export class Forecast {
  /** @type {Map<string, KnownPatient>} By tag. */
  patients = new Map();
  /** @type {Map<string, {kind: string | null, destination: string | null}>} */
  units = new Map();
  /** @type {Undoable[]} The last first. */
  undoable;
  /** @type {Answered[]} One for each act. */
  answers = [];
  /** @type {Values} What this door has said of its room. */
  capacity = {};
  /** @type {{tag: string, at: number, done?: boolean, doubted?: boolean, several?: boolean, treated?: Record<string, number>} | null} */
  #last = null;
  /** @type {{card: string, at: number} | null} */
  #armed = null;
  /** @type {Before} Of the act in hand. */
  #before = { patients: [], units: [], unit: null };
  /** @type {KeptAct} */
  #act = /** @type {any} */ (null);
  #news;
  #undoneAt = -Infinity;

  /** @param {KeptNews} news @param {KeptAct[]} acts The phone's, whether the news has them or not. */
  constructor(news, acts) {
    const { state, choices } = news;
    this.#news = news;
    this.incident = state.incident;
    /** @param {KnownPatient} known Of two who had one tag, the likelier comes last. */
    const likelihood = ({ brief }) =>
      2 * Number(Boolean(state.hospital) && brief.destination === state.hospital) +
      Number(brief.incident === state.incident?.id);
    for (const known of Object.values(news.patients).sort((a, b) => likelihood(a) - likelihood(b)))
      this.patients.set(known.brief.tag, known);
    const current = state.loading?.current;
    for (const load of [...(choices?.free_units ?? []), ...(choices?.open_units ?? []), current])
      if (load) this.units.set(load.unit, { kind: load.kind, destination: load.destination });
    this.unit = current?.unit ?? null;
    this.wristbands = state.door?.reading_wristbands ?? false;
    this.wearer = state.door?.wearer ?? null;
    const last = news.answers.at(-1);
    this.belongingsAt = state.reading_belongings ? (last?.at ?? null) : null;
    // Cards that have gone to a tag leave it open to a treatment's.
    const scan = news.answers.findLast(({ kind, tag }) => kind !== "card" || tag !== last?.tag);
    if (scan?.kind === "scan" && scan.tag && scan.tag === last?.tag) {
      const done = scan !== last && Boolean(this.find(scan.tag)?.brief.category);
      this.#last = { tag: scan.tag, at: scan.at, done };
    }
    this.undoable = news.undoable.map((each) => ({
      ...each,
      before: acts.find(({ number }) => number === each.number)?.before,
    }));
    for (const act of acts) if (act.number > news.through) this.take(act);
  }

  /** Also tells what the act changed, by which it can be undone later. @param {KeptAct} act */
  take(act) {
    this.#act = act;
    this.#before = { patients: [], units: [], unit: this.unit };
    const said = this.#perform(act.act);
    const { kind = "card", message, tag = null, warnings = [], choices = [] } = said;
    if (kind === "rejected") this.#last = null;
    const signal = kind === "rejected" ? "not_recorded" : warnings.length ? "warning" : "good";
    const answer = /** @type {Answered} */ ({
      kind,
      outcome: kind === "rejected" ? kind : warnings.length ? "warning" : "ok",
      signal,
      message,
      cautions: warnings.map(({ text }) => text),
      codes: kind === "rejected" ? [kind] : warnings.map(({ code }) => code),
      offers: [],
      tag,
      patient: null,
      choices,
      number: act.number,
      at: act.made.wall,
      aside: act.act.aside,
      saved: true,
    });
    const unload = { label: `Unload ${tag}`, act: { do: "unload", tag: tag ?? "" } };
    if (warnings.some(({ text }) => text.endsWith(", unload."))) answer.offers.push(unload);
    this.answers.push(answer);
    return { answer, before: this.#before };
  }

  /** @param {string} id Any that the patient has had. */
  find(id) {
    const alias = () => [...this.patients.values()].find(({ other_ids }) => other_ids.includes(id));
    return this.patients.get(id) ?? alias();
  }

  /** @param {string} digits A check letter need not be typed. */
  endingIn(digits) {
    /** @param {string} id */
    const ends = (id) => id.endsWith(digits) || id.replace(/(?<=\d)[A-Z]$/, "").endsWith(digits);
    return [...this.patients.values()]
      .filter(({ brief, other_ids }) => [brief.tag, ...other_ids].some(ends))
      .map(({ brief }) => brief);
  }

  /** @param {string} unit @param {string} [status] */
  on(unit, status = "loaded") {
    return this.withStatus(status).filter((patient) => patient.unit === unit);
  }

  /** @param {string} status */
  withStatus(status) {
    return [...this.patients.values()]
      .map(({ brief }) => brief)
      .filter((patient) => patient.status === status && patient.incident !== undefined)
      .filter(({ incident }) => incident === this.incident?.id || incident.startsWith("act:"))
      .sort((a, b) => a.tag.localeCompare(b.tag));
  }

  /** @param {Values} act @returns {Said} */
  #perform(act) {
    switch (act.do) {
      case "scan":
        return act.unreadable
          ? refused(/** @type {Words} */ (UNREADABLE)[act.unreadable])
          : this.#read(act.text);
      case "type":
        return this.#typed(normal(act.text), act.whole);
      case "temporary_id": {
        const said = this.#scan(this.#act.tag ?? "");
        return { ...said, message: `${said.message} Write this id on the patient.` };
      }
      case "edit":
        return this.#edit(act.tag, act.change);
      case "undo":
        return this.#undo(act.key);
      case "unit":
        return this.#select(normal(act.unit), act.kind);
      case "route":
      case "divert":
        return this.#route(normal(act.unit), normal(act.hospital), act.do === "divert");
      case "depart":
        return this.#depart(act.unit);
      case "unload":
        return this.#unload(act.tag);
      case "join":
        return this.#link(act.tag, act.into);
      case "incident":
        this.incident = this.#news.state.incidents.find(({ id }) => id === act.incident) ?? null;
        this.#last = null;
        return { message: `Now scanning for ${this.incident?.title}.` };
      case "wristbands":
        [this.wristbands, this.wearer, this.belongingsAt] = [act.on, act.tag ?? null, null];
        return { message: `Wristband mode is ${act.on ? "on" : "off"}.`, tag: act.tag };
      case "belongings":
        [this.wristbands, this.belongingsAt] = [false, act.on ? this.#act.made.wall : null];
        return { message: `Belongings mode is ${act.on ? "on" : "off"}.` };
      default:
        Object.assign(this.capacity, act.capacity);
        return this.#done("the capacity", { message: "The scene cannot see this yet." });
    }
  }

  /** @param {string} text @returns {Said} */
  #read(text) {
    if (isLicence(text)) {
      const last = this.#followed();
      if (!last) return refused(`the licence was not used. ${NO_TAG.text}`);
      const message = "Licence read. The identity is unconfirmed.";
      return this.#done("a licence", { kind: "licence", message, tag: last.tag });
    }
    const number = normal(text);
    if (number.includes("TT.KEY.")) return refused("that is a sign-in card; scan the tag here");
    if (number.startsWith("TT.")) {
      const waiting = this.#recent(this.#armed);
      const said = this.#card(CARD.exec(number) ?? []);
      const cancels = waiting && !this.#armed && number !== "TT.UNDO" && said.kind !== "rejected";
      return cancels ? { ...said, warnings: [...(said.warnings ?? []), CANCELLED] } : said;
    }
    const isTag = this.#act.act.chip || tagFilter(this.#news.state.tag_patterns)(number);
    if (!(isTag || (this.wristbands && number)))
      return refused("that is no tag's number; scan the triage tag's code");
    return this.#number(this.#within(number));
  }

  /** An agency's pattern can pick the number out of a longer text. @param {string} text */
  #within(text) {
    for (const pattern of this.#news.state.tag_patterns) {
      try {
        const found = new RegExp(`^(?:${pattern.replaceAll("(?P<", "(?<")})$`, "is").exec(text);
        if (found) return found.groups?.tag ?? found[1] ?? text;
      } catch {
        // Python can say more than JavaScript. The server will pick it out.
      }
    }
    return text;
  }

  /** @param {string} text @param {boolean} whole @returns {Said} */
  #typed(text, whole) {
    if (text.startsWith("TT.")) return this.#read(text);
    if (text.length < 3) return refused("a tag has at least 3 characters; type more of it");
    const asTyped = whole || this.#armed?.card === "LINK" || (this.wristbands && this.wearer);
    const found = asTyped ? [] : this.endingIn(text).map(({ tag }) => tag);
    if (found.length > 1) return { ...refused("several tags end so"), choices: found.slice(0, 12) };
    return this.#number(found[0] ?? text);
  }

  /** @param {string} id @returns {Said} */
  #number(id) {
    const [armed, now] = [this.#recent(this.#armed)?.card, this.#act.made.wall];
    const tag = this.find(id)?.brief.tag ?? id;
    this.#armed = null;
    if (this.wristbands && !this.find(id)) {
      const wearer = this.wearer;
      this.wearer = this.#last = null;
      if (!wearer) return refused("wristband mode is on: scan a known patient's triage tag first");
      const said = { kind: "wristband", message: "Wristband linked.", tag: wearer };
      return this.#done("a wristband", said);
    }
    if (armed === "LINK" && this.#last) return this.#link(tag, this.#last.tag);
    if (armed === "UNLOAD") return this.#unload(tag);
    const inMode = this.belongingsAt !== null && now - this.belongingsAt <= BELONGINGS_MS;
    this.belongingsAt = inMode ? now : null;
    return armed === "BAG" || inMode ? this.#bag(tag) : this.#scan(tag);
  }

  /** @param {(string | undefined)[]} card @returns {Said} */
  #card([, word = "", value]) {
    const [last, { role }] = [this.#followed(), this.#act.post];
    const category = value?.toLowerCase().replace("gray", "grey");
    this.#armed = null;
    if (word === "CAT" && CATEGORIES.some((each) => each === category)) {
      const usable = last && !last.done && !last.several;
      if (last?.done) last.doubted = true;
      if (!usable) return { message: "No category set.", warnings: [NO_TAG] };
      return this.#edit(last.tag, { category });
    }
    if (word === "CARE" && value) return this.#treat(value.toLowerCase().replaceAll("_", "-"));
    if (word === "BAG" && value) return this.#bag(value);
    if (word === "UNDO" && !value) {
      const twice = Math.abs(this.#act.made.wall - this.#undoneAt) <= UNDO_TWICE_MS;
      if (twice) return { message: "Nothing more undone.", warnings: [UNDO_TWICE] };
      return this.#undo(this.undoable[0]?.key);
    }
    if (word === "LINK" && !last) return { message: "Nothing to link.", warnings: [NO_TAG] };
    if (word in ARMED && !value) {
      if (word !== "LINK") this.#last = null;
      this.#armed = { card: word, at: this.#act.made.wall };
      return { message: ARMED[word] };
    }
    if (!(value ? ["UNIT", "HOSP"] : ["DEPART", "CONFIRM"]).includes(word))
      return refused("not a control card that this version knows; scan again or reprint it");
    if (word === "CONFIRM") return { message: "The server will see what there is to confirm." };
    if (role !== "loading") {
      const text = "This card works at the loading area only.";
      return { message: "Nothing done.", warnings: [{ code: "wrong_station", text }] };
    }
    if (word === "UNIT") return this.#select(value ?? "");
    if (!this.unit) return { message: "Nothing done.", warnings: [NO_UNIT] };
    return value ? this.#route(this.unit, value, false) : this.#depart(this.unit);
  }

  /** The tag that a card goes to. After one card too many, the next patient may be here. */
  #followed() {
    return this.#last?.doubted ? null : this.#recent(this.#last);
  }

  /** @param {string} name @returns {Said} */
  #treat(name) {
    const last = this.#followed();
    const choice = this.#news.state.treatments?.find((each) => each.name === name);
    if (!choice) return refused("the plan has no such treatment; write a note instead");
    const before = last?.treated?.[name];
    if (before && Math.abs(this.#act.made.wall - before) <= DOUBLE_BEEP_MS)
      return { message: `${choice.label}: already recorded.`, tag: last?.tag };
    if (last && before) last.doubted = true;
    if (!last || last.several || before)
      return { message: `${choice.label} NOT recorded.`, warnings: [NO_TAG] };
    const said = this.#care(last.tag, { treatment: { name } });
    return this.#done(said.what, said);
  }

  /** @param {string} tag @param {Values} care */
  #care(tag, care) {
    const [known, { name, minutes_ago }] = [this.find(tag) ?? stranger(tag), care.treatment ?? {}];
    const choices = this.#news.state.treatments ?? [];
    const { treatments, tourniquets, message } = treated(
      known.treatments ?? [],
      care,
      this.#act,
      choices,
    );
    const state = known.brief.dead ? "died_at_scene" : known.state;
    const warning = name && !minutes_ago && this.#news.table[state]?.treat?.warning;
    this.#put(known.brief.tag, { ...known, treatments, brief: { ...known.brief, tourniquets } });
    if (name && this.#last?.tag === tag)
      this.#last.treated = { ...this.#last.treated, [name]: this.#act.made.wall };
    const what = choices.find((each) => each.name === name)?.label.toLowerCase() ?? "an entry";
    return { what: `${what} for ${tag}`, message, tag, warnings: warning ? [warning] : [] };
  }

  /** @param {string} tag @returns {Said} */
  #scan(tag) {
    const [{ role, hospital }, known] = [this.#act.post, this.find(tag)];
    const { unit, hospital: at } = known?.brief ?? {};
    const several = Boolean(this.#act.act.one_of_several);
    this.#last = { tag, at: this.#act.made.wall, several };
    this.wearer = tag;
    let [what, message, warnings] = [`the scan of ${tag}`, "", /** @type {Warned[]} */ ([])];
    if (role === "loading") {
      const again = known?.state !== "treatment" && unit && (!this.unit || unit === this.unit);
      const destination = this.units.get(this.unit ?? "")?.destination ?? null;
      const rule = this.#move(tag, again ? "load_again" : "load", { unit: this.unit, destination });
      const now = this.find(tag)?.brief;
      const done = rule.moved ? "Loaded" : "Already loaded";
      what = `loading ${tag}`;
      message = `${done}${phrase("on", now?.unit)}${phrase("for", now?.destination)}.`;
      warnings = [...rule.warnings, ...(rule.moved ? (known?.at_loading ?? []) : [])];
      if (!this.unit) warnings.push(NO_UNIT);
      if (rule.moved && this.unit) warnings.push(...this.#roomOn(this.unit, known));
      if (rule.moved && destination) warnings.push(...this.#roomAt(destination));
    } else if (hospital) {
      const rule = this.#move(tag, at === hospital ? "arrive_again" : "arrive", { hospital });
      message = rule.moved ? "Arrived." : "Already arrived.";
      warnings = [...rule.warnings, ...(rule.moved && known ? atDoor(known, hospital) : [])];
    } else {
      warnings = this.#move(tag, "enter").warnings;
      message = this.find(tag)?.brief.status === "treatment" ? "In treatment." : "Scanned in.";
    }
    if (several) warnings.push(SEVERAL);
    if (!known && role !== "treatment") message += " This phone had not heard of this patient.";
    // The server knows best which incident and which spelling this scan was filed under.
    this.#change(tag, { incident: `act:${this.#act.number}` });
    return this.#done(what, { kind: "scan", message, tag, warnings });
  }

  /**
   * Of a patient whom the phone has not heard of, others may well know. That is no cause to warn.
   * @param {string} tag @param {string} move @param {Values} [fields] If it moves the patient.
   */
  #move(tag, move, fields = {}) {
    const { state, brief } = this.find(tag) ?? stranger(tag);
    const { becomes = "same", warning = null } = this.#news.table[state]?.[move] ?? {};
    const moved = becomes !== "same" && becomes !== "outcome";
    const off = becomes === "treatment" ? { unit: null, destination: null } : {};
    if (moved) this.#change(tag, { ...fields, ...off, status: becomes }, becomes);
    /** @type {Values} */
    const words = { ...brief, unit: brief.unit ?? "a unit", outcome: brief.status };
    const text = warning?.text.replace(/{(\w+)}/g, (_, name) => `${words[name]}`.replace("_", " "));
    const warns = warning && text && (state !== "unknown" || move === "unload");
    return { moved, warnings: warns ? [{ code: warning.code, text }] : [] };
  }

  /** @param {string} tag @param {Values} change @returns {Said} */
  #edit(tag, { category, disposition, assessment = {}, into, care }) {
    const cared = care && this.#care(tag, care);
    const move = category && (TRIAGE[category] ?? "triage_urgent");
    const warnings = move ? this.#move(tag, move).warnings : [];
    const { hospital } = this.#act.post;
    const dead = disposition ? DEAD.includes(disposition) : category === "black";
    const marks = { ...assessment, needs: assessment.needs ?? this.find(tag)?.brief.needs ?? [] };
    if (assessment.hazard) marks.contaminated ??= true;
    this.#change(tag, { ...marks, ...(category && { category, dead }) });
    if (disposition) {
      const died = hospital ? "died_in_hospital" : "died_at_scene";
      this.#change(tag, { status: disposition, dead }, dead ? died : disposition);
    }
    if (category && this.#last?.tag === tag) this.#last.done = true;
    if (into) return this.#link(tag, normal(into));
    if (cared && !category) return this.#done(cared.what, cared);
    const message = category ? `Triaged ${labelOf(category)}.` : "Saved.";
    return this.#done(`${category ?? "a change"} for ${tag}`, { message, tag, warnings });
  }

  /** @param {string} alias @param {string} main @returns {Said} */
  #link(alias, main) {
    const other = this.patients.get(alias);
    if (alias === main) return { message: "Already the same patient.", tag: main };
    const known = this.find(main) ?? (other && { ...other, brief: { ...other.brief, tag: main } });
    if (known) this.#put(main, { ...known, other_ids: [...known.other_ids, alias] });
    this.#put(alias, undefined);
    return this.#done(`linking ${alias}`, { message: `Linked to ${alias}.`, tag: main });
  }

  /** @param {string} tag @returns {Said} */
  #bag(tag) {
    this.#last = null;
    const message = "Belongings noted, not the patient.";
    return this.#done(`the belongings of ${tag}`, { kind: "property", message, tag });
  }

  /** @param {string} tag @returns {Said} */
  #unload(tag) {
    const { moved, warnings } = this.#move(tag, "unload");
    this.#last = null;
    return this.#done(`unloading ${tag}`, {
      message: moved ? "Unloaded." : "Noted.",
      tag,
      warnings,
    });
  }

  /** @param {string} unit @param {string} [kind] @returns {Said} */
  #select(unit, kind) {
    this.#last = null;
    this.unit = unit;
    const destination = this.on(unit)[0]?.destination ?? this.units.get(unit)?.destination;
    this.#setUnit(unit, destination ?? null, kind);
    const message = `Unit ${unit}: ${this.on(unit).length} aboard${phrase("for", destination)}.`;
    return this.#done(`the choice of ${unit}`, { message });
  }

  /** @param {string} unit @param {string} destination @param {boolean} underWay @returns {Said} */
  #route(unit, destination, underWay) {
    if (!underWay) this.#setUnit(unit, destination);
    for (const { tag } of this.on(unit, underWay ? "en_route" : "loaded"))
      this.#change(tag, { destination });
    const message = `Unit ${unit} ${underWay ? "now goes" : "goes"} to ${destination}.`;
    return this.#done(`${unit} to ${destination}`, {
      message,
      warnings: this.#roomAt(destination),
    });
  }

  /** @param {string} unit @returns {Said} */
  #depart(unit) {
    const [aboard, destination] = [this.on(unit), this.units.get(unit)?.destination];
    if (!aboard.length && this.on(unit, "en_route").length) {
      if (destination && destination !== this.on(unit, "en_route")[0].destination) {
        this.unit = null;
        return this.#route(unit, destination, true);
      }
      const warnings = [{ code: "trip_left", text: `${unit} has already left.` }];
      return { message: "Nothing departed.", warnings };
    }
    for (const { tag } of aboard) this.#change(tag, { status: "en_route" }, "en_route");
    this.#setUnit(unit, null);
    if (this.unit === unit) this.unit = null;
    const warnings = destination
      ? this.#roomAt(destination).filter(({ code }) => code === "hospital_divert")
      : [{ code: "no_destination", text: "No destination was given." }];
    if (!aboard.length)
      warnings.splice(0, 1, { code: "empty_unit", text: "Nobody was scanned onto it." });
    const message = `Unit ${unit} left${phrase("for", destination)} with ${aboard.length}.`;
    return this.#done(`the departure of ${unit}`, { message, warnings });
  }

  /** @param {string} unit @param {KnownPatient | undefined} known Has just come aboard. */
  #roomOn(unit, known) {
    const [limits, aboard, kind] = [this.#news.limits, this.on(unit), this.units.get(unit)?.kind];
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

  /** @param {string} code @returns {Warned[]} */
  #roomAt(code) {
    const hospitals = this.#news.choices?.hospitals ?? [];
    if (hospitals.length && hospitals.every((each) => each.code !== code))
      return [
        { code: "hospital_unknown", text: `${code} is not a listed hospital. Check the code.` },
      ];
    const diverts = this.#news.state.loading?.diverting.includes(code);
    if (diverts) return [{ code: "hospital_divert", text: `${code} is on divert.` }];
    const room = hospitals.find((each) => each.code === code)?.room ?? {};
    const full = Object.entries(room).filter(([column, { accepting, used }]) => {
      const more = this.#newlyBoundFor(code).filter(({ category }) => category === column).length;
      return more > 0 && accepting !== null && used + more > accepting;
    });
    const text = `${code} has no room for ${full.map(([column]) => labelOf(column)).join(" or ")}.`;
    return full.length ? [{ code: "hospital_full", text }] : [];
  }

  /** Those whom the last news did not count there. @param {string} code */
  #newlyBoundFor(code) {
    const known = Object.values(this.#news.patients).map(({ brief }) => brief);
    const counted = new Set(known.filter((p) => p.destination === code).map(({ tag }) => tag));
    const travelling = [...this.withStatus("loaded"), ...this.withStatus("en_route")];
    return travelling.filter(({ tag, destination }) => destination === code && !counted.has(tag));
  }

  /** @param {string | undefined} key @returns {Said} */
  #undo(key) {
    const [last] = this.undoable;
    if (!last) {
      const text = "This phone has done nothing to take back.";
      return { message: "Nothing undone.", warnings: [{ code: "nothing_to_undo", text }] };
    }
    if (![last.key, `act:${last.number}`].includes(key ?? ""))
      return { message: "Nothing undone." };
    this.undoable.shift();
    this.#undoneAt = this.#act.made.wall;
    const { patients = [], units = [], unit = this.unit } = last.before ?? {};
    for (const [tag, known] of patients.toReversed()) this.#put(tag, known);
    for (const [name, was] of units.toReversed()) this.units.set(name, was);
    this.unit = unit;
    const tags = new Set(patients.map(([tag]) => tag));
    const tag = tags.size === 1 ? [...tags][0] : undefined;
    const held = this.#last?.tag === tag ? this.#last : null;
    const [wasTreated] = Object.entries(held?.treated ?? {}).find(([, at]) => at === last.at) ?? [];
    if (wasTreated) delete held?.treated?.[wasTreated];
    else this.#last = held?.done ? { ...held, done: false } : null;
    if (this.#last) this.#last.doubted = false;
    return { message: `Took back ${last.what}.`, tag };
  }

  /** A double beep is one act to undo. @param {string} what @param {Said} said */
  #done(what, said) {
    const [{ number, made }, [last]] = [this.#act, this.undoable];
    this.#undoneAt = -Infinity;
    const repeats = last?.what === what && last.number === number - 1 && said.kind === "scan";
    const before = repeats && this.#recent(last) ? this.undoable.shift()?.before : this.#before;
    this.undoable.unshift({ key: `act:${number}`, what, number, before, at: made.wall });
    return said;
  }

  /** @template {{at?: number}} Thing @param {Thing | null} thing */
  #recent(thing) {
    return thing && Math.abs(this.#act.made.wall - (thing.at ?? 0)) <= FOLLOW_UP_MS ? thing : null;
  }

  /** @param {string} tag @param {Values} fields @param {string} [state] */
  #change(tag, fields, state) {
    const known = this.find(tag) ?? stranger(tag);
    const brief = { ...known.brief, ...fields };
    this.#put(brief.tag, { ...known, brief, state: /** @type {any} */ (state ?? known.state) });
  }

  /** @param {string} tag @param {KnownPatient | undefined} known */
  #put(tag, known) {
    this.#before.patients.push([tag, this.patients.get(tag)]);
    if (known) this.patients.set(tag, known);
    else this.patients.delete(tag);
  }

  /** @param {string} unit @param {string | null} destination @param {string} [kind] */
  #setUnit(unit, destination, kind) {
    const was = this.units.get(unit) ?? { kind: null, destination: null };
    this.#before.units.push([unit, was]);
    this.units.set(unit, { kind: kind ?? was.kind, destination });
  }
}
