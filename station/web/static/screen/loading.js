// The loading area: who is next, the current unit, where it goes, and its departure.
import { $, button, draw, h } from "./dom.js";
import { openKeypad } from "./keypad.js";
import { categoryMark, labelOf } from "./marks.js";
import { closeSheet, openFetched } from "./sheet.js";

const KINDS = {
  als: "ALS",
  bls: "BLS",
  helicopter: "Helicopter",
  bus: "Bus",
  police: "Police car",
  private: "Private car",
  other: "Other",
};
const ID_STEMS = { helicopter: "AIR", bus: "BUS", police: "POLICE", private: "CAR" };

const heldBack = (patient) => patient.contaminated && (patient.decontamination ?? "none") === "none";

function chip(patient) {
  return h(
    "span.chip",
    categoryMark(patient.category),
    h("span.tag", patient.tag),
    patient.trauma_alert && h("span.badge.strong", "TA"),
    heldBack(patient) && h("span.badge.hazard", "Decon first"),
  );
}

function knowledge(link) {
  if (!link || link.in_touch) return null;
  const minutes = link.knowledge_minutes;
  if (minutes === null) return "No link: hospitals' room may be out of date.";
  return `No link: room as known ${minutes < 1 ? "under a minute" : `${minutes} min`} ago.`;
}

function destinationRow(connection, { unit, destination }, advice) {
  const route = (hospital) => connection.send({ do: "route", unit, hospital }, `${unit} to ${hospital}`);
  const other = () => chooseHospital(connection, `Where does ${unit} go?`, route);
  if (destination) return button(`Going to ${destination}`, other, { hint: "Touch to change" });
  if (!advice) return button("Choose hospital", other);
  const look = advice.fits ? "primary.grow" : "doubtful.grow";
  return h(
    "div.pair",
    button(`Send to ${advice.name}`, () => route(advice.hospital), { look, hint: `Suggested: ${advice.reason}` }),
    button("Other", other, { "aria-label": "Other hospital" }),
  );
}

function unitPanel(connection) {
  const { current, advice, also_open, distant } = connection.state.loading;
  const others = Object.entries(also_open).map(([unit, count]) => `${unit} (${count})`);
  const hint = others.length ? `Also open: ${others.join(", ")}` : "";
  const units = () => openUnits(connection);
  const confirm = (text) =>
    button(["Load ", h("span.tag", text)], () => connection.send({ do: "type", text, whole: true }, text), {
      look: "doubtful",
      hint: "Read from a distance",
    });
  if (!current) {
    return [
      button("Choose unit", units, { look: "primary", hint: hint || "Or scan its card" }),
      h("div.aboard", { tabindex: 0 }, distant.map(confirm), h("p.quiet", "No unit is being loaded.")),
    ];
  }
  const { unit, kind, destination, patients } = current;
  const age = advice && !destination && knowledge(connection.state.link);
  return [
    button([`Unit ${unit}`, kind && ` · ${KINDS[kind]}`], units, { hint: hint || "Touch to change or unload" }),
    h("div.aboard", { tabindex: 0 }, distant.map(confirm), patients.length ? patients.map(chip) : h("p.quiet", "Scan each patient.")),
    age && h("p.caution.small", age),
    destinationRow(connection, current, advice),
    button(`Depart with ${patients.length}`, () => connection.send({ do: "depart", unit }, `departure of ${unit}`), {
      look: destination ? "primary" : "",
      disabled: !patients.length,
    }),
  ];
}

export function drawLoading(connection) {
  const { loading, link, categories } = connection.state;
  const { next, waiting, ...unit } = loading;
  draw($("panel"), [unit, knowledge(link), categories], () => unitPanel(connection));
  draw($("next"), [next, waiting, categories], () => [
    h("h2", "Next", h("small", `${waiting} waiting`)),
    h("div.chips", next.length ? next.map(chip) : h("p.quiet", "Nobody is known to be waiting.")),
  ]);
}

const thenClose = (act) => (...values) => {
  closeSheet();
  act(...values);
};

function roomInWords({ divert, room }) {
  if (divert) return "ON DIVERT";
  const known = Object.entries(room).filter(([, { accepting }]) => accepting !== null);
  const left = known.map(([column, { accepting, used }]) => {
    const name = column === "trauma_alerts" ? "TA" : labelOf(column);
    return `${Math.max(0, accepting - used)} ${name}`;
  });
  return left.length ? `Room: ${left.join(", ")}` : "Room unknown";
}

function chooseHospital(connection, title, choose) {
  const typeCode = () => openKeypad({ label: "Hospital code", letters: true, onEnter: choose });
  const age = knowledge(connection.state.link);
  openFetched(title, connection.get("choices"), ({ hospitals }) => [
    age && h("p.caution", age),
    h(
      "div.tiles",
      hospitals.map((hospital) =>
        button(hospital.name, thenClose(() => choose(hospital.code)), {
          look: hospital.divert ? "doubtful" : "",
          hint: roomInWords(hospital),
        }),
      ),
      button("Another hospital", typeCode, { look: "soft", hint: "Type its code" }),
    ),
  ]);
}

function openUnits(connection) {
  const select = (unit, kind) => connection.send({ do: "unit", unit, kind }, `unit ${unit}`);
  const unitButton = ({ unit, kind, destination }) =>
    button(unit, thenClose(() => select(unit)), {
      hint: [KINDS[kind], destination && `for ${destination}`].filter(Boolean).join(" "),
    });
  const unload = ({ tag, category }) =>
    button(["Unload ", h("span.tag", tag)], thenClose(() => connection.send({ do: "unload", tag }, `unloading ${tag}`)), {
      look: "soft",
      hint: categoryMark(category),
    });
  const divert = ({ unit, destination, patients }) => {
    const send = (hospital) => connection.send({ do: "divert", unit, hospital }, `diverting ${unit}`);
    return button(`Divert ${unit}`, () => chooseHospital(connection, `Divert ${unit} to`, send), {
      hint: `${patients.length} for ${destination ?? "no hospital"}`,
    });
  };
  const part = (title, children) => children.length > 0 && [h("h3", title), children];
  const tiles = (...children) => h("div.tiles.small", children);

  openFetched("Units", connection.get("choices"), ({ open_units, under_way, free_units, known_units }) => {
    const vehicle = (kind) => () => {
      let number = 1;
      while (known_units.includes(`${ID_STEMS[kind]}${number}`)) number += 1;
      const text = kind ? `${ID_STEMS[kind]}${number}` : "";
      openKeypad({ label: "Unit or plate", text, letters: true, onEnter: (unit) => select(unit, kind) });
    };
    const kinds = Object.keys(ID_STEMS).map((kind) => button(KINDS[kind], vehicle(kind), { look: "soft" }));
    const free = free_units.filter(({ unit }) => under_way.every((gone) => gone.unit !== unit));
    const gone = (load) => tiles(divert(load), button(`${load.unit} is back`, thenClose(() => select(load.unit))), load.patients.map(unload));
    return [
      part("Being loaded", open_units.map((load) => tiles(unitButton(load), load.patients.map(unload)))),
      part("Another vehicle", [tiles(button("Ambulance", vehicle(), { look: "soft" }), kinds)]),
      part("Ready", free.length ? [tiles(free.map(unitButton))] : []),
      part("Under way", under_way.map(gone)),
    ];
  });
}
