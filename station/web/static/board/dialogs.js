// Forms, confirmations and messages. They stand outside the live page, which never disturbs them.

import { reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { around, byId, fill, h, the } from "../shared/dom.js";
import { dropDraft, keepDraft, keptDraft, keptDrafts } from "../shared/drafts.js";
import { pinPressedRow } from "../shared/handled.js";
import { valuesInWords } from "../shared/overtaken.js";
import { api, state } from "./live.js";

const TOAST_MS = 5000;

/**
 * Warnings and errors stay until someone has seen them.
 * @param {string} text @param {string} [kind] @param {(() => unknown) | null} [undo]
 */
export function toast(text, kind = "good", undo = null) {
  function takeBack() {
    note.remove();
    undo?.();
  }
  /** @type {HTMLElement} */
  const note = h(
    "div.toast",
    { class: kind, "data-key": text },
    h("span", text),
    undo && button("Undo", takeBack),
    kind !== "good" && button("Close", () => note.remove()),
  );
  if (kind === "good") setTimeout(() => note.remove(), TOAST_MS);
  const toasts = byId("toasts");
  toasts.querySelector(".good")?.remove();
  toasts.append(note);
}

/** @param {unknown} error */
export const toastFailure = (error) => toast(reasonOf(error), "error");

/** @param {Done | null} answer @param {(() => unknown) | null} [undo] */
function report(answer, undo) {
  if (answer?.warnings?.length)
    toast(`${answer.message} ${answer.warnings.join(" ")}`, "warning", undo);
  else if (answer?.message) toast(answer.message, "good", undo);
}

/** @param {string} url @param {Done | null} answer Only an act within an incident can be taken back. */
function undoOf(url, answer) {
  const within = /^\/api\/v1\/incidents\/[^/]+/.exec(url)?.[0];
  if (!within || !answer?.act) return null;
  return () => send("POST", `${within}/acts/undo`, { act: answer.act }).then(report, toastFailure);
}

/**
 * Records something and says how it went: in the row of the button that was pressed, if it is in
 * one. Gives null if it failed.
 * @param {string} method @param {string} url @param {unknown} [body]
 */
export async function act(method, url, body) {
  const row = pinPressedRow();
  try {
    /** @type {Done} */
    const answer = await send(method, url, body);
    row?.done(answer.message, undoOf(url, answer));
    if (!row || answer.warnings?.length) report(answer, undoOf(url, answer));
    return answer;
  } catch (error) {
    row?.release();
    toastFailure(error);
    return null;
  }
}

/** @param {string} label @param {string} accept @param {(file: File) => unknown} withFile */
export function uploadButton(label, accept, withFile) {
  return button(label, () => {
    const input = h("input", {
      type: "file",
      accept,
      onchange: () => input.files && withFile(input.files[0]),
    });
    input.click();
  });
}

/** @param {string} id Of the box that gets what a keyboard scanner types, wherever the focus is. */
export function scanInto(id) {
  document.addEventListener("keydown", (event) => {
    const { key, ctrlKey, metaKey, altKey } = event;
    const typing = around(event, "input, select, textarea, dialog");
    if (/^\S$/.test(key) && !(typing || ctrlKey || metaKey || altKey))
      document.getElementById(id)?.focus();
  });
}

/** @param {string} title @param {string} className @param {...Child} content */
export function modal(title, className, ...content) {
  const close = button("Close", () => dialog.close());
  const dialog = h(
    "dialog",
    { class: className, "aria-label": title, onclose: () => dialog.remove() },
    h("header", h("h2", title), close),
    content,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * A form. Each field is {name, label, type, value, ...}, or an element to show. `submit` gets all
 * values and those that were changed, so that two people can edit different fields at once.
 * What is entered is kept until it is saved or discarded, under the form's title and `about`.
 * @param {Question} question
 */
export function ask(question) {
  const {
    title,
    about,
    fields = [],
    confirm = "Save",
    dismiss,
    submit,
    extra,
    undoable,
  } = question;
  const inputs = fields.flatMap((field) => (field && !(field instanceof Node) ? [field] : []));
  const problem = h("p.problem", { role: "alert" });
  const restored = h("p.restored");
  const go = h("button.primary", confirm);
  const form = h(
    "form",
    { onsubmit, oninput: keep },
    restored,
    h(
      "div.fields",
      fields.map((field) => (field && !(field instanceof Node) ? labelled(field) : field)),
    ),
    problem,
    h("footer", extra, go),
  );
  const read = () =>
    Object.fromEntries(
      inputs.map((field) => [field.name, valueIn(field, inputOf(form, field.name))]),
    );
  const before = read();
  const changes = () =>
    Object.fromEntries(Object.entries(read()).filter(([name, value]) => value !== before[name]));
  const key = draftsOfPage() + (about ? `${title}: ${about}` : title);

  // What the form fills in by itself, such as a suggestion, is no draft.
  const entered = new Set();

  /** @param {FieldEvent} event */
  function keep({ target }) {
    entered.add(target.name);
    const kept = Object.entries(changes()).filter(([name]) => entered.has(name));
    if (kept.length) keepDraft(key, { ...Object.fromEntries(kept), $before: before });
    else dropDraft(key);
  }

  function restore() {
    const kept = keptDraft(key);
    if (!kept) return;
    for (const field of inputs.filter(({ name }) => name in kept)) {
      putBack(field, inputOf(form, field.name), kept[field.name]);
      entered.add(field.name);
    }
    function discard() {
      dropDraft(key);
      form.reset();
      fill(restored);
    }
    const overtaken = Object.keys(before).filter(
      (name) => name in kept && kept.$before?.[name] !== before[name],
    );
    fill(
      restored,
      "This has what you entered before and did not save.",
      overtaken.length > 0 &&
        h("span.problem", `Since then, this was saved:\n${valuesInWords(overtaken, before)}`),
      button("Discard", discard, { deliberate: true }),
    );
  }

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    go.disabled = true;
    try {
      const answer = (await submit(read(), changes())) ?? null;
      report(answer, undoable ? undoOf(api(), answer) : null);
      dropDraft(key);
      dialog.close();
    } catch (error) {
      problem.textContent = reasonOf(error);
    } finally {
      go.disabled = false;
    }
  }

  restore();
  const dialog = modal(title, "form", form);
  if (dismiss) fill(the("header .label", dialog), dismiss);
  if (!form.querySelector("[autofocus]"))
    form.querySelector("input:not([readonly]), select, textarea")?.focus();
  return dialog;
}

/** @param {Field} field */
function labelled({ label, type = "text", value, choices, suggestions, narrow, ...attributes }) {
  let input;
  if (choices) {
    const options = choices.map(([key, text]) =>
      h("option", { value: key, selected: key === String(value ?? "") }, text),
    );
    input = h("select", attributes, options);
  } else if (type === "textarea") input = h("textarea", { rows: 4, ...attributes }, value);
  else if (type === "checkbox") {
    return h(
      "label.check",
      { class: narrow && "narrow" },
      h("input", { type, checked: value, ...attributes }),
      label,
    );
  } else {
    const bounds =
      type === "number" ? { min: 0, max: 100_000, inputmode: "numeric" } : { maxlength: 200 };
    const list = suggestions && `${attributes.name}-suggestions`;
    input = h("input", { type, value, list, autocomplete: "off", ...bounds, ...attributes });
  }
  return [
    h("label", { class: narrow && "narrow" }, h("span", label), input),
    suggestions &&
      h(
        "datalist",
        { id: `${attributes.name}-suggestions` },
        suggestions.map((text) => h("option", { value: text })),
      ),
  ];
}

/** @param {Field} field @param {HTMLInputElement} input */
function valueIn(field, input) {
  if (field.type === "checkbox") return input.checked;
  const text = input.value.trim();
  if (text === "") return null;
  if (field.type === "number") return Number(text);
  return field.type === "yes-no" ? text === "true" : text;
}

/**
 * A choice that is no longer offered is left out.
 * @param {Field} field @param {HTMLInputElement} input @param {unknown} value
 */
function putBack({ type, choices }, input, value) {
  const text = String(value ?? "");
  if (type === "checkbox") input.checked = Boolean(value);
  else if (!choices || choices.some(([key]) => key === text)) input.value = text;
}

/** @param {ParentNode} form @param {string} name */
export const inputOf = (form, name) =>
  /** @type {HTMLInputElement} */ (the(`[name=${CSS.escape(name)}]`, form));

const draftsOfPage = () => `board ${state.incident} `;

/** A form that was closed or lost with something in it must not pass for saved. */
export function draftNotices() {
  if (document.querySelector("dialog.form")) return null;
  return keptDrafts(draftsOfPage()).map(({ key }) =>
    h(
      "p.notice.warn",
      { "data-key": key },
      `Not saved: “${key.slice(draftsOfPage().length)}”. Open that form again to go on.`,
      button("Discard", () => dropDraft(key), { deliberate: true }),
    ),
  );
}
