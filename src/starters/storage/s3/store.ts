import { BootError, type Platform } from "../../../index.ts";
import { type AwsClient, type AwsCredentials, awsClient } from "../../aws/index.ts";
import { shown } from "../errors.ts";
import { type BucketLocation, settingsKeyOf } from "../locations.ts";
import type { StorageSettings } from "../settings.ts";
import type { ObjectStore } from "../store.ts";
import { S3Bucket } from "./bucket.ts";
import { S3Calls } from "./calls.ts";

type S3Settings = StorageSettings["s3"];

export async function s3Store(
  settings: S3Settings,
  env: Platform["env"],
  provided: AwsCredentials | undefined,
): Promise<ObjectStore> {
  const { endpoint, region, timeout } = settings;
  const credentials = ownKeys(settings) ?? provided;
  const regionKey = "boot.storage.s3.region";
  const aws = await awsClient({ service: "s3", env, credentials, endpoint, region, regionKey, timeout });
  return {
    name: "s3",
    open(bucket) {
      const name = nameOf(bucket, aws.customEndpoint());
      const ownRegion = bucket.region || region || regionOf(aws, env);
      const url = urlOf(name, aws.endpoint(ownRegion), settings.pathStyle ?? !!aws.customEndpoint());
      return new S3Bucket(new S3Calls(aws, { url, name, region: ownRegion, timeout }));
    },
  };
}

function ownKeys({ accessKeyId, secretAccessKey }: S3Settings): AwsCredentials | undefined {
  if (accessKeyId && secretAccessKey) return async () => ({ accessKeyId, secretAccessKey });
  if (!accessKeyId && !secretAccessKey) return undefined;
  throw unconfigured(
    "Only one of boot.storage.s3.access-key-id and .secret-access-key is set.",
    "Set both, or neither.",
  );
}

/** All of AWS's customers share one set of names, so there the id would be somebody else's bucket. */
function nameOf({ id, name }: BucketLocation, customEndpoint: URL | undefined): string {
  const key = `${settingsKeyOf(id)}.name`;
  if (!name && customEndpoint) return id;
  if (!name) throw unconfigured(`The bucket "${id}" is on S3, and has no name there.`, `Set ${key}.`);
  if (!isS3Name(name)) throw invalidS3Name(id, name);
  return name;
}

/** It takes the widest names, which are those of AWS's oldest buckets. */
export function isS3Name(name: string): boolean {
  return /^[a-z\d][\w.-]{2,254}$/i.test(name);
}

export function invalidS3Name(id: string, name: string): BootError {
  const action = `Set ${settingsKeyOf(id)}.name to a name, not a URL or an ARN.`;
  return unconfigured(`${shown(name)} cannot be the name of a bucket on S3.`, action);
}

function regionOf(aws: AwsClient, env: Platform["env"]): string {
  const host = aws.customEndpoint()?.hostname;
  // R2 refuses most of AWS's regions, and on Lambda one is always set.
  if (host?.endsWith(".r2.cloudflarestorage.com")) return "auto";
  return host && !env.AWS_REGION && !env.AWS_DEFAULT_REGION ? "us-east-1" : aws.region();
}

function urlOf(name: string, { protocol, host, pathname }: URL, isPathStyle: boolean): string {
  const path = pathname.replace(/\/$/, "");
  // A name with a dot would not fit the server's certificate.
  const fitsHost = !isPathStyle && /^[a-z\d-]+$/.test(name);
  return fitsHost ? `${protocol}//${name}.${host}${path}` : `${protocol}//${host}${path}/${name}`;
}

function unconfigured(description: string, action: string): BootError {
  return new BootError({ code: "EB_STORAGE_UNCONFIGURED", description, action });
}
