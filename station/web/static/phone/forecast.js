// What the server will make of the acts that it has yet to see, as far as the last news tells.
//
// Nothing here is recorded: the server weighs every act again. What an act does to a patient, and
// the words of its warning, are looked up in the table of states that the server has sent.

import { isLicence, tagFilter } from "../camera/codes.js";
import { UNREADABLE } from "../camera/reads.js";
import { CATEGORIES } from "../shared/words.js";
import { depart, NO_UNIT, route, select, unload } from "./forecasting/loading.js";
import { bag, edit, link, scan, treat } from "./forecasting/patients.js";
import { NO_WAY_BACK, placeAct, placeCard } from "./forecasting/places.js";
import { NO_TAG, normal, refused, Sketch } from "./forecasting/sketch.js";

/** @typedef {import("./forecasting/sketch.js").Said} Said */

const BELONGINGS_MS = 120_000;
const CARD = /^TT\.([A-Z]+)(?:\.(.+))?$/;
/** @type {Words} */
const ARMED = {
  UNLOAD: "Now scan the patient who comes off.",
  LINK: "Now scan the same patient's other id.",
  BAG: "Now scan the number on the bag.",
};
const UNDO_TWICE_MS = 1500;
const UNDO_TWICE = {
  code: "undo_twice",
  text: "Undo was read twice. To take back more, scan it again.",
};
const CANCELLED = {
  code: "card_expired",
  text: "The card before this one is cancelled. Scan it again if it was meant.",
};

export class Forecast extends Sketch {
  /** @type {Answered[]} One for each act. */
  answers = [];
  /** @type {{card: string, at: number} | null} */
  #armed = null;
  #movedByCard = false;

  /** @param {KeptNews} news @param {KeptAct[]} acts The phone's, whether the news has them or not. */
  constructor(news, acts) {
    super(news, acts);
    for (const act of acts) if (act.number > news.through) this.take(act);
  }

  /** Also tells what the act changed, by which it can be undone later. @param {KeptAct} act */
  take(act) {
    this.act = act;
    this.before = { patients: [], units: [], unit: this.unit };
    const text = normal(typeof act.act.text === "string" ? act.act.text : "");
    /** @type {Said} */
    const said = this.#movedByCard && text === "TT.UNDO" ? NO_WAY_BACK : this.#perform(act.act);
    if (text) this.#movedByCard = text.startsWith("TT.ROLE.") && !(said.warnings || said.kind);
    const { kind = "card", message, tag = null, warnings = [], choices = [] } = said;
    if (kind === "rejected") this.last = null;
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
    return { answer, before: this.before };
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
        const said = scan(this, this.act.tag ?? "");
        return { ...said, message: `${said.message} Write this id on the patient.` };
      }
      case "edit":
        return edit(this, act.tag, act.change);
      case "undo":
        return this.#undo(act.key);
      case "unit":
        return select(this, normal(act.unit), act.kind);
      case "route":
      case "divert":
        return route(this, normal(act.unit), normal(act.hospital), act.do === "divert");
      case "depart":
        return depart(this, act.unit);
      case "unload":
        return unload(this, act.tag);
      case "join":
        return link(this, act.tag, act.into);
      case "incident":
        this.incident = this.news.state.incidents.find(({ id }) => id === act.incident) ?? null;
        this.last = null;
        if (this.incident?.id !== this.news.state.incident?.id) this.settings.clear();
        return { message: `Now scanning for ${this.incident?.title}.` };
      case "wristbands":
        [this.wristbands, this.wearer, this.belongingsAt] = [act.on, act.tag ?? null, null];
        return { message: `Wristband mode is ${act.on ? "on" : "off"}.`, tag: act.tag };
      case "belongings":
        [this.wristbands, this.belongingsAt] = [false, act.on ? this.act.made.wall : null];
        return { message: `Belongings mode is ${act.on ? "on" : "off"}.` };
      case "capacity":
        Object.assign(this.capacity, act.capacity);
        return this.done("the capacity", { message: "The scene cannot see this yet." });
      default: {
        const said = placeAct(this, act) ?? { message: "Saved." };
        if (act.do !== "room" || !act.tag || said.kind) return said;
        // One touch is one undo.
        this.undoable.shift();
        return scan(this, act.tag);
      }
    }
  }

  /** @param {string} text @returns {Said} */
  #read(text) {
    if (isLicence(text)) {
      const last = this.followed();
      if (!last) return refused(`the licence was not used. ${NO_TAG.text}`);
      const message = "Licence read. The identity is unconfirmed.";
      return this.done("a licence", { kind: "licence", message, tag: last.tag });
    }
    const number = normal(text);
    if (number.includes("TT.KEY.")) return refused("that is a sign-in card; scan the tag here");
    if (number.startsWith("TT.")) {
      const waiting = this.recent(this.#armed);
      const said = this.#card(CARD.exec(number) ?? []);
      const cancels = waiting && !this.#armed && number !== "TT.UNDO" && said.kind !== "rejected";
      return cancels ? { ...said, warnings: [...(said.warnings ?? []), CANCELLED] } : said;
    }
    const isTag = this.act.act.chip || tagFilter(this.news.state.tag_patterns)(number);
    if (!(isTag || (this.wristbands && number)))
      return refused("that is no tag's number; scan the triage tag's code");
    return this.#number(this.#within(number));
  }

  /** An agency's pattern can pick the number out of a longer text. @param {string} text */
  #within(text) {
    for (const pattern of this.news.state.tag_patterns) {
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
    const [armed, now] = [this.recent(this.#armed)?.card, this.act.made.wall];
    const tag = this.find(id)?.brief.tag ?? id;
    this.#armed = null;
    if (this.wristbands && !this.find(id)) {
      const wearer = this.wearer;
      this.wearer = this.last = null;
      if (!wearer) return refused("wristband mode is on: scan a known patient's triage tag first");
      const said = { kind: "wristband", message: "Wristband linked.", tag: wearer };
      return this.done("a wristband", said);
    }
    if (armed === "LINK" && this.last) return link(this, tag, this.last.tag);
    if (armed === "UNLOAD") return unload(this, tag);
    const inMode = this.belongingsAt !== null && now - this.belongingsAt <= BELONGINGS_MS;
    this.belongingsAt = inMode ? now : null;
    return armed === "BAG" || inMode ? bag(this, tag) : scan(this, tag);
  }

  /** @param {(string | undefined)[]} card @returns {Said} */
  #card([, word = "", value]) {
    const [last, { role }] = [this.followed(), this.act.post];
    const category = value?.toLowerCase().replace("gray", "grey");
    this.#armed = null;
    if (word === "CAT" && CATEGORIES.some((each) => each === category)) {
      const usable = last && !last.done && !last.several;
      if (last?.done) last.doubted = true;
      if (!usable) return { message: "No category set.", warnings: [NO_TAG] };
      return edit(this, last.tag, { category });
    }
    const atPlace = placeCard(this, word, value);
    if (atPlace) return atPlace;
    if (word === "CARE" && value) return treat(this, value.toLowerCase().replaceAll("_", "-"));
    if (word === "BAG" && value) return bag(this, value);
    if (word === "UNDO" && !value) {
      const twice = Math.abs(this.act.made.wall - this.undoneAt) <= UNDO_TWICE_MS;
      if (twice) return { message: "Nothing more undone.", warnings: [UNDO_TWICE] };
      return this.#undo(this.undoable[0]?.key);
    }
    if (word === "LINK" && !last) return { message: "Nothing to link.", warnings: [NO_TAG] };
    if (word in ARMED && !value) {
      if (word !== "LINK") this.last = null;
      this.#armed = { card: word, at: this.act.made.wall };
      return { message: ARMED[word] };
    }
    if (!(value ? ["UNIT", "HOSP"] : ["DEPART", "CONFIRM"]).includes(word))
      return refused("not a control card that this version knows; scan again or reprint it");
    if (word === "CONFIRM") return { message: "The server will see what there is to confirm." };
    if (role !== "loading") {
      const text = "This card works at the loading area only.";
      return { message: "Nothing done.", warnings: [{ code: "wrong_station", text }] };
    }
    if (word === "UNIT") return select(this, value ?? "");
    if (!this.unit) return { message: "Nothing done.", warnings: [NO_UNIT] };
    return value ? route(this, this.unit, value, false) : depart(this, this.unit);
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
    this.undoneAt = this.act.made.wall;
    const { patients = [], units = [], settings = [], unit = this.unit } = last.before ?? {};
    for (const [tag, known] of patients.toReversed()) this.put(tag, known);
    for (const [name, was] of units.toReversed()) this.units.set(name, was);
    for (const [post, was] of settings.toReversed()) this.settings.set(post, was);
    this.unit = unit;
    const tags = new Set(patients.map(([tag]) => tag));
    const tag = tags.size === 1 ? [...tags][0] : undefined;
    const held = this.last?.tag === tag ? this.last : null;
    const [wasTreated] = Object.entries(held?.treated ?? {}).find(([, at]) => at === last.at) ?? [];
    if (wasTreated) delete held?.treated?.[wasTreated];
    else this.last = held?.done ? { ...held, done: false } : null;
    if (this.last) this.last.doubted = false;
    return { message: `Took back ${last.what}.`, tag };
  }
}
