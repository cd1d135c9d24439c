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
