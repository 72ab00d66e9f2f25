// Tells a keyboard scanner from a person by speed, and keeps its keys out of forms and buttons.

// A pause this long ends a run of keys. Bluetooth scanners stall for less within a barcode.
const PAUSE_MS = 300;
const LICENCE_PAUSE_MS = 500;
// Typical gaps between keys. Nobody types a whole run this fast.
const SURELY_SCANNER_MS = 30;
const SCANNER_IF_ENDED_MS = 55;
const SHORTEST_TAG = 3;
// A scanner set to CR LF sends a second Enter, which must not press the focused button.
const SECOND_ENDING_MS = 150;
// A licence holds line ends, and its lines must not become patients.
const LICENCE = /^(\]L\d)?@\s*$|(ANSI ?|AAMVA)\d{6}/;
const CONTROL_KEYS = { j: "\n", m: "\r" };

/** `onTyped(text, entered)` gets what a person types while no field has the focus. */
export function listenForScanner(onScan, onTyped = () => {}) {
  let run = null;
  let scannedAt = -Infinity;

  function gapMs() {
    const gaps = run.times.slice(1).map((time, n) => time - run.times[n]);
    return gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 2)] ?? Infinity;
  }

  function claim() {
    if (run.isScan) return;
    run.isScan = true;
    const { field, value, start, end } = run;
    if (!field) return;
    field.value = value;
    field.setSelectionRange(start, end);
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function finish(entered = false) {
    const { text, isScan, field, timer, times } = run;
    clearTimeout(timer);
    run = null;
    if (isScan) {
      scannedAt = times.at(-1);
      onScan(text);
    } else if (!field && text.trim()) onTyped(text, entered);
  }

  const pauseMs = () => (run.isScan && LICENCE.test(run.text) ? LICENCE_PAUSE_MS : PAUSE_MS);

  function begin(target) {
    const field = typeof target.selectionStart === "number" ? target : null;
    const { value, selectionStart: start, selectionEnd: end } = field ?? {};
    run = { text: "", times: [], isScan: false, field, value, start, end };
  }

  function add(text, event) {
    run.text += text;
    run.times.push(event.timeStamp);
    clearTimeout(run.timer);
    run.timer = setTimeout(finish, pauseMs());
  }

  function onEnding(event, character) {
    if (!run) {
      if (event.timeStamp - scannedAt < SECOND_ENDING_MS) swallow(event);
      return;
    }
    add("", event);
    const fast = gapMs() <= SCANNER_IF_ENDED_MS;
    if (LICENCE.test(run.text) && (fast || run.isScan)) {
      claim();
      add(character, event);
      return swallow(event);
    }
    if (fast && run.text.length >= SHORTEST_TAG) claim();
    if (run.isScan || (!run.field && run.text.trim())) swallow(event);
    finish(true);
  }

  function onKey(event) {
    if (event.isComposing || event.repeat) return;
    if (run && event.timeStamp - run.times.at(-1) > pauseMs()) finish();
    if (event.key === "Enter" || event.key === "Tab") return onEnding(event, "\r");
    if (event.key?.length !== 1) return;
    // AltGr, which some layouts need for @ and ], arrives as Ctrl with Alt.
    if ((event.ctrlKey && !event.altKey) || event.metaKey) {
      if (run && event.key in CONTROL_KEYS) onEnding(event, CONTROL_KEYS[event.key]);
      else if (run?.isScan) swallow(event);
      return;
    }
    if (!run) begin(event.target);
    add(event.key, event);
    if (run.text.length > SHORTEST_TAG && gapMs() <= SURELY_SCANNER_MS) claim();
    if (run.isScan || (!run.field && run.text.trim())) swallow(event);
  }

  document.addEventListener("keydown", onKey, true);
}

function swallow(event) {
  event.preventDefault();
  event.stopPropagation();
}
