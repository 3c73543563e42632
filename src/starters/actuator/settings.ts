import { type BeanType, properties, property, setting } from "../../index.ts";

const { boolean, duration, list, map, number, object, optional, secret, string } = setting;

const VISIBILITY = ["never", "when-authorized", "always"] as const;
export type Visibility = (typeof VISIBILITY)[number];

export const EXPOSURE = object({ include: list(string(), ["health"]), exclude: list(string(), []) });

/** From the least to the most. */
export const ACCESS = ["none", "read-only", "unrestricted"] as const;
const access = optional(setting.enum(ACCESS));

export const PORT = optional(number({ min: -1, max: 65535, integer: true }));

/** What a health group may set for itself, and otherwise takes from the endpoint. */
const healthView = {
  showDetails: optional(setting.enum(VISIBILITY)),
  showComponents: optional(setting.enum(VISIBILITY)),
  status: object({
    order: optional(list(string())),
    httpMapping: optional(map(number({ min: 200, max: 599, integer: true }))),
  }),
};

const values = object({ showValues: setting.enum(VISIBILITY, "never") });

export const managementSettings = properties("management", {
  endpoints: object({
    access: object({ default: access, maxPermitted: access }),
    web: object({ basePath: string("/actuator"), exposure: EXPOSURE, pathMapping: map(string(), {}) }),
  }),
  endpoint: object({
    health: object({
      ...healthView,
      timeout: duration("5s"),
      probes: object({ enabled: boolean(true) }),
      group: map(object({ ...healthView, include: optional(list(string())), exclude: list(string(), []) }), {}),
    }),
    env: values,
    configprops: values,
  }),
  health: map(object({ enabled: boolean(true) }), {}),
  security: object({ token: optional(secret()) }),
  server: object({
    port: PORT,
    address: optional(string()),
    ssl: object({ enabled: boolean(true) }),
  }),
});

export type ManagementSettings = BeanType<typeof managementSettings>;

/** `enabled` is what Spring had before `access`. */
export const accessSettings = property(
  "management.endpoint",
  map(object({ access, enabled: optional(boolean()) }), {}),
);

export type AccessSettings = BeanType<typeof accessSettings>;

/** What all spellings of a name have in common: a variable can write neither capitals nor dashes. */
export function relaxed(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, "");
}

/** A configured map's entry, however its key was spelled. */
export function entryOf<T>(entries: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.entries(entries).find(([key]) => relaxed(key) === relaxed(name))?.[1];
}

/** Whether `include` and `exclude` lists choose a name. `*` stands for all, and `exclude` wins. */
export function isChosen(
  name: string,
  { include, exclude }: { readonly include: readonly string[]; readonly exclude: readonly string[] },
): boolean {
  const matches = (entry: string): boolean => entry === "*" || relaxed(entry) === relaxed(name);
  return include.some(matches) && !exclude.some(matches);
}

export async function isVisible(visibility: Visibility, isAuthorized: () => Promise<boolean>): Promise<boolean> {
  return visibility === "always" || (visibility === "when-authorized" && isAuthorized());
}
