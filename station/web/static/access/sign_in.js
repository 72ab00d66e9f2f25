// Signing in and out.

import { wipeIfDelivered } from "../phone/store.js";
import { wipePhotosIfDelivered } from "../photos/kept.js";
import { send } from "../shared/api.js";
import { the } from "../shared/dom.js";
import { handDraftsTo } from "../shared/drafts.js";
import { keepGuestPass } from "../shared/pass.js";
import { tellingProblem } from "./problem.js";

function destination() {
  const asked = new URLSearchParams(location.search).get("next") ?? "/";
  try {
    const url = new URL(asked, location.origin);
    if (url.origin === location.origin && url.pathname !== "/sign-in") return url.href;
  } catch {
    // What cannot be read as an address is treated like a foreign one.
  }
  return "/";
}

/** @param {Values} given */
async function signIn(given) {
  /** @type {Reply<"me"> | null} */
  const me = await tellingProblem(() => send("POST", "/sign-in", given));
  if (!me) return;
  handDraftsTo(me.name);
  if (me.guest) keepGuestPass(String(given.card));
  location.replace(destination());
}

async function signOut() {
  const acts = await wipeIfDelivered().catch(() => 0);
  const left = acts || (await wipePhotosIfDelivered().catch(() => 0));
  if (left)
    throw new Error(
      `${left} of the ${acts ? "acts" : "photos"} made here ${left === 1 ? "is" : "are"} only on this phone. Open the checkpoint where there is a link, and then sign out`,
    );
  handDraftsTo(null);
  await send("POST", "/sign-out", {});
  keepGuestPass(null);
  location.reload();
}

// A card's link holds its key after the #, which browsers never send.
function useCardInAddress() {
  const card = location.hash.slice(1);
  if (!card.startsWith("TT.KEY.")) return;
  history.replaceState(null, "", location.pathname + location.search);
  signIn({ card });
}

for (const form of document.forms) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = the("button", form);
    button.disabled = true;
    await signIn(Object.fromEntries(new FormData(form)));
    button.disabled = false;
    // The next scan or try replaces this one.
    the("input:last-of-type", form).select();
  });
}

document.getElementById("sign-out")?.addEventListener("click", () => tellingProblem(signOut));
addEventListener("hashchange", useCardInAddress);
useCardInAddress();
