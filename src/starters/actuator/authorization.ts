import type { BeanFactory } from "../../index.ts";
import { type GuardedCall, ManagementGuard } from "./guard.ts";
import type { ActuatorLog } from "./log.ts";

export type Authorize = (call: GuardedCall) => Promise<boolean>;

/** Admits whom the token or any guard admits. With neither there is no way in, and this gives nothing. */
export function authorization(
  context: BeanFactory,
  token: string | undefined,
  log: ActuatorLog,
): Authorize | undefined {
  const guards = context.definitions(ManagementGuard);
  if (!token && guards.length === 0) return undefined;
  return async (call) => {
    const offered = /^Bearer +(.+)$/i.exec(call.request.headers.get("Authorization") ?? "")?.[1];
    // A secret that was read from a file often ends in a line break, which no header can.
    if (token && offered && (await isSameText(offered, token.trim()))) return true;
    for (const definition of guards) {
      try {
        const guard = (await context.get(definition)) as ManagementGuard;
        if ((await guard(call)) === true) return true;
      } catch (error) {
        await log.error("A management guard failed, which admits nobody", { guard: definition.name, error });
      }
    }
    return false;
  };
}

/** In constant time. Digests are compared, so that not even the token's length shows. */
async function isSameText(offered: string, expected: string): Promise<boolean> {
  const [a, b] = await Promise.all([digest(offered), digest(expected)]);
  return a.reduce((difference, byte, index) => difference | (byte ^ (b[index] as number)), 0) === 0;
}

async function digest(text: string): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
}
