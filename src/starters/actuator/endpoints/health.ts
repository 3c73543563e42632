import type { Introspection, Provider } from "../../../index.ts";
import type { EndpointCall } from "../endpoint.ts";
import type { HealthChecks } from "../health-checks.ts";
import type { Health } from "../health-indicator.ts";
import { jsonReply } from "../replies.ts";
import { entryOf, isVisible, relaxed } from "../settings.ts";

/** Serves `/health`, `/health/<group>`, `/health/<component>` and `/health/<group>/<component>`. */
export async function readHealth(
  { selector, isAuthorized }: EndpointCall,
  { all, groups, run }: HealthChecks,
  inside: Provider<Introspection>,
): Promise<Response | undefined> {
  const path = selector?.split("/").filter(Boolean) ?? [];
  const named = groups.get(path[0] ?? "");
  const group = named ?? all;
  const [component, tooDeep] = path.slice(named ? 1 : 0);
  const showComponents = await isVisible(group.showComponents, isAuthorized);
  if (tooDeep || (component && !(showComponents && group.members.includes(component)))) return undefined;

  const showDetails = showComponents && (await isVisible(group.showDetails, isAuthorized));
  const mask = showDetails ? (await inside.get()).mask : undefined;
  const shown = async (name: string): Promise<Health> => {
    const health = await run(name);
    return showDetails ? health : { status: health.status };
  };
  const reply = (health: { readonly status: string; readonly [more: string]: unknown }): Response =>
    jsonReply(health, mask, entryOf(group.httpMapping, health.status) ?? 200);
  if (component) return reply({ ...(await shown(component)) });

  const results = await Promise.all(group.members.map(async (name) => [name, await shown(name)] as const));
  return reply({
    status: worstOf(
      results.map(([, { status }]) => status),
      group.order,
    ),
    groups: named || groups.size === 0 ? undefined : [...groups.keys()],
    components: showComponents && results.length > 0 ? Object.fromEntries(results) : undefined,
  });
}

/** A status that `order` does not name is left out of account. */
function worstOf(statuses: readonly string[], order: readonly string[]): string {
  if (statuses.length === 0) return "UP";
  const present = order.flatMap((rank) => statuses.find((status) => relaxed(status) === relaxed(rank)) ?? []);
  return present[0] ?? "UNKNOWN";
}
