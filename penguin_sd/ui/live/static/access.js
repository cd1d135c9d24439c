// What Streamlit's page lacks for a screen reader or a phone.

import { isAtRest, onStatus } from "./page.js";

const ANSWERS = ".live-headline, .st-key-answer";
const ANNOUNCE_MS = 500;

const announcer = Object.assign(document.createElement("div"), { role: "status", className: "live-unseen" });
document.body.append(announcer);
let announcing;

onStatus(() => {
  clearTimeout(announcing);
  announcing = setTimeout(() => {
    const answer = document.querySelector(ANSWERS)?.textContent.trim() ?? "";
    if (isAtRest() && answer !== announcer.textContent) announcer.textContent = answer;
  }, ANNOUNCE_MS);
});
