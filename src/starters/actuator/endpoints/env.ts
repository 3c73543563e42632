import type { Environment, Introspection, Property } from "../../../index.ts";
import type { EndpointCall } from "../endpoint.ts";
import { keyMatcher } from "../key-pattern.ts";
import { isVisible, type ManagementSettings } from "../settings.ts";

export async function readEnv(
  { selector, query, isAuthorized }: EndpointCall,
  { activeProfiles, defaultProfiles, sources }: Environment,
  inside: Introspection,
  settings: ManagementSettings,
): Promise<object | undefined> {
  const visible = await isVisible(settings.endpoint.env.showValues, isAuthorized);
  const describe = (property: Property) => ({
    value: visible ? inside.show(property) : "******",
    origin: property.origin,
  });

  if (selector === undefined) {
    const matches = keyMatcher(query.get("pattern") ?? "");
    const propertySources = sources.map(({ name, properties }) => ({
      name,
      properties: Object.fromEntries(
        properties.filter(({ key }) => matches(key)).map((one) => [one.key, describe(one)]),
      ),
    }));
    return { activeProfiles, defaultProfiles, propertySources };
  }

  // `random` makes a value up for whoever asks, and has none to show.
  const propertySources = sources.map((source) => {
    const property = source.properties.length ? inside.lookUp(source, selector) : undefined;
    return { name: source.name, property: property && describe(property) };
  });
  const winner = propertySources.find(({ property }) => property);
  const property = { source: winner?.name, value: winner?.property?.value };
  return winner && { property, activeProfiles, defaultProfiles, propertySources };
}
