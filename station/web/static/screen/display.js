// The display itself: its colours, and that it stays on.
const COLOURS = "tagtrail-colours";
const root = document.documentElement;

export const isLoopback = ({ hostname }) => /^(localhost$|127\.|\[::1\])/.test(hostname);

root.className = localStorage.getItem(COLOURS) ?? "";

/** A kiosk has no settings in which to choose a dark theme. */
export function switchColours() {
  const isDark = root.className ? root.className === "night" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.className = isDark ? "day" : "night";
  localStorage.setItem(COLOURS, root.className);
}

/** A phone that goes to sleep neither hears its scanner nor sounds. Not every browser allows this. */
export function keepAwake() {
  const ask = () => document.hidden || navigator.wakeLock?.request().catch(() => {});
  document.addEventListener("visibilitychange", ask);
  ask();
}
