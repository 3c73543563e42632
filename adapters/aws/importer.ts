import { BootError, messageOf } from "../../src/diagnostics/boot-error.ts";
import { printable, quote } from "../../src/diagnostics/text.ts";
import { type Location, locationError } from "../../src/environment/config/location.ts";
import type { AwsImporter } from "../../src/environment/config/location-reader.ts";
import { IndexedSource, type Property } from "../../src/environment/property-source.ts";
import type { Variables } from "../../src/environment/variables.ts";
import { AwsClient } from "../../src/starters/aws/client.ts";
import { hasCredentials } from "../../src/starters/aws/credentials.ts";
import type { CallFailure } from "../../src/starters/aws/index.ts";
import { regionIn } from "../../src/starters/aws/services.ts";
import { endsWithin } from "../../src/support/promises.ts";
import { misreadingsOf } from "./misreadings.ts";
import { readParameters } from "./parameter-store.ts";
import { type ImportRequest, regionOf, requestOf, type Store } from "./request.ts";
import { readSecret } from "./secrets-manager.ts";
import { type StoreSettings, settingsOf } from "./settings.ts";

/** Many sandboxes may start at once, and AWS then throttles them for a while. The timeout ends it sooner. */
const ATTEMPTS = 6;

const STORES = {
  secretsmanager: { service: "secretsmanager", read: readSecret, permission: "secretsmanager:GetSecretValue" },
  parameterstore: { service: "ssm", read: readParameters, permission: "ssm:GetParametersByPath" },
} as const;

export interface Entry extends Pick<Property, "key" | "value" | "origin"> {
  /** Whether it is all the text of a secret that is no JSON object. */
  readonly isWholeSecret?: boolean;
}

export type Call = <Reply>(action: string, input: object) => Promise<Reply>;

/** What one location held when it was read. */
export class ImportedSource extends IndexedSource {
  readonly store: Store;
  /** Reads the location again, and rejects where a start would. */
  readonly hasChanged: () => Promise<boolean>;

  constructor(
    { scheme, path }: Location,
    store: Store,
    entries: readonly Entry[],
    read: () => Promise<readonly Entry[]>,
  ) {
    super(
      `${scheme}:${path}`,
      entries.map(({ key, value, origin }) => ({ key, value, origin, secret: true })),
    );
    this.store = store;
    this.hasChanged = async () => valuesOf(await read()) !== valuesOf(entries);
  }
}

function valuesOf(entries: readonly Entry[]): string {
  return JSON.stringify(entries.map(({ key, value }) => [key, value]).sort());
}

export const importFromAws: AwsImporter = async (location, env, log, environment) => {
  const request = requestOf(location);
  const { store } = request;
  if (!request.name) return [];
  const settings = settingsOf(store, environment);
  const { keys, region, endpoint, timeout } = settings;
  const client = new AwsClient({
    service: STORES[store].service,
    env,
    credentials: keys && (async () => keys),
    region: regionOf(request) ?? region,
    regionKey: `boot.cloud.aws.${store}.region`,
    endpoint,
    // So that one lost answer does not use up all the time.
    timeout: timeout / 2,
  });
  if (location.optional && isAwayFromAws(settings, env) && !client.customEndpoint()) {
    log.warn(`${quote(location.text)} is left out, since nothing here names a region or credentials of AWS.`);
    return [];
  }

  const read = (): Promise<Entry[] | undefined> => readInTime(location, request, client, timeout);
  const entries = await read();
  if (!entries && !location.optional) return undefined;
  for (const warning of misreadingsOf(entries ?? [], environment)) log.warn(warning);
  // An optional secret that is missing may yet be created, so it has a source too.
  return [new ImportedSource(location, store, entries ?? [], async () => (await read()) ?? [])];
};

/** As on a developer's machine. There is no call to fail then. */
function isAwayFromAws({ region, keys }: StoreSettings, env: Variables): boolean {
  return !region && !keys && !regionIn(env) && !hasCredentials(env);
}

async function readInTime(
  location: Location,
  request: ImportRequest,
  client: AwsClient,
  timeout: number,
): Promise<Entry[] | undefined> {
  const limit = new AbortController();
  const call: Call = (action, input) => client.call(action, input, { signal: limit.signal, attempts: ATTEMPTS });
  const reading = STORES[request.store].read(request, call);
  try {
    if (await endsWithin(reading, timeout)) return await reading;
  } catch (error) {
    throw failure(location, request.store, error);
  } finally {
    limit.abort();
  }
  const action = `See that this network reaches AWS: in a VPC that takes an endpoint or a NAT gateway. Or raise boot.cloud.aws.${request.store}.timeout.`;
  throw locationError("EB_CONFIG_IMPORT_FAILED", location, `was not read within ${timeout} ms`, action);
}

function failure(location: Location, store: Store, error: unknown): BootError {
  const switchOff = `To run without it, set boot.cloud.aws.${store}.enabled to false.`;
  if (error instanceof BootError) {
    if (error.code !== "EB_AWS_UNCONFIGURED") return error;
    const problem = `could not be read. ${error.description.slice(0, -1)}`;
    return locationError("EB_AWS_UNCONFIGURED", location, problem, `${error.action} ${switchOff}`);
  }
  const action = /AccessDenied|Decryption/.test((error as CallFailure).type ?? "")
    ? `Allow this role ${STORES[store].permission} on it, and kms:Decrypt if it has a key of your own.`
    : `Check its name, the region, the credentials and the network. ${switchOff}`;
  return locationError(
    "EB_CONFIG_IMPORT_FAILED",
    location,
    `could not be read: ${printable(messageOf(error))}`,
    action,
  );
}
