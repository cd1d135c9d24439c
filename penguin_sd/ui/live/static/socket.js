// The live socket. It opens when first needed, and again after a pause if it is lost.

const PAUSE_MS = 2000;

export const socketEvents = new EventTarget();
let ticket, socket;
let closedAt = -Infinity;

const tell = (type, detail) => socketEvents.dispatchEvent(new CustomEvent(type, { detail }));

export function useTicket(given) {
  ticket = given;
  tell("ready");
}

export function isOpen() {
  if (!socket && performance.now() - closedAt > PAUSE_MS) {
    socket = new WebSocket(new URL("..", import.meta.url).href.replace(/^http/, "ws").replace(/\/$/, ""));
    socket.onopen = () => tell("ready");
    socket.onmessage = ({ data }) => {
      const reply = JSON.parse(data);
      tell("watch" in reply ? "news" : "preview", reply);
    };
    socket.onclose = () => {
      [socket, closedAt] = [undefined, performance.now()];
      tell("lost");
    };
  }
  return Boolean(ticket) && socket?.readyState === WebSocket.OPEN;
}

/** Whether the request went. */
export function send(request) {
  if (!isOpen()) return false;
  socket.send(JSON.stringify({ ticket, ...request }));
  return true;
}
