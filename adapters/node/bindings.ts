import type { IncomingMessage, ServerResponse } from "node:http";
import type { ServerBindings } from "../../src/web/server/web-server.ts";
import { plainAddress } from "../process/client-address.ts";

let partsKey: symbol | undefined;

/**
 * `c.env` on Node. It has what the helpers of @hono/node-server look for.
 *
 * @example
 * new Hono<{ Bindings: NodeBindings }>().get("/version", (c) => c.text(c.env.incoming.httpVersion));
 */
export class NodeBindings implements ServerBindings {
  readonly incoming: IncomingMessage;
  readonly outgoing: ServerResponse;
  #address: string | undefined;

  constructor(incoming: IncomingMessage, outgoing: ServerResponse) {
    this.incoming = incoming;
    this.outgoing = outgoing;
  }

  get clientAddress(): string | undefined {
    this.#address ??= plainAddress(this.incoming.socket?.remoteAddress);
    return this.#address;
  }

  /**
   * @internal Reading `body` would double the cost of a request, so this looks at what the light `Response` of
   * \@hono/node-server holds: its status, its body and its headers. Should that change, requests only get slower.
   */
  isComplete(response: Response): boolean {
    partsKey ??= Object.getOwnPropertySymbols(response).find(({ description }) => description === "cache");
    const body = partsKey && Reflect.get(response, partsKey)?.[1];
    return typeof body === "string" || body instanceof Uint8Array;
  }
}
