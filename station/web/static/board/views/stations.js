// How each station and this machine are.

import { h } from "../dom.js";
import { state } from "../live.js";
import { card, empty, pill, table } from "../parts.js";
import { health } from "../summary.js";
import { age, clock, sentence } from "../words.js";

export const parts = ["network"];
export const worksWithoutIncident = true;

const LOOPBACK = /^(localhost|127\.|\[::1\])/;

export function render() {
  const { collector, linked, fault, notices, set_aside: setAside, stations } = state.network;
  const headings = ["Station", "State", ["Last heard", "wide"], ["Scans waiting", "number"], "Readers", "Screen"];
  const facts = {
    [collector ? "Broker" : "Collector"]: linked ? pill("Connected", "good") : pill("Not connected", "bad"),
    Journal: fault ? [pill("Not recording", "bad"), ` ${fault}`] : pill("Recording", "good"),
    Time: `${clock(state.now)}${state.now.approximate ? " (not checked against a true clock)" : ""}`,
    "Messages set aside": setAside ?? "?",
    ...(notices.length ? { Notices: notices.join("\n") } : {}),
  };
  const none = collector ? "No station has been heard yet." : "Only the collector's board lists the stations.";
  return [
    card("Stations", {}, stations.length ? table("Stations", headings, stations.map(row)) : empty(none)),
    card("This machine", {}, h("dl.facts", null, Object.entries(facts).map(([name, value]) => [h("dt", null, name), h("dd", null, value)]))),
  ];
}

function row(station) {
  const { name, role, hospital, online, last_heard: heard, waiting, readers, fault, notices, twin } = station;
  const remarks = [fault, twin && "Two machines use this name. Give one another id.", ...notices].filter(Boolean);
  const ago = heard && `${age(heard, { seconds: true })} ago`;
  const reader = ({ name: profile, up, detail }) =>
    h("div", null, online ? pill(up ? "Up" : "Down", up ? "good" : "bad") : pill(up ? "Was up" : "Was down"), h("span.wide", null, ` ${profile}`), !up && h("p.quiet", null, detail));
  return h(
    "tr",
    { "data-key": name, "data-station": name },
    h("th", { scope: "row" }, name, h("div.quiet", null, role && sentence(role), hospital && ` ${hospital}`)),
    h("td", null, health(station), h("p.slim.quiet", null, !online && ago), remarks.map((text) => h("p", null, text))),
    h("td.wide", null, ago),
    h("td.number", null, online ? (waiting ?? "?") : "?"),
    h("td", null, readers.length ? readers.map(reader) : role && "None"),
    h("td", null, screen(station)),
  );
}

function screen({ name, screen: address }) {
  if (!address || !URL.canParse(address)) return null;
  // A screen that listens on loopback can be reached only from its own machine.
  if (LOOPBACK.test(new URL(address).hostname) && !LOOPBACK.test(location.hostname)) return "On its own display";
  return h("a", { href: address, rel: "noopener", "aria-label": `Open the screen of ${name}` }, "Open");
}
