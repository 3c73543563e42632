import { learnAllSecrets } from "../context/learn-secrets.ts";
import { type BootError, causeChain } from "../diagnostics/boot-error.ts";
import { maskWithin } from "../diagnostics/mask-within.ts";
import type { Launch } from "./launch.ts";

/** In place, since listeners get this very error and a platform prints it where it is thrown again. */
export async function maskFailure({ context, logging }: Launch, failure: BootError): Promise<void> {
  if (context) await learnAllSecrets(context);
  for (const error of causeChain(failure)) {
    if (typeof error !== "object" || error === null) continue;
    for (const key of ["stack", "message", "description", "action", "facts", "cause"]) {
      const member = Reflect.get(error, key);
      // A cause that is an error has its own turn.
      const value = member instanceof Error ? member : maskWithin(logging.masker, member);
      if (value !== member) Reflect.defineProperty(error, key, { value, configurable: true, writable: true });
    }
  }
}
