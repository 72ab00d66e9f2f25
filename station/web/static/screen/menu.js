// What is done once or seldom: the incident, the role, and taking over as collector.

import { fetchKept } from "../phone/kept.js";
import { placeTiles } from "../places/choosing.js";
import { LONG_PATIENCE_MS, reasonOf, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { isLoopback, switchColours } from "../shared/display.js";
import { fill, h } from "../shared/dom.js";
import { openKeypad } from "./keypad.js";
import { incidentLabel } from "./marks.js";
import { closeSheet, openSheet } from "./sheet.js";
import { play } from "./sounds.js";

const SCENE_ROLES = {
  treatment: ["Treatment", "Where patients are brought in"],
  loading: ["Loading", "Where patients go onto vehicles"],
};

/** @param {Connection} connection */
export function chooseIncident(connection) {
  /** @param {ScreenState["incidents"][0]} incident */
  const choice = (incident) => {
    const { id } = incident;
    const choose = () => {
      closeSheet();
      connection.send({ do: "incident", incident: id }, "the choice of incident");
    };
    return button(incidentLabel(incident), choose, {
      look: "toggle",
      "aria-pressed": id === connection.state.incident?.id,
    });
  };
  openSheet("Which incident is this?", h("div.tiles", connection.state.incidents.map(choice)));
}

/**
 * `take(post)` throws if the post is refused.
 * @param {string[]} roles
 * @param {(post: Post) => Promise<void>} take
 * @param {{mayClose?: boolean, now?: Post | null, problem?: string}} [options]
 */
export async function choosePost(roles, take, { mayClose = true, now = null, problem = "" } = {}) {
  /** @param {string} words */
  const again = (words) => choosePost(roles, take, { mayClose, now, problem: words });
  /** @param {Post} post */
  const choose = (post) => take(post).then(closeSheet, (error) => again(reasonOf(error)));
  /**
   * @param {string} label
   * @param {string} hint
   * @param {string} role
   * @param {string | null} [hospital]
   */
  const tile = (label, hint, role, hospital = null) => {
    const isNow = now?.role === role && now.hospital === hospital;
    return button(label, isNow ? closeSheet : () => choose({ role, hospital }), {
      look: "toggle",
      hint,
      "aria-pressed": isNow,
    });
  };
  const hospitals = await fetchKept("/api/v1/checkpoint-hospitals").catch(() => ({}));
  const typeCode = () =>
    openKeypad({
      label: "Hospital code",
      letters: true,
      onEnter: (code) => choose({ role: "hospital", hospital: code }),
    });
  const tiles = [
    Object.entries(SCENE_ROLES)
      .filter(([role]) => roles.includes(role))
      .map(([role, [label, hint]]) => tile(label, hint, role)),
    roles.includes("hospital") && [
      Object.entries(hospitals).map(([code, name]) =>
        tile(name, "Hospital door", "hospital", code),
      ),
      !document.body.dataset.hospital &&
        button("Another hospital", typeCode, { look: "soft", hint: "Type its code" }),
    ],
    placeTiles(roles, now, choose),
  ];
  openSheet(
    "Where are you scanning?",
    [problem && h("p.news.problem", problem), h("div.tiles", tiles)],
    { mayClose },
  );
}

function offerTakeOver() {
  const body = h(
    "div.stack",
    h("p.question", "Do this only if the collector is lost."),
    h("p", "This station goes on scanning, serves the board, and the other stations follow it."),
    button("Yes, take over", confirm, { look: "primary" }),
  );
  async function confirm() {
    fill(body, h("p.question", "Taking over…"));
    try {
      await send("POST", "/api/v1/station/take-over", {}, { patienceMs: LONG_PATIENCE_MS });
      fill(
        body,
        h("p.question", "This station is now the collector."),
        h("a.button.primary", { href: "/board" }, "Open the board"),
      );
    } catch (error) {
      fill(body, h("p.news.problem", reasonOf(error)));
    }
  }
  openSheet("Take over as collector?", body);
}

/**
 * @param {Connection} connection
 * @param {{findPatient: () => void, changePost: false | (() => unknown), more?: {tiles: Child[], lines: HTMLLIElement[]}}} options
 */
export function openMenu(connection, { findPatient, changePost, more }) {
  const { station, incidents, link, readers, address, may_take_over } = connection.state;
  const scanBelongings = () => {
    closeSheet();
    connection.send({ do: "belongings", on: true }, "belongings mode");
  };
  const tiles = [
    button("Find a patient", findPatient, { hint: "Open a record without scanning" }),
    button("Scan belongings", scanBelongings, { hint: "Bags that carry the patient's number" }),
    incidents.length > 1 && button("Change incident", () => chooseIncident(connection)),
    changePost && button("Change role", changePost),
    button("Day or night colours", switchColours),
    button("Test the sound", () => play("good")),
    readers && h("a.button", { href: "/readiness" }, "Readiness"),
    may_take_over &&
      button("Take over as collector", offerTakeOver, { hint: "If the collector is lost" }),
    !link && h("a.button", { href: "/board" }, "Open the board"),
    more?.tiles,
  ];
  const lines = (readers ?? []).map(({ name, up, detail }) =>
    h("li", `Reader ${name}: ${up ? "working" : `down, ${detail}`}`),
  );
  lines.push(...(more?.lines ?? []));
  if (address && !isLoopback(new URL(address)))
    lines.push(h("li", `To scan with a phone, open ${new URL("/checkpoint", address)} on it.`));
  openSheet(readers ? `Station ${station}` : `Extra checkpoint on ${station}`, [
    h("div.tiles", tiles),
    lines.length > 0 && h("ul.facts", lines),
  ]);
}
