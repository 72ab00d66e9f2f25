// The words of collection, decon, the morgue and shelters.

/** @type {Record<string, {hint: string, first: string}>} */
export const PLACE_ROLES = {
  collection: {
    hint: "A casualty collection point, or a team",
    first: "Scan the tag, then touch the category.",
  },
  decon: { hint: "Where people are washed", first: "Scan each person who has been washed." },
  morgue: { hint: "Intake, holding and release", first: "Scan each body that comes in." },
  shelter: { hint: "For the uninjured", first: "Scan each person who comes in." },
};

/** @param {string} role */
export const isPlace = (role) => Object.hasOwn(PLACE_ROLES, role);

/** As the server spells it. @param {string | null | undefined} text */
export const plainName = (text) => (text ?? "").trim().replace(/\s+/g, " ").toUpperCase() || null;

/** @param {string | null | undefined} name */
export const isGoodName = (name) => /^\P{C}{0,32}$/u.test(plainName(name) ?? "");

/** @param {RoomView} where */
export const roomWords = ({ building, floor, room }) =>
  [building, floor && `floor ${floor}`, room && /^\d/.test(room) ? `room ${room}` : room]
    .filter(Boolean)
    .join(", ");

/** @param {RoomView | null | undefined} where */
export const roomKey = (where) =>
  where ? [where.building, where.floor, where.room].map((part) => part ?? "").join("/") : "";

/** @param {string} role @param {string | null | undefined} name */
export function placeWords(role, name) {
  if (name) return `${role} ${name}`;
  return ["morgue", "shelter"].includes(role) ? `the ${role}` : role;
}

/** @param {StopView} stop */
export function stopWords({ role, name, room, position, left }) {
  if (room) return `In ${roomWords(room)}`;
  const place = placeWords(role, name);
  if (left) return `${role === "morgue" ? "Released from" : "Checked out of"} ${place}`;
  return `At ${place}${position ? `, ${position}` : ""}`;
}

/**
 * The post to which a role's card leads. Null for any other text, and at a hospital's door.
 * @param {unknown} text @param {Post | null} now @returns {Post | null}
 */
export function postOnCard(text, now) {
  const card = /^\s*(?:\][A-Z][0-9A-Z])?\s*TT\.ROLE\.([A-Z]+)(?:\.(.*))?$/is.exec(
    typeof text === "string" ? text.trim() : "",
  );
  if (!card || !now || now.hospital) return null;
  const [role, name] = [card[1].toLowerCase(), plainName(card[2])];
  if (isPlace(role) ? !isGoodName(name) : name || !["treatment", "loading"].includes(role))
    return null;
  const place = name ?? (role === now.role ? now.place : null);
  return { role, hospital: null, ...(place && { place }) };
}
