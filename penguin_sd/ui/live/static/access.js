// What Streamlit's page lacks for a screen reader, a phone, or a visitor whose server has stopped.

import { isAtRest, isConnected, listen } from "./page.js";
import { shown } from "./places.js";

const ANSWERS = ".live-headline, .st-key-answer";
const MEND_MS = 150;
const NARROW = "(max-width: 767px)";
const MARKDOWN = /\\([^\w\s]|_)|:[a-z-]+\[([^\]]*)\]|\*\*|`|\u2060/g;
const STREAMLITS_GUESS = /connected to the internet|Streamlit still running|Connection (failed|timed out)/;
const SERVER_DOWN =
  "The Penguin SD server is not answering. It may have been stopped, or this device may have left its network. " +
  "Your saved work is safe, and this page carries on by itself when the server is back.";

// In a root of its own, so that a search of the page's text finds each answer once.
const unseen = Object.assign(document.createElement("div"), { className: "live-unseen" });
const announcer = Object.assign(document.createElement("div"), { role: "status" });
document.body.appendChild(unseen).attachShadow({ mode: "closed" }).append(announcer);
let isDue = false;

function announce() {
  const answer = document.querySelector(ANSWERS)?.textContent.trim() ?? "";
  if (isAtRest() && !shown.preview && answer !== announcer.textContent) announcer.textContent = answer;
}

/** Streamlit names a control by its label's source, marks and all. */
function mendNames() {
  for (const element of document.querySelectorAll("[aria-label]:not(.live *)")) {
    if (element.ariaLabel === element.mendedName) continue;
    element.mendedName = element.ariaLabel.replace(
      MARKDOWN,
      (_, escaped, coloured) => escaped ?? coloured?.replaceAll("**", "") ?? "",
    );
    if (element.ariaLabel !== element.mendedName) element.ariaLabel = element.mendedName;
  }
}

/** The menu's lists are nested wrongly, and a long line of code cannot be scrolled by keyboard. */
function mendRoles() {
  const menu = '[data-testid="stSidebarNavItems"]';
  for (const element of document.querySelectorAll(`:is(${menu}, ${menu} li):not([role])`))
    element.role = "none";
  for (const element of document.querySelectorAll("pre:not([tabindex])")) element.tabIndex = 0;
}

function sayServerIsDown() {
  const dialog = document.querySelector('[data-testid="stDialog"]');
  const texts = dialog && document.createTreeWalker(dialog, NodeFilter.SHOW_TEXT);
  while (texts?.nextNode()) {
    if (!STREAMLITS_GUESS.test(texts.currentNode.nodeValue)) continue;
    texts.currentNode.nodeValue = SERVER_DOWN;
    dialog.classList.add("server-down");
  }
}

export function mendSoon() {
  if (!isConnected()) sayServerIsDown();
  if (isDue) return;
  isDue = true;
  setTimeout(() => {
    isDue = false;
    mendNames();
    mendRoles();
    announce();
  }, MEND_MS);
}

const attributeFilter = ["aria-label", "data-test-script-state"];
new MutationObserver(mendSoon).observe(document.body, {
  subtree: true,
  childList: true,
  characterData: true,
  attributeFilter,
});
mendSoon();

// Streamlit closes the menu only if the browser calls itself a phone's.
listen("click", (event) => {
  if (!matchMedia(NARROW).matches || !event.target.closest?.('[data-testid="stSidebarNavLink"]')) return;
  setTimeout(() =>
    document.querySelector('[data-testid="stSidebarCollapseButton"] [aria-expanded="true"]')?.click(),
  );
});
