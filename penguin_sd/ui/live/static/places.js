// The places that we paint. Each shows its part of the preview if there is one, and else its settled part.

import { paintChart } from "./chart.js";

export const places = new Map();
export const shown = { preview: null, axesHeld: false };

const painters = {
  html(element, part) {
    element.innerHTML = part.html;
  },
  chart: (element, part) => paintChart(element, part, shown.axesHeld),
  grid(element, part) {
    element.style.setProperty("--least-width", `${part.width}px`);
    while (element.children.length > part.parts.length) element.lastChild.remove();
    part.parts.forEach((each, index) => {
      paint(element.children[index] ?? element.appendChild(document.createElement("div")), each);
    });
  },
  countdown(element, part) {
    const ends = performance.now() + part.seconds * 1000;
    element.role = "timer";
    const tick = () => {
      const left = Math.ceil((ends - performance.now()) / 1000);
      const time = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
      element.textContent = left > 0 ? part.words.replace("{}", time) : part.over;
      if (left > 0 && element.isConnected) element.timer = setTimeout(tick, 250);
    };
    clearTimeout(element.timer);
    tick();
  },
};

function paint(element, part) {
  const painted = JSON.stringify(part) + (part.kind === "html" ? "" : shown.axesHeld);
  if (element.painted === painted) return;
  if (element.dataset.kind !== part.kind) {
    element.replaceChildren();
    element.dataset.kind = part.kind;
  }
  element.painted = painted;
  painters[part.kind](element, part);
}

export function repaint() {
  let note = shown.preview?.note;
  for (const [key, { element, settled }] of places) {
    const part = shown.preview?.parts[key] ?? settled;
    element.closest(".stElementContainer")?.toggleAttribute("data-live-empty", !part || part.html === "");
    if (!part) continue;
    paint(element, part);
    const takesNote = note && part.kind !== "html" && part.kind !== "countdown";
    if (takesNote) [element.dataset.note, note] = [note, ""];
    else delete element.dataset.note;
  }
}
