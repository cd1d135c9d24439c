// Previews of a moving slider. One request is in flight at a time, and the latest value goes next.
//
// After the release the preview stays until the page has caught up, so that an older answer never shows.

import { mendSoon } from "./access.js";
import { isAtRest, onStatus } from "./page.js";
import { places, repaint, shown } from "./places.js";
import { gestures } from "./sliders.js";
import { isOpen, send, socketEvents } from "./socket.js";

// A refused or unchanged value brings no new parts, so the script's rest ends the preview too.
const REST_MS = 200;
const NO_RUN_MS = 1500;

let latest, waiting, inFlight, isMoving, timer;

function ask() {
  if (waiting && !inFlight && send(latest)) [waiting, inFlight] = [false, true];
}

function finish() {
  clearTimeout(timer);
  [latest, waiting, shown.preview, shown.axesHeld] = [undefined, false, null, Boolean(isMoving)];
  repaint();
  mendSoon();
}

function finishIfRested(milliseconds) {
  clearTimeout(timer);
  if (latest && !isMoving && isAtRest()) timer = setTimeout(finish, milliseconds);
}

function finishIfCaughtUp() {
  if (isMoving || waiting || inFlight || !shown.preview || shown.preview.note) return;
  const agrees = ([key, part]) =>
    !places.has(key) || JSON.stringify(places.get(key).settled) === JSON.stringify(part);
  if (Object.entries(shown.preview.parts).every(agrees)) finish();
}

export function settledChanged() {
  isOpen();
  // An earlier edit has only now been saved, so the preview was made without it.
  if (isMoving && latest) waiting = true;
  ask();
  finishIfCaughtUp();
}

gestures.addEventListener("start", () => {
  clearTimeout(timer);
  isMoving = shown.axesHeld = true;
});
gestures.addEventListener("move", ({ detail }) => {
  if (!places.size) return;
  [latest, waiting] = [detail, true];
  ask();
});
gestures.addEventListener("end", () => {
  isMoving = false;
  if (!latest) return finish();
  finishIfRested(NO_RUN_MS);
  finishIfCaughtUp();
});
socketEvents.addEventListener("preview", ({ detail }) => {
  inFlight = false;
  ask();
  if (!latest) return;
  shown.preview = detail.preview;
  repaint();
  finishIfCaughtUp();
});
socketEvents.addEventListener("ready", ask);
socketEvents.addEventListener("lost", () => {
  inFlight = false;
  finish();
});
onStatus(() => finishIfRested(REST_MS));
