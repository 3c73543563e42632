import { application, bean, property, setting } from "edgeboot";
import { lambda, lambdaHandler } from "edgeboot/lambda";
import { testApplication } from "edgeboot/testing";
import * as fc from "fast-check";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { fault, KEYS, startSecrets } from "../../support/aws.js";

let aws;
beforeAll(async () => {
  aws = await startSecrets();
});
afterAll(() => aws[Symbol.asyncDispose]());
beforeEach(() => {
  for (const store of [aws.secrets, aws.parameters]) for (const name in store) delete store[name];
  aws.calls.length = 0;
  aws.intercept = undefined;
});

/** Starts with these imports, and gives the properties that they brought, those of the highest first. */
async function imported(locations, { env = aws.env, ...properties } = {}) {
  const options = { env, properties: { "spring.config.import": locations, ...properties } };
  await using app = await testApplication(application({ name: "shop" }), options);
  const { environment } = app.context;
  const all = environment.sources.flatMap(({ name, properties }) => (name.startsWith("aws-") ? properties : []));
  expect(all.filter(({ secret }) => !secret)).toEqual([]);
  return Object.fromEntries(all.reverse().map((one) => [one.key, environment.expand(one).value]));
}

describe("Secrets Manager", () => {
  test("a JSON object gives its top-level keys, each as it was written", async () => {
    aws.secrets["shop/db"] =
      '{ "password": "${a},\\"}", "id": 12345678901234567890, "v": 1.10, "n": {"a": [1, 2]}, "x": null }';
    expect(await imported("aws-secretsmanager:shop/db?prefix=db.")).toEqual({
      "db.password": '${a},"}',
      "db.id": "12345678901234567890",
      "db.v": "1.10",
      "db.n": '{"a": [1, 2]}',
    });
  });

  test("any JSON object is read as JSON.parse reads it", async () => {
    const members = fc.dictionary(
      fc.string({ minLength: 1 }),
      fc.jsonValue().filter((value) => value !== null),
    );
    await fc.assert(
      fc.asyncProperty(members, async (object) => {
        aws.secrets.any = JSON.stringify(object);
        const expected = Object.entries(object).map(([key, value]) => [
          `k.${key}`,
          typeof value === "string" ? value : JSON.stringify(value),
        ]);
        expect(await imported("aws-secretsmanager:any?prefix=k.")).toEqual(Object.fromEntries(expected));
      }),
      { numRuns: 25 },
    );
  });

  test("other text and bytes are named by the end of the secret's name, also through an ARN of another region", async () => {
    Object.assign(aws.secrets, {
      "/a/token": " {x\n",
      "a/pin": "0123",
      "a/pem": Buffer.from("ü"),
      "a/key": Buffer.from([255]),
    });
    const arn = aws.arnOf("a/pin", "us-east-2");
    expect(await imported(`aws-secretsmanager:/a/token;${arn}?prefix=card-;a/pem;a/key`)).toEqual({
      token: " {x\n",
      "card-pin": "0123",
      pem: "ü",
      key: "/w==",
    });
    expect(aws.calls.find(({ input }) => input.SecretId === arn).region).toBe("us-east-2");
  });
});

describe("Parameter Store", () => {
  test("names become keys, over all pages", async () => {
    for (let index = 0; index < 25; index++) aws.parameters[`/other/${index}`] = "no";
    const names = ["mail/host", "hosts_0_", "tills_12_/name", "grid_0__1_", "a_1_b"];
    for (const name of names) aws.parameters[`/shop/${name}`] = name;
    expect(await imported("aws-parameterstore:/shop/;/empty/")).toEqual({
      "mail.host": "mail/host",
      "hosts[0]": "hosts_0_",
      "tills[12].name": "tills_12_/name",
      "grid[0][1]": "grid_0__1_",
      a_1_b: "a_1_b",
    });
    expect(await imported("aws-parameterstore:/shop/mail?prefix=relays[0]")).toEqual({ "relays[0].host": "mail/host" });
  });

  test.for([
    ["properties", "a.b=${c}"],
    ["yaml", "a:\n  b: ${c}"],
    ["JSON", '{\n\t"a": {"b": "${c}"}\n}'],
  ])("with ?extension=%s each is a document", async ([extension, text]) => {
    aws.parameters["/shop/all"] = text;
    expect(await imported(`aws-parameterstore:/shop/?extension=${extension}`)).toEqual({ "a.b": "${c}" });
  });
});

describe("what seems to set a key and does not", () => {
  async function warningsOf(location, properties) {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await imported(location, properties);
    return warn.mock.calls.map(String);
  }

  test.for([
    ['{"SPRING_DATASOURCE_URL":"hidden"}', /secret shop sets SPRING_DATASOURCE_URL.*spring\.datasource\.url/],
    ['{"boot":{"datasource":{"url":"hidden"}}}', /secret shop has an object below boot/],
    ['{"password":"hidden",}', /secret shop looks like JSON.*named shop/],
    ["{password:hidden}", /secret shop looks like JSON/],
  ])("the secret %s is warned of, without its value", async ([text, words]) => {
    aws.secrets.shop = text;
    const warnings = await warningsOf("aws-secretsmanager:shop");
    expect(warnings).toEqual([expect.stringMatching(words)]);
    expect(warnings[0]).not.toContain("hidden");
  });

  test("so is a parameter that is named like a variable", async () => {
    aws.parameters["/shop/BOOT_DATASOURCE_URL"] = "hidden";
    expect(await warningsOf("aws-parameterstore:/shop/")).toEqual([
      expect.stringContaining("parameter /shop/BOOT_DATASOURCE_URL sets BOOT_DATASOURCE_URL"),
    ]);
  });

  test("a key that a placeholder names, a hash and an object of the application's own are not", async () => {
    aws.secrets.shop = '{"SPRING_MAIL_PASSWORD":"a","DB_PASSWORD":"b","account":{"id":1}}';
    aws.secrets.hash = "{bcrypt}$2a$10$abc";
    const properties = { "mail.password": "${SPRING_MAIL_PASSWORD}" };
    expect(await warningsOf("aws-secretsmanager:shop;hash", properties)).toEqual([]);
  });
});

test("imports are fetched side by side, and a later one wins", async () => {
  Object.assign(aws.secrets, { a: '{"x":"a","y":"a"}', b: '{"x":"b","y":"b"}' });
  aws.parameters["/c/y"] = "c";
  const all = Promise.withResolvers();
  aws.intercept = () => (aws.calls.length === 3 ? all.resolve() : all.promise);
  expect(await imported("aws-secretsmanager:a;b, aws-parameterstore:/c/")).toEqual({ x: "b", y: "c" });
  expect(aws.calls).toHaveLength(3);
});

test("a throttled call is made again, and a silent one ends at the timeout", async () => {
  aws.secrets.a = "b";
  const faults = [fault("ThrottlingException"), fault("InternalServiceError", 500)];
  aws.intercept = () => faults.shift();
  expect(await imported("aws-secretsmanager:a")).toEqual({ a: "b" });
  aws.intercept = () => new Promise(() => {});
  await expect(
    imported("optional:aws-secretsmanager:a", { "spring.cloud.aws.secretsmanager.timeout": "50ms" }),
  ).rejects.toMatchObject({
    code: "EB_CONFIG_IMPORT_FAILED",
    description: expect.stringContaining("was not read within 50 ms"),
  });
});

test("optional: forgives a missing secret, and no denied call", async () => {
  aws.secrets.b = "c";
  expect(await imported("optional:aws-secretsmanager:a;b;d")).toEqual({ b: "c" });
  for (const locations of ["aws-secretsmanager:b;a", "aws-secretsmanager:a, optional:aws-secretsmanager:a"])
    await expect(imported(locations)).rejects.toMatchObject({ code: "EB_CONFIG_NOT_FOUND" });
  aws.intercept = () => fault("AccessDeniedException");
  await expect(imported("optional:aws-secretsmanager:b")).rejects.toThrow(
    /Allow this role secretsmanager:GetSecretValue/,
  );
  await expect(imported("optional:aws-parameterstore:/b/")).rejects.toThrow(/Allow this role ssm:GetParametersByPath/);
});

test("without credentials no call is made, and only an optional import far from AWS is forgiven", async () => {
  expect(await imported("optional:aws-secretsmanager:a", { env: {} })).toEqual({});
  const env = { AWS_REGION: "eu-west-1", AWS_ENDPOINT_URL: aws.url };
  await expect(imported("optional:aws-secretsmanager:a", { env })).rejects.toMatchObject({
    code: "EB_AWS_UNCONFIGURED",
  });
  await expect(imported("aws-secretsmanager:a", { env: {} })).rejects.toThrow("secretsmanager.enabled to false");
  expect(await imported("aws-secretsmanager:a", { "spring.cloud.aws.secretsmanager.enabled": false })).toEqual({});
  expect(aws.calls).toEqual([]);
});

test("Spring Cloud AWS's keys outrank the variables", async () => {
  aws.secrets.a = "b";
  await imported("aws-secretsmanager:a, aws-parameterstore:/a/", {
    env: { ...aws.env, AWS_ENDPOINT_URL: "http://127.0.0.1:1" },
    "spring.cloud.aws": {
      endpoint: aws.url,
      "region.static": "us-west-1",
      "parameterstore.region": "us-west-2",
      credentials: { "access-key": "own", "secret-key": KEYS.secretAccessKey },
    },
  });
  expect(aws.calls.map(({ keyId, region }) => `${keyId} ${region}`).sort()).toEqual(["own us-west-1", "own us-west-2"]);
});

test.for([
  "aws-secretsmanager:",
  "aws-secretsmanager:a?extension=json",
  "aws-parameterstore:/a/?extension=xml",
  "aws-parameterstore:/a/?prefix=a.&extension=json",
])("%s is refused before any call", async (location) => {
  await expect(imported(location)).rejects.toMatchObject({ code: "EB_CONFIG_LOCATION" });
  expect(aws.calls).toEqual([]);
});

test("a report shows no imported value", async () => {
  const report = vi.spyOn(console, "error").mockImplementation(() => {});
  aws.secrets.a = '{"server.max-request-size":"never-shown"}';
  aws.parameters["/a/b"] = "a: never-shown: b";
  const size = bean("size", { inject: [property("server.max-request-size", setting.size())], create: (size) => size });
  for (const location of ["aws-secretsmanager:a", "aws-parameterstore:/a/?extension=yaml"]) {
    const env = { ...aws.env, BOOT_CONFIG_IMPORT: location };
    await expect(testApplication(application({ name: "shop", beans: [size] }), { env })).rejects.toThrow(
      /secret a|parameter \/a\/b/,
    );
  }
  expect(report).toHaveBeenCalledTimes(2);
  expect(report.mock.calls.join()).not.toContain("never-shown");
});

describe("a live sandbox", () => {
  const RELOADS = { SPRING_CLOUD_AWS_SECRETSMANAGER_RELOAD_PERIOD: "5m" };

  async function sandboxWith(variables) {
    aws.secrets.db = '{"pin":"1"}';
    const env = {
      ...aws.env,
      BOOT_CONFIG_IMPORT: "aws-secretsmanager:db, optional:aws-secretsmanager:later",
      ...variables,
    };
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    onTestFinished(() => vi.unstubAllEnvs());
    const events = [];
    const pool = bean("pool", {
      inject: [property("pin", setting.number())],
      create: (pin) => events.push(`open ${pin}`) && { pin },
      destroy: ({ pin }) => void events.push(`close ${pin}`),
    });
    const handle = async ({ until }, { pin }) => (await until) ?? pin;
    const handler = lambda(
      application({ name: "shop", beans: [pool, lambdaHandler("pin", { on: "invoke", inject: [pool], handle })] }),
    );
    await handler.initialized;
    const later = (event = {}) => {
      const then = Date.now() + 6 * 60_000;
      vi.spyOn(Date, "now").mockReturnValue(then);
      return handler(event);
    };
    return { events, handler, later };
  }

  test("gets a new context when a value has changed, and only then", async () => {
    const { events, handler, later } = await sandboxWith(RELOADS);
    expect([await later(), events, aws.calls.length]).toEqual([1, ["open 1"], 4]);
    aws.secrets.db = '{"pin":"2"}';
    expect([await handler({}), aws.calls.length]).toEqual([1, 4]);
    expect([await later(), events]).toEqual([2, ["open 1", "open 2", "close 1"]]);
    aws.secrets.later = '{"pin":"3"}';
    expect(await later()).toBe(3);
  });

  test("keeps its context while AWS fails or the new value is wrong", async () => {
    const { events, later } = await sandboxWith(RELOADS);
    aws.secrets.db = '{"pin":"no number"}';
    expect(await later()).toBe(1);
    delete aws.secrets.db;
    expect(await later()).toBe(1);
    aws.secrets.db = '{"pin":"2"}';
    aws.intercept = () => fault("AccessDeniedException");
    expect([await later(), events]).toEqual([1, ["open 1"]]);
    aws.intercept = undefined;
    expect(await later()).toBe(2);
  });

  test("closes the old context after its last invocation", async () => {
    const { events, handler, later } = await sandboxWith({ ...RELOADS, AWS_LAMBDA_MAX_CONCURRENCY: "8" });
    const slow = Promise.withResolvers();
    const running = handler({ until: slow.promise });
    aws.secrets.db = '{"pin":"2"}';
    expect([await later(), events]).toEqual([2, ["open 1", "open 2"]]);
    slow.resolve();
    expect([await running, events.at(-1)]).toEqual([1, "close 1"]);
  });

  test("never asks again without a period", async () => {
    const { later } = await sandboxWith({});
    aws.secrets.db = '{"pin":"2"}';
    expect([await later(), aws.calls.length]).toEqual([1, 2]);
  });
});
