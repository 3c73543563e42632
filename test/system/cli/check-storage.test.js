import { describe, test } from "vitest";
import { startLambda } from "../../support/lambda.js";
import { build, edgeboot, folderWith } from "../../support/project.js";
import { IN_MODULES, startWorker } from "../../support/workerd.js";

const APP = `import { application, bean } from "edgeboot"; import { bucket, storage } from "edgeboot/storage";
  import { actuator } from "edgeboot/actuator";
  const files = bean("files", { inject: [bucket("user-files")], create: () => ({}) });
  export default application({ name: "app", beans: [files], starters: [storage, actuator] });`;
const BOUND = `${IN_MODULES}[[r2_buckets]]\nbinding = "USER_FILES"\nbucket_name = "files"`;
const ENDPOINT = "boot.storage.s3.endpoint: http://127.0.0.1:1";
const NAME = "boot.storage.buckets.user-files.name";

describe.concurrent("check", () => {
  test.for([
    ["workers", "", undefined, 0, 'needs the R2 bucket "USER_FILES"'],
    ["workers", `${NAME}: acme`, IN_MODULES, 1, '[[r2_buckets]]\nbinding = "USER_FILES"'],
    ["workers", "", `${IN_MODULES}[[kv_namespaces]]\nbinding = "USER_FILES"\nid = "a"`, 1, "[[r2_buckets]]"],
    ["workers", ENDPOINT, IN_MODULES, 0, "BOOT_STORAGE_S3_SECRETACCESSKEY"],
    ["workers", "boot.storage.type: folder", BOUND, 1, "EB_STORAGE_UNCONFIGURED"],
    ["lambda", "boot.storage.type: memory", undefined, 1, "EB_STORAGE_UNCONFIGURED"],
    ["lambda", `${NAME}: acme`, undefined, 0, "The S3 bucket acme, and the right to"],
    ["node", "", undefined, 0, 'A disk that lasts at .data/storage, for the bucket "user-files"'],
    ["node", `${NAME}: \${FILES_BUCKET}`, undefined, 0, "FILES_BUCKET, for"],
    ["node", `${NAME}: s3://acme`, undefined, 1, "cannot be the name of a bucket on S3"],
    ["node", "boot.storage.s3.region: eu-west-1", undefined, 0, "BOOT_STORAGE_BUCKETS_USERFILES_NAME, for"],
    ["node", "boot.storage.buckets.files.name: acme", undefined, 0, "no bean injects. The beans inject user-files."],
    ["node", "boot.storage.type: memory", undefined, 0, "is in memory"],
  ])("for %s with %j", async ([target, yaml, wrangler, code, line], { expect }) => {
    const cwd = folderWith({
      "src/app.ts": APP,
      "application.yml": yaml,
      ...(wrangler && { "wrangler.toml": wrangler }),
    });
    const result = await edgeboot(["check", `--target=${target}`], { cwd });
    expect(result.output.replace(/^ +/gm, "")).toContain(line);
    expect(result.code).toBe(code);
  });
});

describe.concurrent("a start stays planned", () => {
  const TOKEN = "a-token-that-is-long-enough-for-the-actuator";
  const files = {
    "src/app.ts": APP,
    "application.yml": `management.endpoints.web.exposure.include: startup\nmanagement.security.token: ${TOKEN}`,
  };
  const planOf = async (app) =>
    (await app.json("/actuator/startup", { headers: { Authorization: `Bearer ${TOKEN}` } })).plan;

  test("on Workers, with the bucket bound", async ({ expect }) => {
    const bundle = await build({ ...files, "wrangler.toml": BOUND }, "workers");
    await using worker = await startWorker(bundle, { r2Buckets: ["USER_FILES"] });
    expect(await planOf(worker)).toMatchObject({ used: true });
  });

  test("on Lambda, with the bucket's name in a variable", async ({ expect }) => {
    const env = { BOOT_STORAGE_BUCKETS_USERFILES_NAME: "acme", AWS_ENDPOINT_URL_S3: "http://127.0.0.1:1" };
    await using lambda = await startLambda(await build(files, "lambda"), "function-url", { env });
    expect(await planOf(lambda)).toMatchObject({ used: true });
  });
});
