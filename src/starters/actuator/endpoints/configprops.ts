import type { ApplicationContext, Introspection } from "../../../index.ts";
import type { EndpointCall } from "../endpoint.ts";
import { byName, perContext } from "../per-context.ts";
import { isVisible, type ManagementSettings } from "../settings.ts";

export async function readConfigprops(
  { selector, isAuthorized }: EndpointCall,
  context: ApplicationContext,
  inside: Introspection,
  settings: ManagementSettings,
): Promise<object | undefined> {
  const maskAll = !(await isVisible(settings.endpoint.configprops.showValues, isAuthorized));
  const found = inside.settings({ prefix: selector, maskAll });
  if (found.length === 0) return undefined;
  const beans = found.map(({ prefix, value, inputs }) => {
    // Spring's shape has an object here, so a single value or a list gets a name.
    const isObject = typeof value === "object" && !Array.isArray(value);
    const bound = isObject ? { properties: value, inputs } : { properties: { value }, inputs: { value: inputs } };
    return [`${prefix} settings`, { prefix, ...bound }] as const;
  });
  return perContext(context, { beans: byName(beans) });
}
