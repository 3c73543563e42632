import type { ApplicationContext } from "../../index.ts";
import type { Mapping } from "../../web/index.ts";
import type { CountingFilterDefinition } from "../security/index.ts";

/** The routes that a rate limit may answer for. A parent context's filters stand in front of them too. */
export async function limitedRoutes(
  context: ApplicationContext,
  routes: readonly Mapping[],
  base: string,
): Promise<Mapping[]> {
  const definitions: readonly Partial<CountingFilterDefinition>[] = context.definitions();
  const own = await Promise.all(definitions.map((definition) => definition.countedRoutes?.(routes, base) ?? []));
  return [...own.flat(), ...(context.parent ? await limitedRoutes(context.parent, routes, base) : [])];
}
