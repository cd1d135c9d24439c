// What Streamlit's page lacks for a screen reader or a phone.

import { isAtRest, onStatus } from "./page.js";

const ANSWERS = ".live-headline, .st-key-answer";
const ANNOUNCE_MS = 500;

// In a root of its own, so that a search of the page's text finds each answer once.
const unseen = Object.assign(document.createElement("div"), { className: "live-unseen" });
const announcer = Object.assign(document.createElement("div"), { role: "status" });
document.body.appendChild(unseen).attachShadow({ mode: "closed" }).append(announcer);
let announcing;

onStatus(() => {
  clearTimeout(announcing);
  announcing = setTimeout(() => {
    const answer = document.querySelector(ANSWERS)?.textContent.trim() ?? "";
    if (isAtRest() && answer !== announcer.textContent) announcer.textContent = answer;
  }, ANNOUNCE_MS);
});
