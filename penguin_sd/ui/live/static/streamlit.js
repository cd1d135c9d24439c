// All that our script knows of Streamlit's page: its connection, its sliders, its numbers, and what we mend.
// After an upgrade of Streamlit, look here and in streamlit_internals.py, and run the browser tests.

const named = (name) => `[data-testid="${name}"]`;
const [APP, MAIN, SLIDER] = ["stApp", "stMain", "stSlider"].map(named);
const NUMBER_FIELD = named("stNumberInputField");
const [MENU, MENU_LINK] = ["stSidebarNavItems", "stSidebarNavLink"].map(named);
const MENU_CLOSER = `${named("stSidebarCollapseButton")} [aria-expanded="true"]`;

/** What Streamlit wraps around an element, and gives the class of its key. */
export const containerOf = (element) => element.closest(".stElementContainer");

/** The nearest of React's records, from an element outwards, that passes the test. */
function reactOwner(element, passes) {
  let owner = element[Object.keys(element).find((key) => key.startsWith("__reactFiber"))];
  while (owner && !passes(owner)) owner = owner.return;
  return owner;
}

/** A line over the page, which a screen reader speaks. It gives a function that sets its words. */
function newNotice(name) {
  const notice = Object.assign(document.createElement("div"), {
    className: `page-notice ${name}`,
    role: "alert",
  });
  return (words) => {
    if (!words) return notice.remove();
    if (notice.textContent !== words) notice.textContent = words;
    if (!notice.isConnected) document.body.append(notice);
  };
}

export const pageEvents = new EventTarget();

// --- Whether the page is connected and at rest.

const app = () => document.querySelector(APP);

const streamlit = reactOwner(app(), (owner) => owner.stateNode?.sendAppHeartbeat).stateNode;

export const isConnected = () => app()?.dataset.testConnectionState === "CONNECTED";
export const isAtRest = () => app()?.dataset.testScriptState === "notRunning";

/** Call `listener` whenever the script starts or stops, or the server is lost or found. */
export function onStatus(listener) {
  const attributeFilter = ["data-test-script-state", "data-test-connection-state"];
  new MutationObserver(listener).observe(app(), { attributeFilter });
}

/** Listen before any of Streamlit's handlers can stop the event. */
export function listen(types, listener) {
  for (const type of types.split(" ")) addEventListener(type, listener, { capture: true });
}

const QUIET_MS = 250;
let isPressed = false;
let lastInput = -Infinity;

listen("pointerdown pointerup pointercancel click keydown keyup blur", (event) => {
  if (event.type === "blur" && event.target !== window) return;
  // A right click opens a menu, and its release never comes.
  isPressed = event.type === "pointerdown" && event.button === 0;
  lastInput = performance.now();
});

/** Whether every input has been answered and none is under way, so that we may ask for a run of our own. */
export const isQuiet = () =>
  !isPressed && performance.now() - lastInput > QUIET_MS && isAtRest() && isConnected();

// --- Sliders as gestures: "start", any number of "move", then "end".
//
// Streamlit saves at every repeat of a held key, and never saves a move made by a screen reader.
// So the browser's own range input takes the keys, and we release the thumb when the gesture ends.

const KEYS = /^(Arrow(Left|Right|Up|Down)|Page(Up|Down)|Home|End)$/;
const OUR_POINTER = 7001;

export const gestures = new EventTarget();
let held; // The slider, and the thumb's input if a key holds it.

const thumbs = (slider) => [...slider.querySelectorAll('input[type="range"]')];
const isThumb = (target) => target.matches?.(`${SLIDER} input[type="range"]`);
const tell = (type, detail) => gestures.dispatchEvent(new CustomEvent(type, { detail }));

function tellPlace() {
  const name = [...containerOf(held.slider).classList].find((each) => each.startsWith("st-key-"));
  const at = thumbs(held.slider).map((thumb) => thumb.valueAsNumber);
  if (name && String(at) !== held.at) tell("move", { slider: name, at });
  held.at = String(at);
}

const moves = new MutationObserver(() => held && tellPlace());

function release(thumb) {
  for (const type of ["pointerdown", "pointerup"]) {
    thumb.dispatchEvent(new PointerEvent(type, { bubbles: true, pointerId: OUR_POINTER }));
  }
}

/** Give a field this text as if it had been typed, which React takes notice of. */
function retype(field, text) {
  if (text === field.value) return;
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(field, text);
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

// A slider that is let go while the page is cut off never reports it. Once the page has caught up, the move is made
// again, since a new session puts each slider back where it was saved.
const unreleased = new Map();

function releaseLate() {
  for (const [slider, places] of unreleased) {
    if (!slider.isConnected) continue;
    thumbs(slider).forEach((thumb, index) => {
      if (thumb.value === places[index]) release(thumb);
      else retype(thumb, places[index]);
    });
    checkWhenQuiet();
  }
  unreleased.clear();
}

function start(slider, input) {
  end();
  unreleased.delete(slider);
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
  const places = thumbs(slider).map((thumb) => thumb.value);
  if (!isConnected()) unreleased.set(slider, places);
  else if (input) release(input);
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

// --- Telling the server which controls the visitor moved.
//
// Each message holds every control's value, and some may be out of date. So it also lists the latest moves. They are
// numbered and repeated, so that a message which is lost on the way loses no move (streamlit_internals.py).

const MOVES = "penguin-moves";
const MOST_MOVES_LISTED = 20;

const { widgetMgr } = streamlit;
const { createWidgetState, sendUpdateWidgetsMessage } = widgetMgr;
let latestMoves = [];
let moveNumber = Date.now();

widgetMgr.createWidgetState = (widget, source) => {
  if (source.fromUser)
    latestMoves = [...latestMoves, `${++moveNumber} ${widget.id}`].slice(-MOST_MOVES_LISTED);
  else if (widget.id !== MOVES && checksLeft) checkWhenQuiet(checksLeft);
  return createWidgetState.call(widgetMgr, widget, source);
};
widgetMgr.sendUpdateWidgetsMessage = (...given) => {
  widgetMgr.setStringValue(MOVES, latestMoves.join("\n"), { fromUser: false });
  sendUpdateWidgetsMessage.apply(widgetMgr, given);
};

// --- Checking the controls' values.
//
// Among quick answers, Streamlit's page can miss one that sets a control. So after inputs that overlap, it sends
// all its values once more, and the server puts right any that differ from the model (widgets/controls.py).
// The page also rests between two answers, so a check may go too early. It is repeated if a value is set after it.

const MOST_CHECKS = 3;
const OVERLAP_MS = 500;
const LOOK_MS = 100;

let sendValues, looking;
let checksLeft = 0;
let lastBusy = -Infinity;
let lastClick = -Infinity;

export function checkWith(send) {
  sendValues = send;
}

onStatus(() => {
  lastBusy = performance.now();
});

function checkWhenQuiet(most = MOST_CHECKS) {
  checksLeft = most;
  looking ??= setInterval(() => {
    if (!isQuiet() || performance.now() - lastBusy < LOOK_MS) return;
    looking = clearInterval(looking);
    checksLeft -= 1;
    sendValues?.();
  }, LOOK_MS);
}

listen("click keyup", () => {
  const overlaps =
    !isAtRest() || isCatchingUp() || performance.now() - Math.max(lastBusy, lastClick) < OVERLAP_MS;
  lastClick = performance.now();
  if (overlaps) checkWhenQuiet();
});

// --- Carrying on through a lost connection.
//
// Streamlit connects again by itself, but does not run the page. A server that has restarted, or has waited two
// minutes, knows none of the page's controls or downloads until it does. Nor does Streamlit notice a connection that
// has gone silent, as after a laptop's sleep, unless it is asked to send heartbeats.

const WATCH_MS = 1000;
const HEARTBEAT_MS = 4000;
const LATE_MS = 5000;
const GIVE_UP_MS = 15_000;
const LEAST_MS_BETWEEN_RELOADS = 20_000;
const HEALTH = new URL("../../_stcore/health", import.meta.url);
const CUT_OFF =
  "The connection to Penguin SD is down, so nothing can be changed just now. " +
  "This page carries on by itself when it is back.";
const CATCHING_UP = "Connected again. This page is catching up.";

const sayOfConnection = newNotice("connection");
let [wasConnected, lacksCode, isAskingHealth, beatAt] = [true, false, false, Date.now()];
let runBeforeReturn;

const isCatchingUp = () => runBeforeReturn !== undefined;

export function runWholePage() {
  runBeforeReturn = streamlit.state.scriptRunId;
  widgetMgr.sendUpdateWidgetsMessage(undefined);
}

function beat() {
  // The date, since the page's own clock may stand still while the device sleeps.
  beatAt = Date.now();
  streamlit.sendAppHeartbeat(GIVE_UP_MS);
}

function connectionChanged() {
  wasConnected = isConnected();
  // Our notice takes the place of Streamlit's dialog, which covers the page and blames the internet.
  if (!wasConnected) return streamlit.setState({ connectionErrorDismissed: true });
  beat();
  runWholePage();
  pageEvents.dispatchEvent(new Event("reconnected"));
}

/** Only a reload helps if Streamlit has stopped trying, has lost some of its code, or is no longer let in. */
async function reloadIfNeeded() {
  if (isAskingHealth) return;
  isAskingHealth = true;
  const answer = await fetch(HEALTH, { cache: "no-store", signal: AbortSignal.timeout(LATE_MS) }).catch(
    () => null,
  );
  isAskingHealth = false;
  const hasStopped = app().dataset.testConnectionState === "DISCONNECTED_FOREVER";
  const isNeeded = answer?.status === 401 || (answer?.ok && (hasStopped || lacksCode));
  const wasJustReloaded =
    performance.getEntriesByType("navigation")[0]?.type === "reload" &&
    performance.now() < LEAST_MS_BETWEEN_RELOADS;
  if (isNeeded && !wasJustReloaded) location.reload();
}

function showConnection() {
  if (isConnected() !== wasConnected) connectionChanged();
  if (isAtRest() && streamlit.state.scriptRunId !== runBeforeReturn) runBeforeReturn = undefined;
  const isDown = !isConnected() || (awaitsHeartbeat() && Date.now() - beatAt > LATE_MS);
  const state = isDown ? "down" : isCatchingUp() ? "catching-up" : "up";
  if (document.body.dataset.connection !== state) document.body.dataset.connection = state;
  if (state === "up") releaseLate();
  sayOfConnection(isDown ? CUT_OFF : isCatchingUp() ? CATCHING_UP : "");
}

const awaitsHeartbeat = () => streamlit.connectionManager?.heartbeatAckTimeoutId !== undefined;

onStatus(showConnection);
listen("vite:preloadError", () => {
  lacksCode = true;
});
setInterval(() => {
  if (isConnected() && !awaitsHeartbeat() && Date.now() - beatAt >= HEARTBEAT_MS) beat();
  if (!isConnected() || lacksCode) reloadIfNeeded();
  showConnection();
}, WATCH_MS);

// --- Typed numbers. A browser's number field drops a comma, so that 7,5 would become 75.
//
// The field takes any text instead. Before Streamlit reads it, it is rewritten as a plain number, or refused.

const PLAIN = /^-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const COMMAS_IN_THOUSANDS = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const POINTS_IN_THOUSANDS = /^-?[1-9]\d{0,2}(\.\d{3})+,\d*$/;
const EITHER_WAY = /^-?[1-9]\d{0,2},(?!000)\d{3}$/;
const READING_KEYS = /^(Enter|Tab|Arrow(Up|Down))$/;
const STREAMLITS_WHOLE_NUMBER = 0;

const sayOfNumber = newNotice("number");

/** The number as Streamlit reads it, or else why it is refused. */
function readNumber(typed, isWhole) {
  const text = typed.replace(/\s|%\s*$|^\s*\+/g, "").replace("−", "-");
  const [asThousands, asDecimal] = [text.replaceAll(",", ""), text.replace(",", ".")];
  if (!isWhole && EITHER_WAY.test(text))
    return { refusal: `${text} could mean ${asThousands} or ${asDecimal}. Type one of those.` };
  let number = asDecimal;
  if (COMMAS_IN_THOUSANDS.test(text)) number = asThousands;
  if (POINTS_IN_THOUSANDS.test(text)) number = text.replaceAll(".", "").replace(",", ".");
  if (number && !PLAIN.test(number)) return { refusal: `“${typed}” is not a number.` };
  if (isWhole && !Number.isInteger(Number(number))) return { refusal: `${typed} is not a whole number.` };
  return { number: isWhole && number ? String(Number(number)) : number };
}

function takeAnyText(field) {
  field.type = "text";
  // React would set it back at each drawing.
  Object.defineProperty(field, "type", { get: () => "text", set() {} });
  field.role = "spinbutton";
  // An iPhone's keypad has no minus sign.
  if (Number(field.min) >= 0 || !/iPhone/.test(navigator.userAgent)) field.inputMode = "decimal";
}

const isNumberField = (target) => target.matches?.(NUMBER_FIELD);

/** Whether the text was a number. If not, a field that is being left gets back what it held. */
function settleNumber(field, isLeft) {
  const declared = reactOwner(field, (owner) => owner.memoizedProps?.element);
  const isWhole = declared?.memoizedProps?.element.dataType === STREAMLITS_WHOLE_NUMBER;
  const { number, refusal } = readNumber(field.value, isWhole);
  if (refusal) sayOfNumber(`Nothing was changed. ${refusal}`);
  if (refusal && !isLeft) return false;
  retype(field, number ?? field.beforeTyping ?? "");
  field.beforeTyping = undefined;
  return !refusal;
}

listen("focusin", ({ target }) => {
  if (!target.matches?.(`${NUMBER_FIELD}[type="number"]`)) return;
  takeAnyText(target);
  // The change of type drops the selection, so that typing would add to the old number.
  target.select();
});
listen("beforeinput", ({ target }) => {
  sayOfNumber("");
  if (isNumberField(target)) target.beforeTyping ??= target.value;
});
listen("keydown", (event) => {
  if (!isNumberField(event.target) || !READING_KEYS.test(event.key)) return;
  if (settleNumber(event.target, event.key === "Tab") || event.key === "Tab") return;
  event.stopPropagation();
  event.preventDefault();
});
listen("focusout", ({ target }) => isNumberField(target) && settleNumber(target, true));
listen("pointerdown", () => sayOfNumber(""));

// --- What the page lacks for a screen reader or a phone.

const MEND_MS = 150;
const NARROW = "(max-width: 767px)";
const MARKDOWN = /\\([^\w\s]|_)|:[a-z-]+\[([^\]]*)\]|\*\*|`|\u2060/g;

let isDue = false;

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
  for (const element of document.querySelectorAll(`:is(${MENU}, ${MENU} li):not([role])`))
    element.role = "none";
  for (const element of document.querySelectorAll("pre:not([tabindex])")) element.tabIndex = 0;
}

export function mendSoon() {
  if (isDue) return;
  isDue = true;
  setTimeout(() => {
    isDue = false;
    mendNames();
    mendRoles();
    for (const field of document.querySelectorAll(`${NUMBER_FIELD}[type="number"]`)) takeAnyText(field);
    pageEvents.dispatchEvent(new Event("mended"));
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
  if (!matchMedia(NARROW).matches || !event.target.closest?.(MENU_LINK)) return;
  setTimeout(() => document.querySelector(MENU_CLOSER)?.click());
});

// --- Buttons that act once, whose keys end in "-once-" and a role.
//
// The next year's button appears where this year's was, so the second half of a double click would hit it.
// It is also a new element, so a keyboard player's focus has to be carried over. What a click brings starts at the
// top of the page, so the page goes there.

const FOCUS_WAIT_MS = 10_000;

listen("click", (click) => {
  const role = click.target.closest?.('[class*="-once-"]')?.className.match(/-once-[a-z]+/)?.[0];
  const button = role && click.target.closest("button");
  if (!button) return;
  if (click.detail > 1) return click.stopPropagation();
  if (role !== "-once-delete") document.querySelector(MAIN).scrollTo(0, 0);
  if (click.detail === 1) return;
  const watcher = new MutationObserver(() => {
    const next = document.querySelector(`[class*="${role}"] button`);
    if (!button.isConnected && next && document.activeElement === document.body) next.focus();
  });
  watcher.observe(document.body, { childList: true, subtree: true });
  setTimeout(() => watcher.disconnect(), FOCUS_WAIT_MS);
});
