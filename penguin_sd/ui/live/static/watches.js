// News from the server: a part to paint, or the wish that the page be drawn again.

import { isQuiet } from "./page.js";
import { places, repaint } from "./places.js";
import { isOpen, send, socketEvents } from "./socket.js";

const WITHOUT_SOCKET_MS = 3000;

let told;

const watching = () => [...places.values()].filter((place) => place.watch && place.element.isConnected);

export function watchesChanged() {
  const watches = watching().map((place) => place.watch);
  if (String(watches) !== (told ?? "") && send({ watches })) told = String(watches);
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
  told = undefined;
  watchesChanged();
});
// Where the socket cannot open, as behind some proxies, the page is drawn again now and then.
setInterval(() => {
  const [place] = watching();
  if (place && !isOpen()) redraw(place);
}, WITHOUT_SOCKET_MS);
