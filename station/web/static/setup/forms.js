// Forms that are built once, so that no news from the server touches what is being typed.

import { fill, h } from "../shared/dom.js";
import { dropDraft, keepDraft, keptDraft } from "../shared/drafts.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/** @param {[string, string][]} options */
const optionsOf = (options) => options.map(([value, words]) => h("option", { value }, words));

/** @param {SetupField} field */
function build({ name, label, kind = "text", options = [], hint, required, wide, limits }) {
  const note = hint && h("small", hint);
  const common = { name, required, autocomplete: "off", spellcheck: "false" };
  if (kind === "tick")
    return h("label.tick.wide", h("input", { type: "checkbox", name }), h("span", label, note));
  if (kind === "ticks") {
    const ticks = options.map(([value, words]) =>
      h("label.tick", h("input", { type: "checkbox", name, value }), words),
    );
    return h("fieldset.wide", h("legend", label), ticks, note);
  }
  const [min, max] = limits ?? [0, 9999];
  const control = {
    choice: () => h("select", common, optionsOf(options)),
    lines: () => h("textarea", { ...common, rows: 2 }),
    number: () => h("input", { ...common, type: "number", min, max }),
    text: () => h("input", common),
  }[kind]();
  return h("label", { class: kind === "number" ? "narrow" : wide && "wide" }, label, control, note);
}

export class Form {
  /** Whether it holds typing that is not saved. */
  changed = false;
  /** @type {Map<SetupField, HTMLElement>} */
  #parts;
  #key;
  #shown = "";
  #unsaved = h("span.unsaved");

  /**
   * @param {string} key
   * @param {SetupField[]} fields
   * @param {string} verb
   * @param {(values: SetupRow) => Promise<boolean>} submit Says whether it was taken.
   */
  constructor(key, fields, verb, submit) {
    this.#key = `setup ${location.pathname.slice(0, 5)} ${key}`;
    this.#parts = new Map(fields.map((field) => [field, build(field)]));
    this.verb = h("span.label", verb);
    this.buttons = h("div.buttons", h("button.primary", this.verb), this.#unsaved);
    /** @param {boolean} seldom */
    const parts = (seldom) =>
      [...this.#parts].filter(([field]) => !!field.seldom === seldom).map(([, part]) => part);
    let atWork = false;
    /** @param {Event} event */
    const onsubmit = async (event) => {
      event.preventDefault();
      if (atWork) return;
      atWork = true;
      await submit(this.values).finally(() => {
        atWork = false;
      });
    };
    this.element = h(
      "form",
      { "data-form": key, onsubmit, oninput: () => this.#typed() },
      h("div.fields", parts(false)),
      parts(true).length > 0 && h("details", h("summary", "More"), h("div.fields", parts(true))),
      this.buttons,
    );
    const draft = keptDraft(this.#key);
    this.#put(draft ?? {});
    this.#mark(Boolean(draft));
    /** Its secret fields were not kept. */
    this.restored = Boolean(draft);
  }

  /** @param {SetupField} field @returns {Control[]} */
  #controls(field) {
    return [...(this.#parts.get(field)?.querySelectorAll("input, select, textarea") ?? [])].map(
      (control) => /** @type {Control} */ (control),
    );
  }

  /** @param {SetupField} field */
  #read(field) {
    const controls = this.#controls(field);
    const ticked = controls.filter((each) => each instanceof HTMLInputElement && each.checked);
    const { value } = controls[0];
    if (field.kind === "tick") return ticked.length > 0;
    if (field.kind === "ticks") return ticked.map((each) => each.value);
    if (field.kind === "lines") return value.split("\n").flatMap((line) => line.trim() || []);
    if (field.kind === "number") return value === "" ? null : Number(value);
    return value;
  }

  /** @returns {SetupRow} */
  get values() {
    /** @type {SetupRow} */
    const values = {};
    for (const field of this.#parts.keys())
      if (!field.when || field.when(values)) values[field.name] = this.#read(field);
    return values;
  }

  /** @param {SetupRow} values */
  #put(values) {
    for (const field of this.#parts.keys()) {
      const value = values[field.name];
      for (const control of this.#controls(field)) {
        if (control instanceof HTMLInputElement && control.type === "checkbox")
          control.checked = field.kind === "tick" ? !!value : !!value?.includes(control.value);
        else if (control instanceof HTMLSelectElement)
          control.value = value ?? control.options[0]?.value;
        else control.value = Array.isArray(value) ? value.join("\n") : (value ?? "");
      }
    }
    this.#showRelevant();
  }

  #showRelevant() {
    const { values } = this;
    for (const [field, part] of this.#parts) {
      part.hidden = !(field.name in values);
      for (const control of this.#controls(field)) control.disabled = part.hidden;
    }
  }

  #typed() {
    this.#showRelevant();
    const { values } = this;
    for (const field of this.#parts.keys()) if (field.secret) delete values[field.name];
    keepDraft(this.#key, values);
    this.#mark(true);
  }

  /** @param {boolean} changed */
  #mark(changed) {
    this.changed = changed;
    fill(this.#unsaved, changed && "Not saved yet");
    dispatchEvent(new Event("formchange"));
  }

  /** @param {SetupRow} values @param {{unsaved?: boolean}} [options] */
  reset(values = {}, { unsaved = false } = {}) {
    dropDraft(this.#key);
    this.#shown = "";
    this.#put(values);
    this.#mark(unsaved);
  }

  /** What is saved, unless something else is being typed. @param {SetupRow} values */
  follow(values) {
    const text = JSON.stringify(values);
    if (this.restored) this.#put({ ...values, ...keptDraft(this.#key) });
    else if (!this.changed && text !== this.#shown) this.#put(values);
    this.restored = false;
    this.#shown = text;
  }

  /** @param {string} name @param {[string, string][]} options */
  offer(name, options) {
    const field = [...this.#parts.keys()].find((each) => each.name === name);
    if (!field || JSON.stringify(field.options) === JSON.stringify(options)) return;
    const [select] = this.#controls(field);
    const { value } = select;
    field.options = options;
    fill(select, optionsOf(options));
    select.value = options.some(([each]) => each === value) ? value : options[0][0];
  }

  focus() {
    this.element.querySelector("input")?.focus();
  }
}
