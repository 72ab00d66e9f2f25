// One step of the page: what is saved, a form, and the answer to what was last done in it.

import { LONG_PATIENCE_MS, reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { fill, h, update } from "../shared/dom.js";
import { sentence } from "../shared/words.js";
import { Form } from "./forms.js";

/** @typedef {import("../shared/dom.js").Child} Child */

/** @param {string} name @param {string} content As base64. */
function download(name, content) {
  const bytes = Uint8Array.from(atob(content), (each) => each.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LONG_PATIENCE_MS);
}

/** @param {string[]} headings @param {{key: string, cells: Child[], buttons: Child}[]} rows */
export function table(headings, rows) {
  if (!rows.length) return h("p.quiet", "None yet.");
  const head = [...headings.map((words) => h("th", words)), h("td")];
  const body = rows.map(({ key, cells: [first, ...rest], buttons }) =>
    h(
      "tr",
      { "data-key": key },
      h("th", { scope: "row" }, first),
      rest.map((cell) => h("td", cell)),
      h("td", h("div.buttons", buttons)),
    ),
  );
  return h("table", h("thead", h("tr", head)), h("tbody", body));
}

export class Section {
  list = h("div.list");
  /** @type {Form[]} */
  forms = [];
  /** @type {(kit: SetupKit) => void} */
  show = () => {};
  #answer = h("div.answer", { role: "status" });

  /** @param {string} id @param {string} title @param {Child} about */
  constructor(id, title, about) {
    this.id = id;
    this.title = title;
    this.element = h(
      "section",
      { id },
      h("h2", title),
      h("p.quiet", about),
      this.list,
      this.#answer,
    );
  }

  /** @param {Child[]} parts */
  add(...parts) {
    this.#answer.before(h("div", parts));
  }

  /** @param {string} words */
  refuse(words) {
    this.#tell(h("p.problem", words));
    return false;
  }

  /** @param {Child[]} lines */
  #tell(...lines) {
    fill(this.#answer, lines);
    this.#answer.scrollIntoView({ block: "nearest" });
  }

  /** Says whether it was done. @param {string} path @param {unknown} body */
  async ask(path, body = {}) {
    try {
      /** @type {SetupAnswer} */
      const answer = await send("POST", path, body, { patienceMs: LONG_PATIENCE_MS });
      if (answer.file && answer.content) download(answer.file, answer.content);
      const warnings = answer.warnings.map((words) => h("p.doubt", sentence(words)));
      this.#tell(h("p.done", answer.message), warnings);
      return true;
    } catch (error) {
      return this.refuse(reasonOf(error));
    } finally {
      setTimeout(() => dispatchEvent(new Event("kitchange")));
    }
  }

  /**
   * For something of which there is one.
   * @param {string} path @param {SetupField[]} fields @param {string} verb
   */
  form(path, fields, verb = "Save") {
    const form = new Form(path, fields, verb, async (values) => {
      const done = await this.ask(path, values);
      if (done && JSON.stringify(values) === JSON.stringify(form.values)) form.reset(values);
      return done;
    });
    form.element.addEventListener("input", () => fill(this.#answer));
    this.forms.push(form);
    this.add(form.element);
    return form;
  }

  /**
   * For a list, whose rows the first field names. Returns the form, and a row's button to change it.
   * @param {{noun: string, fields: SetupField[], rows: () => SetupRow[], blank?: SetupRow, body?: (values: SetupRow) => SetupRow}} about
   */
  editor({ noun, fields, rows, blank = {}, body = (values) => values }) {
    const key = fields[0].name;
    /** @type {SetupRow | null} */
    let changing = null;
    /** @param {SetupRow | null} row */
    const turnTo = (row) => {
      changing = row;
      form.reset(row ?? blank);
      fill(form.verb, row ? `Save ${row[key]}` : `Add ${noun}`);
      form.element.querySelector("input")?.toggleAttribute("readonly", Boolean(row));
    };
    const form = new Form(this.id, fields, `Add ${noun}`, async (values) => {
      const name = values[key].trim().toUpperCase();
      if (!changing && rows().some((row) => row[key].toUpperCase() === name))
        return this.refuse(`${values[key]} is in the list already.`);
      const filled = Object.entries(values).map(([field, value]) => [
        field,
        value === "" ? null : value,
      ]);
      const done = await this.ask(this.id, body(Object.fromEntries(filled)));
      // The next one may have been typed meanwhile.
      if (done && JSON.stringify(values) === JSON.stringify(form.values)) turnTo(null);
      return done;
    });
    if (!form.changed) form.reset(blank);
    form.verb.parentElement?.after(button("Clear", () => turnTo(null)));
    this.forms.push(form);
    this.add(form.element);
    /** @param {SetupRow} row */
    const change = (row) =>
      button("Change", () => {
        if (form.changed) return this.refuse("Save or clear what is in the form first.");
        turnTo(row);
        return form.focus();
      });
    return { form, change };
  }

  /** @param {string} label @param {string} accept @param {(file: File) => string} path */
  upload(label, accept, path) {
    /** @param {Event & {target: HTMLInputElement}} event */
    const onchange = async ({ target }) => {
      const file = target.files?.[0];
      if (file) await this.ask(path(file), file);
      target.value = "";
    };
    return h("label.wide", label, h("input", { type: "file", accept, onchange }));
  }

  /** @param {Child[]} children */
  draw(...children) {
    update(this.list, children);
  }
}
