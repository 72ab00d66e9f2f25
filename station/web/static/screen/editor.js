// One patient's record. It follows what others change, and asks before it drops a change.

import { handover } from "../care/handover.js";
import { CARE_TABS, careToSave } from "../care/tabs.js";
import { isRefusal, Refusal, reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { fill, h, update } from "../shared/dom.js";
import { dropDraft, keepDraft, keptDraft, keptDrafts } from "../shared/drafts.js";
import { useLooks } from "../shared/looks.js";
import { setClock, tourniquetMark } from "../shared/tourniquet.js";
import { whereabouts } from "../shared/words.js";
import { TABS } from "./editor_tabs.js";
import { controls, Draft } from "./fields.js";
import { categoryMark, deadMark, withheldMark } from "./marks.js";
import { rivals } from "./rivals.js";
import { RESTORED, unsavedBar } from "./unsaved.js";

const FOLLOW_MS = 1000;
export const ONLY_HERE = "Saved on this phone, and not recorded yet.";
const APART = "No link: what others have entered is not shown.";
// A note is added to the rest, and a transfer's hospital goes with its outcome.
const NEVER_OVERWRITE = ["note", "transfer_to"];

/**
 * @typedef {object} Options
 * @property {(incident: string, tag: string, change: Values) => Promise<string[]>} send
 * @property {() => void} close
 * @property {(part: string) => Promise<any>} [read] In place of asking the server.
 * @property {string | null} [tab]
 * @property {(record: PatientRecord) => void} [onLoad]
 */

const DRAFT = "record ";
/** @type {Record<string, (editor: Editor) => Child>} */
const ALL_TABS = { ...TABS, Handover: handover, ...CARE_TABS };

/** The patient whose record was last left with changes, as by a reload. */
export function unsavedRecord() {
  const values = keptDrafts(DRAFT)[0]?.values;
  return values && { incident: values.incident, tag: values.tag };
}

export class Editor {
  element = h("div.editor");
  /** @type {PatientRecord | null} */
  #record = null;
  /** @type {string | null} The last other tag that was scanned while this was open. */
  scanned = null;
  /** @type {string | null} The same, until this patient's own tag is scanned again. */
  #stranger = null;
  drafts = {
    main: new Draft(),
    details: new Draft(),
    assessment: new Draft(),
    treatment: new Draft(),
    vitals: new Draft(),
  };
  /** @type {Values} What the care tabs have open. */
  careView = {};
  otherId = new Draft();
  #tab;
  #heading = h("div.heading");
  #tabs = h("nav.tabs", { "aria-label": "Parts" });
  #body = h("div.sheet-body", { tabindex: 0 });
  #news = h("p.news", { role: "status" });
  #save = button("Save", () => this.#saveDrafts(), { look: "primary" });
  #close = button("Close", () => this.leave());
  #foot = h("div");
  #options;
  #busy = false;
  #loads = 0;

  /**
   * `send(incident, tag, change)` throws unless the change is on disk, and gives its warnings.
   * @param {string} incident @param {string} tag @param {Options} options
   */
  constructor(incident, tag, options) {
    this.incident = incident;
    this.tag = tag;
    this.#options = options;
    this.#tab = options.tab && options.tab in ALL_TABS ? options.tab : Object.keys(TABS)[0];
    this.#drawHeadOnly("Loading…");
    const head = h("div.sheet-head", this.#heading, this.#save, this.#close);
    fill(this.element, head, this.#tabs, this.#body, this.#news, this.#foot);
    this.#restore();
    this.#load().then(() => this.#follow());
  }

  get record() {
    if (!this.#record) throw new Error("The record has not been loaded yet");
    return this.#record;
  }

  /** Meanwhile a change is left out, as the second of a double tap. */
  get busy() {
    return this.#busy;
  }

  get dirty() {
    return Object.values(this.drafts).some((draft) => draft.dirty);
  }

  /** @param {Draft} draft */
  controls(draft) {
    return controls(draft, (redraw) => this.changed(redraw));
  }

  /** @param {boolean} redraw */
  changed(redraw) {
    this.#tell("");
    if (redraw || this.#body.querySelector(".rivals")) this.redraw();
    this.#showUnsaved();
  }

  /** @param {Values} careView */
  look(careView) {
    this.careView = careView;
    this.#body.scrollTop = 0;
    this.changed(true);
  }

  /** @param {string} tag */
  offer(tag) {
    this.#stranger = tag === (this.#record?.patient.tag ?? this.tag) ? null : tag;
    if (!this.#stranger || tag === this.scanned) return;
    this.scanned = tag;
    if (this.#record) this.redraw();
  }

  /** @param {Values} change @param {string} done */
  change(change, done) {
    return this.#attempt(() => this.#send(change), done);
  }

  /** Whoever scans the next patient with a record still open may mean that one. @param {Values} change */
  async #send(change) {
    const other = change.care && this.#stranger;
    const warnings = await this.#options.send(this.incident, this.tag, change);
    if (!other) return warnings;
    const own = this.record.patient.tag;
    return [...warnings, `This went to ${own}, not to ${other}, who was scanned last.`];
  }

  /** @param {string} event @param {string} done */
  undo(event, done) {
    const request = { incident: this.incident, tag: this.tag, event };
    const undo = () => send("POST", "/api/v1/patient-record/undo", request).then(() => []);
    return this.#attempt(undo, done);
  }

  /** It keeps the elements that it has, so that typing goes on undisturbed. */
  redraw() {
    const { patient, may_edit, notes } = this.record;
    const inCare = !(this.#tab in TABS);
    const receiving =
      this.record.at_hospital || [this.#options.tab, this.#tab].includes("Handover");
    const careTabs = [...(receiving ? ["Handover"] : []), ...Object.keys(CARE_TABS)];
    const tabs = (inCare ? careTabs : Object.keys(TABS)).map((name) =>
      button(name, () => this.#show(name), {
        "aria-pressed": name === this.#tab,
        hint: name === "Notes" && notes.length > 0 && notes.length,
      }),
    );
    const [other] = inCare ? Object.keys(TABS) : careTabs;
    tabs.push(button(inCare ? "More…" : "Care…", () => this.#show(other), { look: "soft" }));
    const marks = [
      categoryMark(patient.category),
      " ",
      deadMark(patient),
      " ",
      withheldMark(patient),
    ];
    update(
      this.#heading,
      h("h2", h("span.tag", patient.tag), " ", marks),
      h("p.quiet", whereabouts(patient), " ", tourniquetMark("span.badge.hazard", patient)),
    );
    update(this.#tabs, tabs);
    const form = { disabled: !may_edit, "data-key": this.#tab };
    const apart = "apart" in this.record && h("p.caution", { "data-key": "apart" }, APART);
    update(this.#body, apart, rivals(this), h("fieldset.form", form, ALL_TABS[this.#tab](this)));
    for (const input of this.#body.querySelectorAll("input"))
      if (input.value !== input.defaultValue) input.value = input.defaultValue;
    this.#save.hidden = !may_edit;
    this.#save.disabled = !this.dirty;
  }

  /** @param {string} tab */
  #show(tab) {
    this.#tab = tab;
    this.#tell("");
    this.#body.scrollTop = 0;
    this.redraw();
    this.#showUnsaved();
  }

  #showUnsaved() {
    this.#save.disabled = !this.dirty;
    fill(this.#foot);
    this.#keep();
  }

  leave() {
    if (!this.dirty) return this.#options.close();
    const discard = () => {
      for (const draft of Object.values(this.drafts)) draft.changes = {};
      this.#keep();
      this.#options.close();
    };
    this.#tell("");
    fill(this.#foot, unsavedBar(discard));
  }

  get #draftKey() {
    return `${DRAFT}${this.incident} ${this.tag.toUpperCase()}`;
  }

  #keep() {
    if (!this.dirty) return dropDraft(this.#draftKey);
    const drafts = Object.values(this.drafts).map(({ changes, seen }) => ({ changes, seen }));
    keepDraft(this.#draftKey, { incident: this.incident, tag: this.tag, tab: this.#tab, drafts });
  }

  #restore() {
    const kept = keptDraft(this.#draftKey);
    if (!kept) return;
    for (const [index, draft] of Object.values(this.drafts).entries())
      Object.assign(draft, kept.drafts[index]);
    if (kept.tab in ALL_TABS) this.#tab = kept.tab;
    this.#tell(RESTORED);
  }

  /** @param {string} words */
  #drawHeadOnly(words) {
    update(this.#heading, h("h2.tag", this.tag), h("p", words));
    this.#save.hidden = true;
  }

  /** @param {string} words @param {boolean} [isProblem] */
  #tell(words, isProblem = false) {
    this.#news.textContent = words;
    this.#news.classList.toggle("problem", isProblem);
  }

  #tellOnceRecorded() {
    const words = this.#news.textContent ?? "";
    if (words.startsWith(ONLY_HERE) && this.#record && !("apart" in this.#record))
      this.#tell(words.replace(ONLY_HERE, "Delivered."), words !== ONLY_HERE);
  }

  /** @param {string} [part] */
  #fetch(part = "") {
    if (this.#options.read) return this.#options.read(part);
    const query = new URLSearchParams({ incident: this.incident, tag: this.tag });
    return send("GET", `/api/v1/patient-record${part}?${query}`);
  }

  /** Each look at the record is logged, so it is read again only once it has changed. */
  async #follow() {
    while (this.element.isConnected) {
      await new Promise((resolve) => setTimeout(resolve, FOLLOW_MS));
      if (document.hidden || this.#busy) continue;
      try {
        if ((await this.#fetch("/revision")) !== this.#record?.revision) await this.#load();
      } catch (error) {
        if (this.#record && isRefusal(error, 404))
          this.#tell("This patient is no longer in this incident. Close, and search again.", true);
      }
    }
  }

  async #load() {
    const turn = ++this.#loads;
    let record;
    try {
      record = /** @type {PatientRecord} */ (await this.#fetch());
    } catch (error) {
      if (!this.#record) this.#drawHeadOnly(reasonOf(error));
      return;
    }
    if (turn !== this.#loads) return;
    const { main, details, assessment } = this.drafts;
    this.#record = record;
    main.saved = {
      record_number: record.record_number,
      bed: record.bed,
      do_not_disclose: record.patient.do_not_disclose || null,
    };
    main.others = { category: record.patient.category, disposition: record.patient.status };
    details.saved = { ...record.details, note: null };
    assessment.saved = record.assessment;
    useLooks(record.categories);
    if (!("apart" in record)) setClock(record.now);
    this.#tellOnceRecorded();
    this.#options.onLoad?.(record);
    this.redraw();
  }

  async #saveDrafts() {
    const { main, details, assessment, treatment, vitals } = this.drafts;
    const sent = Object.values(this.drafts).flatMap((draft) =>
      Object.entries(draft.changes).map(([name, value]) => ({ draft, name, value })),
    );
    const seen = sent
      .filter(({ draft }) => draft !== treatment && draft !== vitals)
      .filter(({ draft, name }) => name in draft.seen && !NEVER_OVERWRITE.includes(name))
      .map(({ draft, name }) => [name === "disposition" ? "status" : name, draft.seen[name]]);
    const change = structuredClone({
      ...main.changes,
      details: { ...details.changes, note: details.changes.note?.trim() || undefined },
      assessment: assessment.changes,
      seen: Object.fromEntries(seen),
    });
    await this.#attempt(async () => {
      const care = careToSave(this);
      const warnings = await this.#send({ ...change, care });
      if (care) this.careView = {};
      // Whatever was typed while the answer was on its way is still unsaved.
      for (const { draft, name, value } of sent) {
        if (draft.changes[name] === value) draft.drop(name);
        else delete draft.seen[name];
      }
      return warnings;
    }, "Saved.");
  }

  /** @param {() => Promise<string[]>} act @param {string} done */
  async #attempt(act, done) {
    if (this.#busy) return;
    this.#busy = true;
    this.#tell("Saving…");
    try {
      const warnings = await act();
      await this.#load();
      const words = warnings[0] === ONLY_HERE ? warnings : [done, ...warnings];
      this.#tell(words.join(" "), words.length > 1);
      this.#tellOnceRecorded();
    } catch (error) {
      if (error instanceof Refusal) await this.#load();
      this.#body.querySelector(".rivals")?.scrollIntoView();
      this.#tell(`NOT SAVED. ${reasonOf(error)}`, true);
    } finally {
      this.#busy = false;
      this.#showUnsaved();
    }
  }
}
