import type { IncomingMessage, ServerResponse } from "node:http";

/** How long a client may go on sending a body that was refused. */
const PATIENCE = 5000;

/**
 * Keeps a connection open until the rest of a refused body has arrived, and discards that. Closing a socket with
 * unread input resets it, and a client that is still writing then gets EPIPE instead of the reply.
 */
export function lingerAfterReply(incoming: IncomingMessage, outgoing: ServerResponse): void {
  const { socket } = incoming;
  if (incoming.complete || incoming.httpVersionMajor > 1) return;
  // Node calls this after a reply that says `Connection: close`.
  const close = socket.destroySoon.bind(socket);
  socket.destroySoon = () => {
    if (incoming.complete) return close();
    const timer = setTimeout(close, PATIENCE).unref();
    socket.once("close", () => clearTimeout(timer));
    incoming.once("end", close);
  };
  // Whoever had begun to read the body would hold it back.
  outgoing.once("finish", () => incoming.removeAllListeners("data").resume());
}
