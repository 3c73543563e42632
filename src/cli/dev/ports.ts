import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import type { PortNews, PortReady, PortRequest } from "./messages.ts";

/** A process opens all of its ports in one go, so one that it has not asked for by then is no longer wanted. */
const UNCLAIMED_MILLISECONDS = 2000;

interface Port {
  readonly host: string | undefined;
  readonly server: Server;
  readonly waiting: Socket[];
  claim?: { readonly child: ChildProcess; readonly id: number; isReady: boolean };
}

/** Keeps an application's ports open from one of its processes to the next. `borrow-ports.ts` is the other end. */
export class Ports {
  readonly #ports = new Map<number, Port>();
  #isHeld = false;

  /** Lends `child` the ports that it asks for. */
  serve(child: ChildProcess): void {
    for (const port of this.#ports.values()) port.claim = undefined;
    child.on("message", (message: PortRequest | PortReady) => {
      if ("isReady" in message) this.#markReady(child, message.id);
      else if ("port" in message) void this.#lend(child, message);
    });
  }

  /** New connections wait until `release`. */
  hold(): void {
    this.#isHeld = true;
  }

  release(): void {
    this.#isHeld = false;
    for (const port of this.#ports.values()) this.#passOn(port);
  }

  close(): void {
    for (const number of this.#ports.keys()) this.#close(number);
  }

  async #lend(child: ChildProcess, { id, port: number, host }: PortRequest): Promise<void> {
    const tell = (news: PortNews): unknown => child.send(news, () => {});
    const known = this.#ports.get(number);
    if (known && !known.claim && known.host !== host) this.#close(number);
    try {
      // Opening one that this process has already claimed fails, as it would without us.
      const port = known && !known.claim && known.host === host ? known : await this.#open(number, host);
      port.claim = { child, id, isReady: false };
      tell({ id, type: "opened", address: port.server.address() as AddressInfo });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      tell({ id, type: "refused", code, message });
    }
  }

  async #open(number: number, host: string | undefined): Promise<Port> {
    const port: Port = { host, server: createServer({ pauseOnConnect: true }), waiting: [] };
    port.server.on("connection", (socket) => {
      port.waiting.push(socket.on("error", () => {}));
      this.#passOn(port);
    });
    await once(port.server.listen(number, host), "listening");
    this.#ports.set(number, port);
    return port;
  }

  #markReady(child: ChildProcess, id: number): void {
    for (const port of this.#ports.values()) {
      if (port.claim?.child === child && port.claim.id === id) port.claim.isReady = true;
      this.#passOn(port);
    }
    const closeUnclaimed = (): void => {
      if (this.#isHeld || !child.connected) return;
      for (const [number, { claim }] of this.#ports) if (!claim) this.#close(number);
    };
    setTimeout(closeUnclaimed, UNCLAIMED_MILLISECONDS).unref();
  }

  #passOn({ claim, waiting }: Port): void {
    if (this.#isHeld || !claim?.isReady || !claim.child.connected) return;
    const news: PortNews = { id: claim.id, type: "connection" };
    for (const socket of waiting.splice(0)) claim.child.send(news, socket, (error) => error && socket.destroy());
  }

  #close(number: number): void {
    const { server, waiting } = this.#ports.get(number) as Port;
    this.#ports.delete(number);
    server.close();
    for (const socket of waiting) socket.destroy();
  }
}
