// The parts of a page that change without a rerun: painting them, previews of a moving slider, and news.

import { fill, paintChart } from "./chart.js";
import {
  checkWith,
  containerOf,
  gestures,
  isAtRest,
  isQuiet,
  mendSoon,
  onStatus,
  pageEvents,
} from "./streamlit.js";

export { runWholePage } from "./streamlit.js";

// --- The places that we paint. Each shows its part of the preview if there is one, and else its settled part.

const places = new Map();
const shown = { preview: null, axesHeld: false };

const painters = {
  html: (element, part) => fill(element, part.html),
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

function repaint() {
  let note = shown.preview?.note;
  for (const [key, { element, settled }] of places) {
    const part = shown.preview?.parts[key] ?? settled;
    containerOf(element)?.toggleAttribute("data-live-empty", !part || part.html === "");
    if (!part) continue;
    paint(element, part);
    const takesNote = note && part.kind !== "html" && part.kind !== "countdown";
    if (takesNote) [element.dataset.note, note] = [note, ""];
    else delete element.dataset.note;
  }
}

// --- The live socket. It opens when first needed, and again after a pause if it is lost.

const PAUSE_MS = 2000;

const socketEvents = new EventTarget();
let ticket, socket;
let closedAt = -Infinity;

const tell = (type, detail) => socketEvents.dispatchEvent(new CustomEvent(type, { detail }));

function useTicket(given) {
  ticket = given;
  tell("ready");
}

function forgetSocket(when) {
  if (socket) Object.assign(socket, { onopen: null, onmessage: null, onclose: null }).close();
  [socket, closedAt] = [undefined, when];
  tell("lost");
}

// Whatever cut the page off may have left this socket open and silent.
pageEvents.addEventListener("reconnected", () => forgetSocket(-Infinity));

function isOpen() {
  if (!socket && performance.now() - closedAt > PAUSE_MS) {
    socket = new WebSocket(new URL("..", import.meta.url).href.replace(/^http/, "ws").replace(/\/$/, ""));
    socket.onopen = () => tell("ready");
    socket.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      tell("watch" in reply ? "news" : "preview", reply);
    };
    socket.onclose = () => forgetSocket(performance.now());
  }
  return Boolean(ticket) && socket?.readyState === WebSocket.OPEN;
}

/** Whether the request went. */
function send(request) {
  if (!isOpen()) return false;
  socket.send(JSON.stringify({ ticket, ...request }));
  return true;
}

// --- Previews of a moving slider. One request is in flight at a time, and the latest value goes next.
//
// After the release the preview stays until the page has caught up, so that an older answer never shows.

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

function settledChanged() {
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

// --- News from the server: a part to paint, or the wish that the page be drawn again.

const WITHOUT_SOCKET_MS = 3000;

let watchesTold;

const watching = () => [...places.values()].filter((place) => place.watch && place.element.isConnected);

function watchesChanged() {
  const watches = watching().map((place) => place.watch);
  if (String(watches) !== (watchesTold ?? "") && send({ watches })) watchesTold = String(watches);
}

// The server repeats its wish at every look, so one that comes at a bad moment can be dropped.
function redraw(place) {
  if (isQuiet()) place.redraw();
}

socketEvents.addEventListener("news", ({ detail }) => {
  const place = watching().find((each) => each.watch === detail.watch);
  if (!place) return;
  if (detail.redraw) return redraw(place);
  place.settled = detail.part;
  repaint();
});
socketEvents.addEventListener("ready", () => {
  watchesTold = undefined;
  watchesChanged();
});
// Where the socket cannot open, as behind some proxies, the page is drawn again now and then.
setInterval(() => {
  const [place] = watching();
  if (place && !isOpen()) redraw(place);
}, WITHOUT_SOCKET_MS);

// --- Telling a screen reader each new answer.

const ANSWERS = ".live-headline, .st-key-answer";

// In a root of its own, so that a search of the page's text finds each answer once.
const unseen = Object.assign(document.createElement("div"), { className: "live-unseen" });
const announcer = Object.assign(document.createElement("div"), { role: "status" });
document.body.appendChild(unseen).attachShadow({ mode: "closed" }).append(announcer);

pageEvents.addEventListener("mended", () => {
  const answer = document.querySelector(ANSWERS)?.textContent.trim() ?? "";
  if (isAtRest() && !shown.preview && answer !== announcer.textContent) announcer.textContent = answer;
});

// --- The entry point: Streamlit calls `mount` whenever one of our elements is drawn or its data change.

export function mount({ data, parentElement, setTriggerValue }) {
  if ("ticket" in data) {
    const background = getComputedStyle(parentElement).getPropertyValue("--st-background-color");
    document.body.style.setProperty("--page-background", background);
    checkWith(() => setTriggerValue("check", true));
    return useTicket(data.ticket);
  }
  const element =
    parentElement.querySelector(".live") ?? parentElement.appendChild(document.createElement("div"));
  element.classList.add("live");
  const place = {
    element,
    settled: data.part,
    watch: data.watch,
    redraw: () => setTriggerValue("news", true),
  };
  places.set(data.key, place);
  settledChanged();
  repaint();
  watchesChanged();
  return () => {
    if (places.get(data.key) === place) places.delete(data.key);
    watchesChanged();
  };
}
