// The phone's own picture: the last news, and what its acts have changed since.

const FOLLOW_UP_MS = 30_000;
/** @type {Setting} */
const UNSET = { room: null, until: 0, degree: "gross", hazard: null };
export const NO_TAG = { code: "no_tag", text: "Scan the patient's tag first." };

/** @typedef {{message: string, kind?: string, tag?: string, warnings?: Warned[], choices?: string[]}} Said */

/** @param {string} text */
export const normal = (text) =>
  text
    .trim()
    .replace(/^\][A-Za-z][0-9A-Za-z]/, "")
    .trim()
    .toUpperCase();
/** @param {string} message @returns {Said} */
export const refused = (message) => ({ kind: "rejected", message });
/** @param {string} word @param {string | null | undefined} what */
export const phrase = (word, what) => (what ? ` ${word} ${what}` : "");

/** @param {Pick<Post, "role" | "place">} post */
const postKey = ({ role, place }) => `${role} ${place ?? ""}`;

/** @param {string} tag @returns {KnownPatient} */
export function stranger(tag) {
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
    brought_out: false,
    missed_decon: false,
  });
}

export class Sketch {
  /** @type {Map<string, KnownPatient>} By tag. */
  patients = new Map();
  /** @type {Map<string, {kind: string | null, destination: string | null}>} */
  units = new Map();
  /** @type {Map<string, Setting>} By post, its room or its degree of decontamination. */
  settings = new Map();
  /** @type {Undoable[]} The last first. */
  undoable;
  /** @type {Values} What this door has said of its room. */
  capacity = {};
  /** @type {{tag: string, at: number, done?: boolean, doubted?: boolean, several?: boolean, treated?: Record<string, number>, marked?: Record<string, number>} | null} */
  last = null;
  /** @type {Before} Of the act in hand. */
  before = { patients: [], units: [], unit: null };
  /** @type {KeptAct} */
  act = /** @type {any} */ (null);
  news;
  undoneAt = -Infinity;

  /** @param {KeptNews} news @param {KeptAct[]} acts The phone's, whether the news has them or not. */
  constructor(news, acts) {
    const { state, choices } = news;
    this.news = news;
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
    for (const { role, place, room_holds_s, ...setting } of news.places?.settings ?? []) {
      const until = (news.heard?.clocks.wall ?? 0) + room_holds_s * 1000;
      this.settings.set(postKey({ role, place }), { ...setting, until });
    }
    this.roomLastsMs = (news.places?.room_lasts_s ?? 0) * 1000;
    this.wristbands = state.door?.reading_wristbands ?? false;
    this.wearer = state.door?.wearer ?? null;
    const last = news.answers.at(-1);
    this.belongingsAt = state.reading_belongings ? (last?.at ?? null) : null;
    // Cards that have gone to a tag leave it open to a treatment's.
    const scan = news.answers.findLast(({ kind, tag }) => kind !== "card" || tag !== last?.tag);
    if (scan?.kind === "scan" && scan.tag && scan.tag === last?.tag) {
      const done = scan !== last && Boolean(this.find(scan.tag)?.brief.category);
      this.last = { tag: scan.tag, at: scan.at, done };
    }
    this.undoable = news.undoable.map((each) => ({
      ...each,
      before: acts.find(({ number }) => number === each.number)?.before,
    }));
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
    return this.ofIncident()
      .filter((patient) => patient.status === status)
      .sort((a, b) => a.tag.localeCompare(b.tag));
  }

  ofIncident() {
    return [...this.patients.values()]
      .map(({ brief }) => brief)
      .filter(({ incident }) => incident !== undefined)
      .filter(({ incident }) => incident === this.incident?.id || incident.startsWith("act:"));
  }

  /** @param {Post} post @returns {Setting} */
  settingAt(post) {
    return this.settings.get(postKey(post)) ?? UNSET;
  }

  /** @param {Post} post @param {Partial<Setting>} change */
  setAt(post, change) {
    const was = this.settingAt(post);
    this.before.settings = [...(this.before.settings ?? []), [postKey(post), was]];
    this.settings.set(postKey(post), { ...was, ...change });
  }

  /** The tag that a card goes to. After one card too many, the next patient may be here. */
  followed() {
    return this.last?.doubted ? null : this.recent(this.last);
  }

  /**
   * Of a patient whom the phone has not heard of, others may well know. That is no cause to warn.
   * @param {string} tag @param {string} move @param {Values} [fields] If it moves the patient.
   */
  move(tag, move, fields = {}) {
    const { state, brief } = this.find(tag) ?? stranger(tag);
    const { becomes = "same", warning = null } = this.news.table[state]?.[move] ?? {};
    const moved = becomes !== "same" && becomes !== "outcome";
    const off = becomes === "treatment" ? { unit: null, destination: null } : {};
    if (moved) this.change(tag, { ...fields, ...off, status: becomes }, becomes);
    /** @type {Values} */
    const words = { ...brief, unit: brief.unit ?? "a unit", outcome: brief.status };
    const text = warning?.text.replace(/{(\w+)}/g, (_, name) => `${words[name]}`.replace("_", " "));
    const warns = warning && text && (state !== "unknown" || move === "unload");
    return { moved, becomes, warnings: warns ? [{ code: warning.code, text }] : [] };
  }

  /** A double beep is one act to undo. @param {string} what @param {Said} said */
  done(what, said) {
    const [{ number, made }, [last]] = [this.act, this.undoable];
    this.undoneAt = -Infinity;
    const repeats = last?.what === what && last.number === number - 1 && said.kind === "scan";
    const before = repeats && this.recent(last) ? this.undoable.shift()?.before : this.before;
    this.undoable.unshift({ key: `act:${number}`, what, number, before, at: made.wall });
    return said;
  }

  /** @template {{at?: number}} Thing @param {Thing | null} thing */
  recent(thing) {
    return thing && Math.abs(this.act.made.wall - (thing.at ?? 0)) <= FOLLOW_UP_MS ? thing : null;
  }

  /** @param {string} tag @param {Values} fields @param {string} [state] */
  change(tag, fields, state) {
    const known = this.find(tag) ?? stranger(tag);
    const brief = { ...known.brief, ...fields };
    this.put(brief.tag, { ...known, brief, state: /** @type {any} */ (state ?? known.state) });
  }

  /** @param {string} tag @param {KnownPatient | undefined} known */
  put(tag, known) {
    this.before.patients.push([tag, this.patients.get(tag)]);
    if (known) this.patients.set(tag, known);
    else this.patients.delete(tag);
  }

  /** @param {string} unit @param {string | null} destination @param {string} [kind] */
  setUnit(unit, destination, kind) {
    const was = this.units.get(unit) ?? { kind: null, destination: null };
    this.before.units.push([unit, was]);
    this.units.set(unit, { kind: kind ?? was.kind, destination });
  }
}
