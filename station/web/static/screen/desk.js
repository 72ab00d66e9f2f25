// What the reunification centre's page and the examiner's share: one incident, asked for at intervals.

import { NoAnswer, reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { byId, draw, fill, h } from "../shared/dom.js";
import { incidentLabel, incidentStanding } from "./marks.js";
import { listenForScanner } from "./scanner.js";
import { isOpen, onSheet, openSheet } from "./sheet.js";

// Each look at personal details is logged, so these pages ask at intervals and not at each change.
const REFRESH_MS = 15_000;

export class Desk {
  /** @type {(() => Promise<void>) | null} For the sheet that is open. */
  refreshSheet = null;
  #isChosen = false;

  /**
   * @param {string} name Of the page, and of its routes.
   * @param {(api: string) => Promise<void>} load Fetches the incident at that address, and draws it.
   */
  constructor(name, load) {
    this.name = name;
    this.load = load;
  }

  /** @param {(text: string) => void} [onScan] A scanner's keys must stay out of the forms in any case. */
  start(onScan = () => {}) {
    onSheet(() => {
      byId("work").hidden = isOpen();
      if (!isOpen()) this.refreshSheet = null;
    });
    listenForScanner(onScan);
    this.refresh();
    addEventListener("linkback", this.refresh);
    setInterval(() => document.hidden || this.refresh(), REFRESH_MS);
  }

  refresh = async () => {
    const id = new URLSearchParams(location.search).get("incident");
    try {
      if (!id) return await this.#chooseIncident(true);
      await this.load(`/api/v1/${this.name}/${encodeURIComponent(id)}`);
      this.#isChosen = true;
      if (isOpen()) await this.refreshSheet?.();
      fill(byId("banners"));
    } catch (error) {
      // A server that is away has a banner of its own.
      const isTold = error instanceof NoAnswer && document.body.dataset.link === "lost";
      fill(byId("banners"), !isTold && h("div.banner.grave", `NOT LIVE. ${reasonOf(error)}`));
    }
  };

  /**
   * @param {string} title @param {Centre["incident"]} incident
   * @param {Record<string, string | undefined>} tabs Each with its count.
   * @param {string} shown @param {(tab: string) => unknown} show
   */
  drawFrame(title, incident, tabs, shown, show) {
    document.body.classList.toggle("drill", incident.drill);
    draw(byId("status"), incident, () => [h("h1", title), incidentStanding(incident)]);
    draw(byId("tabs"), [shown, tabs], () => [
      Object.entries(tabs).map(([tab, hint]) =>
        button(tab, () => show(tab), { hint, "aria-pressed": tab === shown }),
      ),
      button("Incident", () => this.#chooseIncident(), { hint: "Change", look: "soft" }),
    ]);
  }

  /**
   * `save()` throws unless it is on disk; until then the form stays as it is.
   * @param {string} title
   * @param {import("./unsaved.js").Unsaved} unsaved
   * @param {Child} fields
   * @param {() => Promise<unknown>} save
   * @param {() => void} then
   */
  openForm(title, unsaved, fields, save, then) {
    const problem = h("div.wide", { role: "alert" });
    const submit = async () => {
      try {
        await save();
      } catch (error) {
        fill(problem, h("p.problem", `NOT SAVED. ${reasonOf(error)}`)).scrollIntoView();
        return;
      }
      unsaved.forget();
      await this.refresh();
      then();
    };
    this.refreshSheet = null;
    openSheet(title, h("div.form", problem, fields), {
      unsaved,
      actions: button("Save", submit, { look: "primary" }),
    });
  }

  async #chooseIncident(takeTheOnly = false) {
    /** @type {Centre["incident"][]} */
    const incidents = await send("GET", `/api/v1/${this.name}`);
    /** @param {Centre["incident"]} incident */
    const address = ({ id }) => `/${this.name}?incident=${id}`;
    if (takeTheOnly && incidents.length === 1) return location.replace(address(incidents[0]));
    /** @param {Centre["incident"]} incident */
    const link = (incident) =>
      h("a.button", { href: address(incident) }, h("span.label", incidentLabel(incident)));
    const body = incidents.length
      ? h("div.tiles", incidents.map(link))
      : h("p", "There is no incident yet.");
    openSheet("Which incident?", body, { mayClose: this.#isChosen });
  }
}
