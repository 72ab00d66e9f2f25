// What a phone must say of itself: its link, the acts that only it has, and what delivery found.

import { courier } from "../photos/courier.js";
import { button } from "../shared/button.js";
import { h } from "../shared/dom.js";
import { duration } from "../shared/time.js";
import { sentence } from "../shared/words.js";
import { offerCarrying, otherServers } from "./carrying.js";
import { opensWithoutLink } from "./installing.js";

// A link that is back within this time was no lost collector.
const CARRY_AFTER_MS = 30_000;
const NOTICES_SHOWN = 3;

/** @param {number} count */
export const actsAre = (count) => (count === 1 ? "1 act is" : `${count} acts are`);

/** @param {PhoneConnection} connection */
function aboutTheLink(connection) {
  const { refusal, news, linked } = connection.outbox;
  const count = connection.onlyHere.length;
  const here = count > 0 && `${actsAre(count)} only on this phone.`;
  if (!connection.apart) return here ? [here, "Delivering…"] : [];
  if (!news) return linked === null ? [] : ["No link.", "This phone cannot scan until it has one."];
  const age = connection.silenceMs < 60_000 ? "" : ` for ${duration(connection.silenceMs)}`;
  const why = refusal ? `The server takes no acts. ${sentence(refusal)}` : `No link${age}.`;
  const stay =
    !opensWithoutLink() && "Keep this page open: this browser cannot open it again without a link.";
  return [
    [why, here].filter(Boolean).join(" "),
    stay || "Carry on: acts go when the link is back.",
  ];
}

function aboutPhotos() {
  const count = courier.late.length;
  const why = courier.refusal ?? "Keep this page open: photos follow the acts.";
  return (
    count > 0 && `${count === 1 ? "1 photo is" : `${count} photos are`} only on this phone. ${why}`
  );
}

/** What to say, as plain data, and how to draw it. @param {PhoneConnection} connection */
export function phoneBanners(connection) {
  const { outbox } = connection;
  const { ended, handedIn, failure, others, kept, queue } = outbox;
  const [headline, advice] = ended ? [] : aboutTheLink(connection);
  const notices = outbox.notices.slice(0, NOTICES_SHOWN);
  const more = outbox.notices.length - notices.length;
  const left = others
    .filter(({ who }) => who !== queue.who)
    .map(({ who, secret }) => [who, kept.filter((a) => a.secret === secret && !a.delivered).length])
    .filter(([, count]) => count);
  const lost =
    connection.apart && connection.silenceMs > CARRY_AFTER_MS && otherServers(outbox).length > 0;
  const [waiting, photos] = [connection.onlyHere.length, aboutPhotos()];
  function seen() {
    for (const { secret, number } of notices) outbox.change(secret, [[number, { notice: null }]]);
    outbox.wake();
  }
  const data = [headline, advice, notices, more, left, lost, ended, handedIn, Boolean(failure)];
  const draw = () => [
    Boolean(failure) &&
      h(
        "div.banner.grave",
        "THIS PHONE CANNOT STORE ACTS. Free some room, or use another phone or paper.",
      ),
    ended &&
      h(
        "div.banner.grave",
        h(
          "p",
          sentence(ended),
          handedIn > 0 && ` ${actsAre(handedIn)} with Command, who must accept them.`,
          waiting > 0 && ` ${actsAre(waiting)} only on this phone.`,
        ),
      ),
    !ended &&
      handedIn > 0 &&
      h(
        "div.banner",
        h(
          "p",
          h("strong", `${actsAre(handedIn)} still with Command: not recorded, and not shown here.`),
          " Ask Command to accept them.",
          queue.post?.role === "loading" && " Check the unit before you scan.",
        ),
      ),
    headline &&
      h(
        "div.banner.apart",
        h("p", h("strong", headline), " ", advice),
        lost && button("Other server", () => offerCarrying(outbox)),
      ),
    photos && h("div.banner.apart", photos),
    notices.length > 0 &&
      h(
        "div.banner.late",
        h(
          "div",
          h("strong", "Found at delivery:"),
          notices.map(({ notice }) => h("p", notice)),
          more > 0 && h("p", `And ${more} more.`),
        ),
        button("Seen", seen, { "data-key": notices.map(({ number }) => number).join() }),
      ),
    left.map(([who, count]) =>
      h("div.banner", `${actsAre(Number(count))} waiting here for ${who} to sign in again.`),
    ),
  ];
  return { data: [data, waiting, photos, queue.post?.role], draw };
}
