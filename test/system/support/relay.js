import { once } from "node:events";
import { connect, createServer } from "node:net";

/** How PostgreSQL's message with the number of the session begins. */
const BACKEND_KEY = Buffer.from("K\0\0\0\x0c");

/**
 * Passes connections on to the server of a URL on loopback, and gives the URL that goes through it. As a pooler it
 * makes up the numbers of PostgreSQL's sessions.
 */
export async function startRelay(url, { asPooler = false } = {}) {
  const sockets = new Set();
  const relay = createServer((client) => {
    const server = connect(Number(new URL(url).port), "127.0.0.1");
    server.on("data", (data) => {
      if (asPooler && data.includes(BACKEND_KEY)) data.writeInt32BE(1, data.indexOf(BACKEND_KEY) + BACKEND_KEY.length);
    });
    for (const [from, to] of [
      [client, server],
      [server, client],
    ]) {
      sockets.add(from);
      from.on("error", () => {}).pipe(to);
    }
  }).listen(0, "127.0.0.1");
  await once(relay, "listening");
  return {
    url: Object.assign(new URL(url), { port: relay.address().port }).href,
    /** The connections so far stay open and pass nothing on, as when a gateway has forgotten them. New ones work. */
    silence() {
      for (const socket of sockets) socket.unpipe().pause();
    },
    [Symbol.dispose]() {
      relay.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
