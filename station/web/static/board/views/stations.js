// How each station and this machine are.

import { isLoopback } from "../../shared/display.js";
import { h } from "../../shared/dom.js";
import { inWords } from "../../shared/words.js";
import { accessCard } from "../access.js";
import { may, state } from "../live.js";
import { pill } from "../marks.js";
import { card, empty, table } from "../parts.js";
import { health } from "../summary.js";
import { age, clock } from "../time.js";

export const parts = may("admin") ? ["network", "access"] : ["network"];
export const worksWithoutIncident = true;

const PHONE_HEADINGS = ["Who", "Where", "Last heard", ["Acts waiting", "number"]];

export function render() {
  const {
    collector,
    linked,
    fault,
    notices,
    set_aside: setAside,
    stations,
    phones,
  } = state.network;
  const headings = [
    "Station",
    "State",
    ["Last heard", "wide"],
    ["Scans waiting", "number"],
    "Readers",
    "Screen",
  ];
  const ownNotices = notices.filter((text) => text !== state.list_doubt);
  const facts = {
    [collector ? "Broker" : "Collector"]: linked
      ? pill("Connected", "good")
      : pill("Not connected", "bad"),
    Journal: fault ? [pill("Not recording", "bad"), ` ${fault}`] : pill("Recording", "good"),
    Time: `${clock(state.now)}${state.now.approximate ? " (not checked against a true clock)" : ""}`,
    Readiness: h("a", { href: "/readiness" }, "Check the whole kit"),
    "Messages set aside": setAside ?? "?",
    ...(ownNotices.length ? { Notices: ownNotices.join("\n") } : {}),
  };
  const none = collector
    ? "No station has been heard yet."
    : "Only the collector's board lists the stations.";
  return [
    card(
      "Stations",
      {},
      stations.length ? table("Stations", headings, stations.map(row)) : empty(none),
    ),
    phones.length > 0 && card("Phones", {}, table("Phones", PHONE_HEADINGS, phones.map(phoneRow))),
    card(
      "This machine",
      {},
      h(
        "dl.facts",
        Object.entries(facts).map(([name, value]) => [h("dt", name), h("dd", value)]),
      ),
    ),
    accessCard(),
  ];
}

/** @param {StationView} station */
function row(station) {
  const {
    name,
    role,
    hospital,
    place,
    online,
    last_heard: heard,
    waiting,
    readers,
    fault,
    notices,
    twin,
  } = station;
  const remarks = [
    fault,
    Boolean(station.photos_waiting) &&
      `Photos that only this station has: ${station.photos_waiting}.`,
    station.elsewhere && "Served by the other collector, whose board shows its readers.",
    twin && "Two machines use this name. Give one another id.",
    ...notices,
  ].filter(Boolean);
  const ago = heard && `${age(heard, { seconds: true })} ago`;
  /** @param {StationView["readers"][0]} reader */
  const reader = ({ name: profile, up, detail }) =>
    h(
      "div",
      online ? pill(up ? "Up" : "Down", up ? "good" : "bad") : pill(up ? "Was up" : "Was down"),
      h("span.wide", ` ${profile}`),
      !up && h("p.quiet", detail),
    );
  return h(
    "tr",
    { "data-key": name, "data-station": name },
    h(
      "th",
      { scope: "row" },
      name,
      h("div.quiet", role && inWords(role), (hospital ?? place) && ` ${hospital ?? place}`),
    ),
    h(
      "td",
      health(station),
      h("p.slim.quiet", !online && ago),
      remarks.map((text) => h("p", text)),
    ),
    h("td.wide", ago),
    h("td.number", online ? (waiting ?? "?") : "?"),
    h("td", readers.length ? readers.map(reader) : role && "None"),
    h("td", screen(station)),
  );
}

/** One that is silent may have stored more since. @param {BoardState["network"]["phones"][0]} phone */
function phoneRow({ name, who, role, hospital, place, online, last_heard: heard, waiting }) {
  const unknown = waiting ? `${waiting} or more` : "?";
  return h(
    "tr",
    { "data-key": name, "data-phone": name },
    h("th.breakable", { scope: "row" }, who ?? name, who && h("div.quiet", name)),
    h("td", inWords(role), (hospital ?? place) && ` ${hospital ?? place}`),
    h(
      "td",
      online
        ? pill("Online", "good")
        : [pill("Silent", "bad"), heard && ` ${age(heard, { seconds: true })} ago`],
    ),
    h("td.number", online ? waiting : unknown),
  );
}

/** @param {StationView} station */
function screen({ name, hospital, screen: address }) {
  const own = document.body.dataset.hospital;
  const mayScan = hospital ? may("hospital") && [hospital, ""].includes(own ?? "") : may("scene");
  if (!mayScan || !address || !URL.canParse(address)) return null;
  // A screen that listens on loopback can be reached only from its own machine.
  if (isLoopback(new URL(address)) && !isLoopback(location)) return "On its own display";
  return h(
    "a",
    { href: address, rel: "noopener", "aria-label": `Open the screen of ${name}` },
    "Open",
  );
}
