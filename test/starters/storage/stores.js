import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { COMPATIBILITY_DATE, workerOptions } from "../../support/workerd.js";

export const KEYS = { accessKeyId: "0123456789abcdef0123456789abcdef", secretAccessKey: "not/a+secret" };

/** Unlike `startWorker`, it keeps R2's files in `folder`, where a test can see the parts. */
async function startMiniflare(worker, folder) {
  const r2Buckets = { UPLOADS: { id: "uploads", s3Credentials: KEYS } };
  const shared = { host: "127.0.0.1", cf: false, resourcePersistencePath: folder, handleStructuredLogs() {} };
  const miniflare = new Miniflare(convertV4MiniflareOptions({ ...shared, workers: [{ ...worker, r2Buckets }] }));
  const url = await miniflare.ready;
  const endpoint = new URL("/cdn-cgi/local/r2/s3", url).href;
  const request = (path, init) => fetch(new URL(path, url), init);
  return {
    url,
    endpoint,
    env: s3Variables(endpoint),
    fetch: request,
    json: async (path, init) => (await request(path, init)).json(),
    [Symbol.asyncDispose]: () => miniflare.dispose(),
  };
}

/** Runs a bundle with `UPLOADS` bound. */
export function startR2(bundle, folder) {
  return startMiniflare(workerOptions(bundle, { name: "app" }), folder);
}

/** Miniflare's S3 API, which verifies every signature, for a bucket named `uploads`. */
export function startS3(folder) {
  const worker = { name: "s3", modules: true, script: "export default {}", compatibilityDate: COMPATIBILITY_DATE };
  return startMiniflare(worker, folder);
}

export function s3Variables(endpoint, keys = KEYS) {
  return {
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ACCESS_KEY_ID: keys.accessKeyId,
    AWS_SECRET_ACCESS_KEY: keys.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: "true",
  };
}

/** The sizes of the files of objects and parts, in a folder of ours or of Miniflare's. */
export function storedSizes(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => !path.includes(".sqlite"))
    .map((path) => statSync(join(folder, path), { throwIfNoEntry: false }))
    .flatMap((stats) => (stats?.isFile() ? stats.size : []));
}
