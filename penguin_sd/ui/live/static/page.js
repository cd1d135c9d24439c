// What we read from Streamlit's own page.

const app = () => document.querySelector('[data-testid="stApp"]');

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
