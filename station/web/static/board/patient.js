// One patient's timeline, and corrections to it.

import { Gallery } from "../photos/gallery.js";
import { patientPhotoUrl } from "../photos/showing.js";
import { isRefusal, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { h, update } from "../shared/dom.js";
import { labelOf } from "../shared/looks.js";
import { factCheck, unlessOvertaken } from "../shared/overtaken.js";
import { CATEGORIES, incidentName, whereabouts } from "../shared/words.js";
import { ask, modal, toastFailure } from "./dialogs.js";
import { api, may, page, state } from "./live.js";
import { badge, flagPills, nameOf } from "./marks.js";
import { clock } from "./time.js";

const REFRESH_MS = 2000;

/** @param {string} tag */
export async function showPatient(tag) {
  const base = api();
  const url = `${base}/timeline?${new URLSearchParams({ tag })}`;
  /** @type {Timeline} */
  let timeline;
  try {
    timeline = await send("GET", url);
  } catch (error) {
    return toastFailure(error);
  }
  const content = h("div.content");
  const problem = h("p.problem", { role: "alert" });
  const dialog = modal(`Patient ${timeline.patient.tag}`, "drawer", problem, content);
  const incident = state.incident ?? "";
  const photos = new Gallery((sha256) => patientPhotoUrl(incident, tag, sha256), { clock });
  const timer = setInterval(refresh, REFRESH_MS);
  dialog.addEventListener("close", () => clearInterval(timer));
  draw();

  async function refresh() {
    try {
      timeline = await send("GET", url);
      problem.textContent = "";
      draw();
    } catch (error) {
      if (isRefusal(error, 404)) dialog.close();
      else problem.textContent = "Not live: this may be out of date.";
    }
  }

  /** @param {string} what @param {unknown} body */
  async function post(what, body) {
    const answer = await send("POST", base + what, body);
    await refresh();
    return answer;
  }

  function draw() {
    const { patient, other_ids: otherIds, entries } = timeline;
    update(
      content,
      h("p.lead", badge(patient.category), h("b", whereabouts(patient))),
      h("p", nameOf(patient), " ", flagPills(patient)),
      h("p.quiet", otherIds.length > 0 && `Also known as ${otherIds.join(", ")}`),
      h(
        "div.tools",
        may("command", "scene") && button("Correct", () => correct(() => timeline.patient, post)),
        may("command", "scene") &&
          ["loaded", "en_route"].includes(patient.status) &&
          button("Unload", () => unload(patient, url, post)),
        h("a.button", { href: page("/patient", { tag: patient.tag }) }, "Details"),
        may("command") &&
          state.incidents.length > 1 &&
          button("Move to another incident", () => move(patient, post)),
      ),
      photos.after(entries),
      h("h3", "History"),
      h(
        "ol.timeline",
        entries.map((entry) => entryOf(entry, patient, post)),
      ),
    );
  }
}

/** @param {Timeline["entries"][0]} entry @param {PatientRow} patient @param {Poster} post */
function entryOf({ event, at, text, station, who, undone }, { tag }, post) {
  const undo = () =>
    ask({
      title: "Undo",
      fields: [h("p", `Take back “${text}” for ${tag}? It stays in the history.`)],
      confirm: "Undo it",
      submit: () => post("/undo", { tag, event }),
    });
  return h(
    "li",
    { "data-key": event },
    h("time", clock(at)),
    h(
      "div",
      undone ? [h("s", text), " (undone)"] : text,
      h("div.quiet", [station, who].filter(Boolean).join(" · ")),
    ),
    !undone && may("command") && button("Undo", undo, { "aria-label": `Undo: ${text}` }),
  );
}

/** @param {() => PatientRow} latest @param {Poster} post */
async function correct(latest, post) {
  const patient = latest();
  /** @type {HospitalView[]} */
  const hospitals = await send("GET", api("/worksheet"));
  const codes = hospitals.map((each) => each.code);
  const choices = CATEGORIES.map((category) => [category, labelOf(category)]);
  /** @param {"unit" | "destination" | "hospital"} name @param {string} label */
  const code = (name, label) => ({ name, label, value: patient[name], maxlength: 32 });
  ask({
    title: `Correct ${patient.tag}`,
    fields: [
      {
        name: "category",
        label: "Category",
        value: patient.category,
        choices: patient.category ? choices : [["", "No category"], ...choices],
      },
      code("unit", "Unit"),
      { ...code("destination", "Destination"), suggestions: codes },
      { ...code("hospital", "Arrived at"), suggestions: codes },
    ],
    submit: unlessOvertaken(latest, (changed) =>
      post("/corrections", { tag: patient.tag, ...changed }),
    ),
  });
}

export const otherIncidents = () =>
  state.incidents
    .filter((each) => each.id !== state.incident)
    .map((each) => [
      each.id,
      `${incidentName(each)}${each.drill ? " (drill)" : ""}, ${clock(each.opened_at)}${each.open ? "" : ", closed"}`,
    ]);

/** @param {PatientRow} patient @param {Poster} post */
function move({ tag }, post) {
  ask({
    title: `Move ${tag}`,
    fields: [{ name: "into", label: "To the incident", choices: otherIncidents() }],
    confirm: "Move",
    submit: ({ into }) => post("/move", { into, tags: [tag] }),
  });
}

/** @param {PatientRow} patient @param {string} url Of the timeline. @param {Poster} post */
function unload(patient, url, post) {
  const { tag, unit } = patient;
  /** @param {PatientRow} row */
  const facts = (row) => [`${tag}: ${whereabouts(row)}.`];
  const check = factCheck(facts(patient));
  ask({
    title: `Unload ${tag}`,
    fields: [h("p", `${tag} is taken off ${unit ?? "the unit"}, and waits in treatment again.`)],
    confirm: "Unload",
    async submit() {
      check(facts((await send("GET", url)).patient));
      return post("/unloads", { tag });
    },
  });
}
