import type { Context } from "../context/context.ts";
import { bootError } from "../diagnostics/boot-error.ts";
import { authentication } from "../starters/security/authentication.ts";
import { type Identity, principalOf } from "../starters/security/principal.ts";

const HEADER = "X-Test-Caller";

/** Lets a test's requests in as given callers. Only the test kit adds this way in, so no bundle has it. */
export class Callers {
  readonly #context: Context;
  readonly #byTicket = new Map<string, Identity>();
  #admitted: Promise<void> | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  /** The options of a request that comes from the caller. */
  async initFor(caller: string | Identity, input: unknown, init: RequestInit = {}): Promise<RequestInit> {
    this.#admitted ??= this.#admit();
    await this.#admitted;
    const ticket = crypto.randomUUID();
    this.#byTicket.set(ticket, principalOf(typeof caller === "string" ? { name: caller } : caller));
    const headers = new Headers(init.headers ?? (input instanceof Request ? input.headers : undefined));
    headers.set(HEADER, ticket);
    return { ...init, headers };
  }

  async #admit(): Promise<void> {
    if (this.#context.definitions(authentication).length === 0) {
      throw bootError(
        "EB_SECURITY_MISSING",
        "A test calls as somebody, but the application has no security starter to tell callers apart.",
        'List `security` from "edgeboot/security" in the starters.',
      );
    }
    const { authenticators } = await this.#context.get(authentication);
    authenticators.unshift({ name: "test", authenticate: (c) => this.#byTicket.get(c.req.header(HEADER) ?? "") });
  }
}
