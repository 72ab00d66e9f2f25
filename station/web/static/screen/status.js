// What is always in view: the role, the incident, the link, and anything that is wrong.

import { phoneBanners } from "../phone/banners.js";
import { button } from "../shared/button.js";
import { byId, draw, h } from "../shared/dom.js";
import { showLink } from "../shared/link.js";
import { counted, ROLES, sentence } from "../shared/words.js";
import { unlistedBanner } from "./coming.js";
import { incidentStanding } from "./marks.js";
import { chooseIncident } from "./menu.js";
import { isSilent } from "./sounds.js";

// An answer that takes less than this is not worth a banner.
const SLOW_MS = 1500;

/** @param {boolean} good @param {string} words */
const light = (good, words) => h(`span.light.${good ? "up" : "down"}`, words);

/** @param {ScreenState} state @param {import("../shared/link.js").Link} standing */
function linkLights({ link }, { kind, short }) {
  const words = kind !== "live" ? short : link ? "Linked" : "On the collector";
  const photos = link?.photos_waiting ? `, ${counted(link.photos_waiting, "photo")}` : "";
  return [
    light(kind === "live", words),
    link && kind !== "lost" && h("span.light", `${link.waiting} waiting${photos}`),
  ];
}

/** @param {ScreenState} state */
function readersLight({ readers }) {
  if (!readers) return h("span.light", "Extra checkpoint");
  const up = readers.filter((reader) => reader.up).length;
  if (!readers.length) return light(false, "No reader");
  if (up < readers.length) return light(false, `Readers ${up} of ${readers.length}`);
  return light(true, up === 1 ? "Reader" : `${up} readers`);
}

/** @param {Connection} connection */
export function drawStatus({ state, link: standing }) {
  const { role, hospital, place, incident, incidents, link, readers } = state;
  const unnamed = incidents.length > 1 ? "No incident chosen" : "No incident yet";
  const [silent, divert] = [isSilent(), state.door?.divert];
  document.body.classList.toggle("drill", Boolean(incident?.drill));
  draw(
    byId("status"),
    [role, hospital, place, divert, incident, unnamed, link, readers, standing.short, silent],
    () => [
      h("h1", ROLES[role], (hospital ?? place) && ` ${hospital ?? place}`),
      divert && h("strong.warning-word", "ON DIVERT"),
      incident ? incidentStanding(incident) : h("span.incident", unnamed),
      h(
        "span.lights",
        silent && light(false, "Touch for sound"),
        linkLights(state, standing),
        standing.kind !== "lost" && readersLight(state),
      ),
    ],
  );
}

/** @param {Connection} connection */
export function drawBanners(connection) {
  const { known: state, lost } = connection;
  showLink(connection.link, { quietWhenApart: true });
  const phone = "outbox" in connection ? phoneBanners(connection) : null;
  const waiting = "outbox" in connection ? [] : connection.waiting;
  const unsent =
    waiting.length && performance.now() - waiting[0].since > SLOW_MS ? waiting.length : 0;
  const down = state?.readers?.filter((reader) => !reader.up) ?? [];
  const mustChoose = state?.must_choose;
  /** @param {...Child} words */
  const grave = (...words) => h("div.banner.grave", words);
  /** @param {...Child} words */
  const warn = (...words) => h("div.banner", words);
  const data = [phone?.data, lost, unsent, down, mustChoose, state?.fault, state?.notices];
  const endBelongings = () => connection.send({ do: "belongings", on: false }, "ending the mode");
  draw(byId("banners"), [data, state?.reading_belongings, state?.door?.unlisted], () => [
    unsent > 0 && grave(`NOT RECORDED YET: ${unsent} waiting in this page. Keep it open.`),
    phone?.draw(),
    lost.length > 0 &&
      grave(
        h(
          "p",
          `NOT CONFIRMED: ${lost.map(({ words }) => words).join(", ")}. ${sentence(lost[lost.length - 1].message)} Check, and do it again.`,
        ),
        button("Seen", () => connection.forgetLost()),
      ),
    state?.fault && grave(`SCANS ARE NOT BEING RECORDED. Use paper. ${sentence(state.fault)}`),
    state?.door?.unlisted && unlistedBanner(state.door.unlisted),
    down.map(({ name, detail }) => warn(`Reader ${name} is down. ${detail && sentence(detail)}`)),
    state?.notices.map((notice) => warn(notice)),
    state?.reading_belongings &&
      warn(
        h("p", "Belongings mode: a number means the bag, and records no patient."),
        button("End belongings mode", endBelongings),
      ),
    mustChoose &&
      warn(
        h("p", "Which incident is this? Until you choose, new patients are unsorted."),
        button("Choose incident", () => chooseIncident(connection)),
      ),
  ]);
}
