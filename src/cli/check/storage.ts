import type { Context } from "../../context/context.ts";
import { BootError } from "../../diagnostics/boot-error.ts";
import { printable } from "../../diagnostics/text.ts";
import { relaxPart, splitName, variableName } from "../../environment/names.ts";
import { AwsCredentials } from "../../starters/aws/index.ts";
import { noStore } from "../../starters/storage/choice.ts";
import { isForR2 } from "../../starters/storage/drivers/workers.ts";
import { type BucketLocation, bucketIdsIn, settingsKeyOf, toLocation } from "../../starters/storage/locations.ts";
import { OPEN_BUCKET } from "../../starters/storage/named-bucket.ts";
import { invalidS3Name, isS3Name } from "../../starters/storage/s3/store.ts";
import { DEFAULT_FOLDER } from "../../starters/storage/settings.ts";
import { ObjectStore } from "../../starters/storage/store.ts";
import type { Inspection } from "../build/inspect.ts";
import type { Findings } from "./findings.ts";

/** A bucket that a bean injects, and that S3 holds. A value is as it was written, so it may have a placeholder. */
export interface S3BucketUse {
  /** What the code calls it. */
  readonly id: string;
  /** The key that names it on S3, and the variable that sets that key. */
  readonly nameKey: string;
  readonly nameVariable: string;
  readonly name?: string;
  readonly region?: string;
  /** Set for a store that is not AWS's own. */
  readonly endpoint?: string;
  /** Whether it signs with keys of its own, and not with those of the function or the task. */
  readonly hasOwnKeys: boolean;
}

interface PlacedBucket {
  readonly location: BucketLocation;
  /** The name of its store's bean. */
  readonly store: string | undefined;
}

/** Each bucket that a bean injects, with the store that a start would give it. */
export function placedBuckets(context: Context): PlacedBucket[] {
  const stores = context.definitions(ObjectStore).map(({ name }) => name);
  return bucketIdsIn(context).map((id) => {
    const [name, region, binding] = ["name", "region", "binding"].map((key) =>
      settingIn(`${settingsKeyOf(id)}.${key}`, context),
    );
    const location = toLocation(id, { name, region, binding });
    const isBound = stores[0] === "r2Storage" && isForR2(location, context.options.platform.env);
    return { location, store: isBound ? stores[0] : stores.at(-1) };
  });
}

/** The buckets for which a deployment needs S3. */
export function s3BucketsOf(context: Context): S3BucketUse[] {
  const written = (key: string): string | undefined => context.environment.lookUp(key)?.value || undefined;
  return placedBuckets(context)
    .filter(({ store }) => store === "s3Storage")
    .map(({ location: { id } }) => {
      const nameKey = `${settingsKeyOf(id)}.name`;
      return {
        id,
        nameKey,
        nameVariable: variableName(nameKey),
        name: written(nameKey),
        region: written(`${settingsKeyOf(id)}.region`) ?? written("boot.storage.s3.region"),
        endpoint: written("boot.storage.s3.endpoint"),
        hasOwnKeys: !!written("boot.storage.s3.access-key-id"),
      };
    });
}

/** Says what each bucket needs of its deployment. A binding is looked for with the rest of the Wrangler config. */
export function checkStorage(context: Context, { isDevelopment }: Inspection, findings: Findings): void {
  if (context.definitions(OPEN_BUCKET).length === 0) return;
  const placed = placedBuckets(context);
  warnOfUnusedBuckets(context, findings);
  if (placed.some(({ store }) => !store)) findings.refusal(noStore());
  for (const use of s3BucketsOf(context)) checkS3Bucket(use, context, findings);
  for (const { location, store } of isDevelopment ? [] : placed) {
    const { id } = location;
    if (store === "memoryStorage")
      findings.warn(`The bucket "${id}" is in memory, so its objects end with the process.`);
    if (store === "folderStorage") {
      const folder = settingIn("boot.storage.folder", context) ?? DEFAULT_FOLDER;
      findings.need(printable(`A disk that lasts at ${folder}, for the bucket "${id}", unless S3 is configured`));
    }
  }
}

function checkS3Bucket(use: S3BucketUse, context: Context, findings: Findings): void {
  const { id, nameKey, nameVariable, endpoint, hasOwnKeys } = use;
  const platform = context.options.platform.name;
  const name = settingIn(nameKey, context) ?? (endpoint && id);
  if (!name) {
    // On Lambda the template creates the bucket, and sets that variable.
    if (platform !== "lambda") findings.need(`${nameVariable}, for the name of the bucket "${id}" on S3`, nameVariable);
  } else if (use.name && !name.includes("${") && !isS3Name(name)) findings.refusal(invalidS3Name(id, name));
  else findings.need(printable(`The S3 bucket ${name}, and the right to get, put, delete and list in it`));

  const secretKey = "boot.storage.s3.secret-access-key";
  const hasSecret = !!context.environment.lookUp(secretKey)?.value;
  // A Worker has no role, and Lambda's means nothing to another store.
  const needsKeys = platform === "workers" || (platform === "lambda" && !!endpoint);
  const hasOtherKeys =
    context.definitions(AwsCredentials).length > 0 || !!context.options.platform.env.AWS_ACCESS_KEY_ID;
  if (!hasOwnKeys && !hasSecret && (!needsKeys || hasOtherKeys)) return;
  for (const key of [...(hasOwnKeys ? [] : ["boot.storage.s3.access-key-id"]), ...(hasSecret ? [] : [secretKey])]) {
    findings.need(`${variableName(key)}, for ${key}`, variableName(key));
  }
}

/** A slip in a bucket's name would leave the real one without its settings. */
function warnOfUnusedBuckets(context: Context, findings: Findings): void {
  const ids = bucketIdsIn(context);
  for (const { key, origin } of context.environment.tier("files").flatMap(({ properties }) => properties)) {
    const path = splitName(key).map(relaxPart);
    if (path.slice(0, 3).join(".") !== "boot.storage.buckets" || !path[3]) continue;
    if (ids.some((id) => relaxPart(id) === path[3])) continue;
    const known = ids.length > 0 ? ` The beans inject ${ids.join(", ")}.` : "";
    findings.warn(printable(`${origin}: ${key} is for a bucket that no bean injects.${known}`));
  }
}

/** As it was written, if it refers to a variable that is not set here. The check of the settings lists that. */
function settingIn(key: string, { environment }: Context): string | undefined {
  try {
    return environment.get(key) || undefined;
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    return environment.lookUp(key)?.value;
  }
}
