import { object, optional } from "../../src/environment/binding/collections.ts";
import { boolean, duration, oneOf, secret, string, url } from "../../src/environment/binding/scalars.ts";
import type { Environment } from "../../src/environment/environment.ts";
import type { Store } from "./request.ts";

const DEFAULT_RELOAD_PERIOD = 60_000;

const storeSettings = object({
  enabled: boolean(true),
  endpoint: optional(url()),
  region: optional(string()),
  timeout: duration("5s"),
  reload: object({ strategy: optional(oneOf(["refresh", "restart-context"])), period: optional(duration()) }),
});

/** Spring Cloud AWS's keys, below `boot.cloud.aws`. Only `timeout` is not one of them. */
export const AWS_SETTINGS = object({
  endpoint: optional(url()),
  region: object({ static: optional(string()) }),
  credentials: object({ accessKey: optional(secret()), secretKey: optional(secret()) }),
  secretsmanager: storeSettings,
  parameterstore: storeSettings,
});

export interface StoreSettings {
  readonly endpoint: URL | undefined;
  readonly region: string | undefined;
  readonly keys: { readonly accessKeyId: string; readonly secretAccessKey: string } | undefined;
  readonly timeout: number;
  readonly reloadPeriod: number | undefined;
}

export function settingsOf(store: Store, environment: Environment): StoreSettings {
  const shared = environment.bind("boot.cloud.aws", AWS_SETTINGS);
  const { endpoint, region, timeout, reload } = shared[store];
  const { accessKey: accessKeyId, secretKey: secretAccessKey } = shared.credentials;
  return {
    endpoint: endpoint ?? shared.endpoint,
    region: region || shared.region.static,
    keys: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey } : undefined,
    timeout,
    reloadPeriod: reload.period ?? (reload.strategy && DEFAULT_RELOAD_PERIOD),
  };
}
