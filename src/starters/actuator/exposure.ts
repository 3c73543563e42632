import { BootError, type Condition, condition } from "../../index.ts";
import type { EndpointDefinition, Operation } from "./endpoint.ts";
import { ACCESS, type AccessSettings, EXPOSURE, entryOf, isChosen, type ManagementSettings } from "./settings.ts";

export interface ExposedEndpoint {
  readonly definition: EndpointDefinition;
  /** With the base path. */
  readonly path: string;
  readonly operations: readonly Operation[];
  /** Whether it answers callers whom nothing has admitted. */
  readonly open: boolean;
}

const KEY = "management.endpoints.web";

/** Matches if any of the endpoints is exposed, so that the others cost a start nothing. */
export function onExposed(endpoints: readonly EndpointDefinition[]): Condition {
  const ids = endpoints.map(({ id }) => id);
  return condition("onExposed", {
    inputs: ids,
    evaluate({ environment }) {
      const exposure = environment.bind(`${KEY}.exposure`, EXPOSURE);
      const exposed = ids.filter((id) => isChosen(id, exposure));
      const verdict = exposed.length > 0 ? `has ${exposed.join(", ")}` : `has none of ${ids.join(", ")}`;
      return { matched: exposed.length > 0, reason: `${KEY}.exposure ${verdict}` };
    },
  });
}

export function basePathOf({ endpoints }: ManagementSettings): string {
  return plainPath(endpoints.web.basePath, `${KEY}.base-path`);
}

/** The endpoints that the configuration exposes, each with the operations that it allows. */
export function exposedEndpoints(
  definitions: readonly EndpointDefinition[],
  settings: ManagementSettings,
  accessSettings: AccessSettings,
): ExposedEndpoint[] {
  const { exposure, pathMapping } = settings.endpoints.web;
  const { default: usual, maxPermitted } = settings.endpoints.access;
  return definitions.flatMap((definition) => {
    const { id } = definition;
    if (!/^[a-z][a-z0-9-]*$/i.test(id)) throw invalidId(id);
    if (!isChosen(id, exposure)) return [];
    const { access: stated, enabled } = entryOf(accessSettings, id) ?? {};
    const wanted = stated ?? (enabled === undefined ? (usual ?? definition.access) : enabled ? "unrestricted" : "none");
    const access = ACCESS.find((level) => level === wanted || level === maxPermitted);
    const operations = definition.operations.filter(
      (operation) => access === "unrestricted" || (access === "read-only" && operation === "read"),
    );
    const path = basePathOf(settings) + plainPath(entryOf(pathMapping, id) || id, `${KEY}.path-mapping.${id}`);
    return operations.length > 0 ? { definition, path, operations, open: id === "health" || id === "info" } : [];
  });
}

/** The entries of `exposure.include` that name no endpoint. */
export function unknownExposures(definitions: readonly EndpointDefinition[], settings: ManagementSettings): string[] {
  const { include, exclude } = settings.endpoints.web.exposure;
  const isKnown = (id: string): boolean =>
    isChosen(id, { include: exclude, exclude: [] }) ||
    definitions.some((one) => isChosen(one.id, { include: [id], exclude: [] }));
  return include.filter((id) => id && !isKnown(id));
}

/** With a slash before it and none after. The router would take other punctuation for a pattern. */
function plainPath(text: string, key: string): string {
  const parts = text.split("/").filter(Boolean);
  if (parts.every((part) => /^(?!\.+$)[\w.~-]+$/.test(part))) return parts.map((part) => `/${part}`).join("");
  throw new BootError({
    code: "EB_MANAGEMENT_INVALID",
    description: `${key} is ${JSON.stringify(text)}, which is not a plain path.`,
    action: "Write letters, digits, dots, dashes and slashes, as in /internal/manage.",
  });
}

function invalidId(id: string): BootError {
  return new BootError({
    code: "EB_MANAGEMENT_INVALID",
    description: `${JSON.stringify(id)} cannot be an endpoint's id, which is part of a path and of configuration keys.`,
    action: "Begin it with a letter, and go on with letters, digits and dashes.",
  });
}
