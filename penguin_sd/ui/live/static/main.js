// The entry point: Streamlit calls `mount` whenever one of our elements is drawn or its data change.

import "./access.js";
import { checkWith } from "./checks.js";
import { places, repaint } from "./places.js";
import { settledChanged } from "./previews.js";
import { useTicket } from "./socket.js";
import { watchesChanged } from "./watches.js";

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
