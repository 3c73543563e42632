// Runs built applications against stand-ins for AWS on loopback, with the variables that their templates give them.
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { S3 } from "@aws-sdk/client-s3";
import { describe, expect, test } from "vitest";
import { startSqs } from "../starters/messaging/sqs.js";
import { serve } from "../starters/serve.js";
import { ACCOUNT, KEYS, REGION, startSecrets, startServer } from "../support/aws.js";
import { selfSigned } from "../support/certificate.js";
import { startLambda } from "../support/lambda.js";
import { build, edgeboot, folderWith, REPOSITORY } from "../support/project.js";
import { SERVERS } from "../support/servers.js";
import { PASSWORD, startPostgres, USER } from "./support/postgres.js";
import { deploy, templateBeside, templateOf } from "./support/sam.js";

const PATIENCE = { timeout: 30_000 };
const S3_ACTIONS = { GET: "GetObject", HEAD: "GetObject", PUT: "PutObject", POST: "PutObject", DELETE: "DeleteObject" };

/** The action and the resource that IAM would be asked about. */
function permissionFor({ method, url, headers, body }) {
  const action = headers["x-amz-target"]?.split(".")[1];
  if (action) {
    const { QueueUrl, QueueName = QueueUrl.split("/").at(-1) } = JSON.parse(body);
    return `sqs:${action.replace(/Batch$/, "")} arn:aws:sqs:${REGION}:${ACCOUNT}:${QueueName}`;
  }
  const [, bucket, key] = /^\/([^/?]+)\/?([^?]*)/.exec(url);
  return key ? `s3:${S3_ACTIONS[method]} arn:aws:s3:::${bucket}/${key}` : `s3:ListBucket arn:aws:s3:::${bucket}`;
}

/** Stands before an emulator of SQS and S3, and notes the permission that each call takes. */
async function startWitness(emulator) {
  const calls = new Set();
  const server = await startServer(async (request) => {
    calls.add(permissionFor(request));
    const { method, url, headers, body } = request;
    const reply = await fetch(emulator + url, { method, headers, body: body || undefined });
    return [reply.status, await reply.text(), Object.fromEntries(reply.headers)];
  });
  return { ...server, calls };
}

test.for(["", "qa"])("each call of the example is allowed by its policies, in the stage %j", async (stage) => {
  const template = await templateOf(join(REPOSITORY, "examples/shortlinks"), "--", `--boot.lambda.stage=${stage}`);
  const { variables, allows } = deploy(template);
  const queue = stage ? `clicks-${stage}` : "clicks";
  await using stack = new AsyncDisposableStack();
  const sqs = stack.use(await startSqs([queue]));
  const witness = stack.use(await startWitness(sqs.endpoint));
  const database = `sqlite:${folderWith()}/links.sqlite`;
  const env = { ...variables, ...sqs.env, AWS_ENDPOINT_URL_SQS: witness.url, BOOT_DATASOURCE_URL: database };
  const app = stack.use(await startLambda(template.bundle, "function-url", { env }));
  stack.defer(sqs.trigger(app));

  const body = JSON.stringify({ url: "https://example.com/" });
  const { code } = await app.json("/links", { method: "POST", headers: { "Content-Type": "application/json" }, body });
  await app.fetch(`/${code}`);
  await expect.poll(() => app.json(`/links/${code}`), PATIENCE).toMatchObject({ clicks: 1 });
  await app.invoke(JSON.parse(template.events("ScheduleV2")[0].Input));
  expect(await app.json("/actuator/health")).toMatchObject({ status: "UP" });

  expect(witness.calls.size).toBe(3);
  expect([...witness.calls].filter((call) => !allows(call))).toEqual([]);
  expect(allows(`sqs:SendMessage arn:aws:sqs:${REGION}:${ACCOUNT}:other`)).toBe(false);
});

test("the stack of docs/lambda.md stores a file, outlives a rotation, and makes only calls that it allows", async () => {
  const page = readFileSync(join(REPOSITORY, "docs/lambda.md"), "utf8");
  const samples = [...page.matchAll(/^```\w+\n(?:\/\/|--|#) (\S+)\n(.*?)^```/gms)].map(([, path, text]) => [
    path,
    text,
  ]);
  const certificate = selfSigned("database");
  const root = folderWith({ ...Object.fromEntries(samples), "ca.pem": certificate.cert });
  symlinkSync(join(REPOSITORY, "node_modules"), join(root, "node_modules"));
  const { code, output } = await edgeboot(["build", "--target", "lambda", "--profile", "aws"], { cwd: root });
  expect([code, output]).toEqual([0, expect.not.stringMatching(/warning/i)]);
  const template = await templateBeside(join(root, "dist/lambda/index.mjs"));

  await using postgres = await startPostgres(certificate);
  const server = new URL(await postgres.createDatabase());
  await postgres.query(server.href, "create database files");
  await using aws = await startSecrets({
    secrets: { "rds!db-1": JSON.stringify({ username: USER, password: PASSWORD }) },
  });
  await using emulator = await startSqs([]);
  await using witness = await startWitness(emulator.endpoint);
  const { variables, allows } = deploy(template, {
    "Database.Endpoint.Address": server.hostname,
    "Database.Endpoint.Port": server.port,
    "Database.MasterUserSecret.SecretArn": aws.arnOf("rds!db-1"),
  });
  const s3 = new S3({
    endpoint: emulator.endpoint,
    region: REGION,
    credentials: KEYS,
    forcePathStyle: true,
    defaultsMode: "standard",
  });
  await s3.createBucket({ Bucket: variables.BOOT_STORAGE_BUCKETS_UPLOADS_NAME });
  const env = {
    ...variables,
    ...aws.env,
    AWS_ENDPOINT_URL_S3: witness.url,
    NODE_EXTRA_CA_CERTS: join(root, "ca.pem"),
    BOOT_CLOUD_AWS_SECRETSMANAGER_RELOAD_PERIOD: "1ms",
  };
  await using app = await startLambda(template.bundle, "function-url", { env });

  const upload = () => app.json("/files/a.txt", { method: "POST", body: "text" });
  const { id } = await upload();
  expect(await (await app.fetch(`/files/${id}`)).text(), app.logs.join("\n")).toBe("text");
  expect(await app.json("/actuator/health")).toMatchObject({ status: "UP" });

  const cutOff = "select pg_terminate_backend(pid) from pg_stat_activity where datname = 'files'";
  await postgres.query(server.href, `alter user ${USER} password 'rotated'; ${cutOff}`);
  aws.secrets["rds!db-1"] = JSON.stringify({ username: USER, password: "rotated" });
  expect(await upload()).toMatchObject({ name: "a.txt" });

  const calls = [...witness.calls, ...aws.calls.map(({ input }) => `secretsmanager:GetSecretValue ${input.SecretId}`)];
  const actions = new Set(calls.map((call) => call.split(" ")[0]));
  expect([...actions].sort()).toEqual([
    "s3:GetObject",
    "s3:ListBucket",
    "s3:PutObject",
    "secretsmanager:GetSecretValue",
  ]);
  expect(calls.filter((call) => !allows(call))).toEqual([]);
});

describe("an import in a bundle", () => {
  const app = `
    import { application, Environment } from "edgeboot";
    import { routes } from "edgeboot/web";
    import { Hono } from "hono";
    const pin = routes("pin", { inject: [Environment], create: (environment) => new Hono().get("/", (c) => c.text(environment.get("pin") ?? "none")) });
    export default application({ name: "shop", beans: [pin] });`;
  const project = folderWith({
    "src/app.ts": app,
    "application-aws.yml": "boot.config.import: optional:aws-secretsmanager:shop/pin",
  });
  const textOf = async (server) => (await server.fetch("/")).text();

  test("is listed by the build, which fetches nothing and plans only the other profiles", async () => {
    await using aws = await startSecrets({ secrets: { "shop/pin": "1234" } });
    const { output } = await edgeboot(["build", "--target", "lambda", "--profile", "aws"], {
      cwd: project,
      env: aws.env,
    });
    expect(output).toMatch(/Needed at run time:\n.*aws-secretsmanager:shop\/pin/);
    expect(output).toContain(
      "Planned for the default deployment; not for profile aws, because what aws-secretsmanager:",
    );
    expect(aws.calls).toEqual([]);
    const { bundle } = await templateBeside(join(project, "dist/lambda/index.mjs"));
    await using lambda = await startLambda(bundle, "function-url", {
      env: { ...aws.env, BOOT_PROFILES_ACTIVE: "aws" },
    });
    expect([aws.calls.length, await textOf(lambda), aws.calls.length]).toEqual([1, "1234", 1]);
  });

  test.for(SERVERS)("is read on %s with the role of a task", async (target) => {
    await using aws = await startSecrets({ secrets: { "shop/pin": "1234" } });
    await using agent = await startServer(({ headers }) =>
      headers.authorization === "pod"
        ? [200, { AccessKeyId: "ROLE", SecretAccessKey: KEYS.secretAccessKey }]
        : [401, ""],
    );
    const env = {
      BOOT_PROFILES_ACTIVE: "aws",
      AWS_REGION: REGION,
      AWS_ENDPOINT_URL: aws.url,
      AWS_CONTAINER_CREDENTIALS_FULL_URI: agent.url,
      AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: join(folderWith({ token: "pod" }), "token"),
    };
    await using server = await serve(project, target, { env });
    expect([await textOf(server), aws.calls[0].keyId]).toEqual(["1234", "ROLE"]);
  });

  test("is skipped on Workers", async () => {
    await using worker = await serve(project, "workers", { env: { BOOT_PROFILES_ACTIVE: "aws" } });
    expect(await textOf(worker)).toBe("none");
  });

  test("needs the client, which a Lambda bundle has only if a file asks for it", async () => {
    const bundle = await build({ "src/app.ts": app }, "lambda");
    expect(readFileSync(bundle, "utf8")).not.toMatch(/AWS4-HMAC|Starting again/);
    await using lambda = await startLambda(bundle, "function-url", {
      env: { BOOT_CONFIG_IMPORT: "aws-secretsmanager:a" },
    });
    expect((await lambda.fetch("/")).status).toBe(503);
    await expect.poll(() => lambda.logs.join("\n")).toContain("import it in a config file");
  });
});
