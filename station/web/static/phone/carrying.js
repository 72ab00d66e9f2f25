// Going on at another server, such as a standby that has taken over at an address of its own.

import { openSheet } from "../screen/sheet.js";
import { isRefusal, NoAnswer, send } from "../shared/api.js";
import { button } from "../shared/button.js";
import { isLoopback } from "../shared/display.js";
import { h } from "../shared/dom.js";
import { guestPass } from "../shared/pass.js";
import { PARCEL, seal, unseal } from "./parcel.js";
import { takeCarried } from "./store.js";

/** @typedef {import("./outbox.js").Outbox} Outbox */

/** One that listens on loopback can be reached only from its own machine. @param {Outbox} outbox */
export const otherServers = ({ news }) =>
  Object.entries(news?.elsewhere?.servers ?? {}).filter(
    ([, address]) => isLoopback(location) || !isLoopback(new URL(address)),
  );

/** @param {Outbox} outbox @param {string} address */
async function carry({ news, queue, acts }, address) {
  const { run = "", key = "" } = news?.elsewhere ?? {};
  const parcel = await seal(
    { queue, acts: acts.map(({ before, outcome, notice, ...act }) => act) },
    key,
  );
  const { role = "", hospital, place } = queue.post ?? {};
  const next = `/checkpoint?${new URLSearchParams({ role, ...(hospital ? { hospital } : { place: place ?? "" }) })}`;
  const fields = new URLSearchParams({ run, parcel, next, pass: guestPass() ?? "" });
  location.assign(new URL(`/static/phone/arrive.html#${fields}`, address));
}

/** @param {Outbox} outbox */
export function offerCarrying(outbox) {
  const tiles = otherServers(outbox).map(([name, address]) =>
    button(name, () => carry(outbox, address), { hint: new URL(address).host }),
  );
  openSheet("Go on at another station", [
    h(
      "p",
      "Do this if the collector is lost: choose the standby. Your acts go with you, and none counts twice.",
    ),
    h("div.tiles", tiles),
  ]);
}

/** Takes in what `arrive.html` was handed. Resolves with why it could not, if so. */
export async function takeParcel() {
  const { run, parcel } = JSON.parse(sessionStorage.getItem(PARCEL) ?? "{}");
  if (!parcel) return null;
  try {
    const key = await send("GET", `/api/v1/phones/key?${new URLSearchParams({ run })}`);
    const { queue, acts } = await unseal(parcel, key);
    await takeCarried(queue, acts);
    sessionStorage.removeItem(PARCEL);
    return null;
  } catch (error) {
    if (!(error instanceof NoAnswer || isRefusal(error, 401))) sessionStorage.removeItem(PARCEL);
    return "they could not be opened here, and are still on the page that you came from";
  }
}
