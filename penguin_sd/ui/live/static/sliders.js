// Streamlit's sliders as gestures: "start", any number of "move", then "end".
//
// Streamlit saves at every repeat of a held key, and never saves a move made by a screen reader.
// So the browser's own range input takes the keys, and we release the thumb when the gesture ends.

import { listen } from "./page.js";

const SLIDER = '[data-testid="stSlider"]';
const KEYS = /^(Arrow(Left|Right|Up|Down)|Page(Up|Down)|Home|End)$/;
const OUR_POINTER = 7001;

export const gestures = new EventTarget();
let held; // The slider, and the thumb's input if a key holds it.

const thumbs = (slider) => [...slider.querySelectorAll('input[type="range"]')];
const isThumb = (target) => target.matches?.(`${SLIDER} input[type="range"]`);
const tell = (type, detail) => gestures.dispatchEvent(new CustomEvent(type, { detail }));

function tellPlace() {
  const name = [...held.slider.closest(".stElementContainer").classList].find((each) =>
    each.startsWith("st-key-"),
  );
  const at = thumbs(held.slider).map((thumb) => thumb.valueAsNumber);
  if (name && String(at) !== held.at) tell("move", { slider: name, at });
  held.at = String(at);
}

const moves = new MutationObserver(() => held && tellPlace());

function start(slider, input) {
  end();
  held = { slider, input, at: String(thumbs(slider).map((thumb) => thumb.valueAsNumber)) };
  moves.observe(slider, { subtree: true, attributeFilter: ["value"] });
  tell("start");
}

function end() {
  if (!held) return;
  const { slider, input } = held;
  if (slider.isConnected) tellPlace();
  held = undefined;
  moves.disconnect();
  for (const type of input ? ["pointerdown", "pointerup"] : []) {
    input.dispatchEvent(new PointerEvent(type, { bubbles: true, pointerId: OUR_POINTER }));
  }
  tell("end");
}

listen("pointerdown", (event) => {
  if (event.pointerId === OUR_POINTER) return;
  const slider = event.target.closest?.(SLIDER);
  if (slider) start(slider);
  else end();
});
listen("pointerup pointercancel", (event) => {
  // Streamlit may draw the thumb's last move only after this event.
  const gesture = held;
  if (event.pointerId !== OUR_POINTER && !held?.input) setTimeout(() => held === gesture && end());
});
listen("keydown", (event) => {
  if (!isThumb(event.target) || !KEYS.test(event.key)) return;
  event.stopPropagation();
  if (held?.input !== event.target) start(event.target.closest(SLIDER), event.target);
});
listen("keyup focusout blur", (event) => {
  if (held?.input && (event.type !== "keyup" || KEYS.test(event.key))) end();
});
listen("input", (event) => {
  if (held || !isThumb(event.target)) return;
  start(event.target.closest(SLIDER), event.target);
  setTimeout(end);
});
