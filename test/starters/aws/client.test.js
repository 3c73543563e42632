// Every client here has an endpoint on loopback. Addresses of AWS and of its agents are only compared as text.
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { awsClient } from "../../../lib/src/starters/aws/index.js";
import { endpointIn, publicEndpoint } from "../../../lib/src/starters/aws/services.js";
import { agentUrl } from "../../../lib/src/starters/aws/task-credentials.js";
import { KEYS, REGION, startSecrets, startServer } from "../../support/aws.js";
import { folderWith, writeFiles } from "../../support/project.js";

const clientOf = (service, env) => awsClient({ service, env, regionKey: "the.region", timeout: 10_000 });

test("an endpoint comes from the service's variable, the shared one, or the region", () => {
  const env = { AWS_ENDPOINT_URL: "http://127.0.0.1:1", AWS_ENDPOINT_URL_SECRETS_MANAGER: "http://127.0.0.1:2" };
  expect(["ssm", "secretsmanager"].map((service) => endpointIn(env, service).port)).toEqual(["1", "2"]);
  expect(endpointIn({ ...env, AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: "true" }, "ssm")).toBeUndefined();
  expect(() => endpointIn({ AWS_ENDPOINT_URL: "localhost:4566" }, "ssm")).toThrow("Set AWS_ENDPOINT_URL to");
  expect(publicEndpoint("ssm", "eu-west-1").href).toBe("https://ssm.eu-west-1.amazonaws.com/");
  expect(publicEndpoint("s3", "cn-north-1").href).toBe("https://s3.cn-north-1.amazonaws.com.cn/");
  expect(() => publicEndpoint("s3", "example.com/")).toThrow("valid region");
});

test("a request is sent again if its fault passes, unless its body is a stream, and follows no redirect", async () => {
  const [bodies, statuses] = [[], [503, 200, 503, 307]];
  await using server = await startServer(({ body }) => bodies.push(body) && [statuses.shift(), "", { Location: "/b" }]);
  const s3 = await clientOf("s3", { AWS_REGION: REGION, AWS_ACCESS_KEY_ID: "a", AWS_SECRET_ACCESS_KEY: "b" });
  const put = async (body) => (await s3.fetch(`${server.url}/a`, { method: "PUT", body })).status;
  expect([await put("text"), await put(new Blob(["stream"]).stream()), await put("moved")]).toEqual([200, 503, 307]);
  expect(bodies).toEqual(["text", "text", "stream", "moved"]);
});

describe("the role of a task", () => {
  const inAnHour = () => new Date(Date.now() + 3_600_000).toISOString();
  const lease = (id) => ({
    AccessKeyId: id,
    SecretAccessKey: KEYS.secretAccessKey,
    Token: `${id}-token`,
    Expiration: inAnHour(),
  });

  /** Gives a function that calls AWS as the task, and tells as whom it arrived. */
  async function taskWith(variables) {
    const aws = await startSecrets({ secrets: { a: "b" } });
    onTestFinished(() => aws[Symbol.asyncDispose]());
    const env = { AWS_ENDPOINT_URL: aws.url, AWS_REGION: REGION, ...variables };
    return async () => {
      await (await clientOf("secretsmanager", env)).call("GetSecretValue", { SecretId: "a" });
      const { keyId, token } = aws.calls.at(-1);
      return [keyId, token];
    };
  }

  function passMinutes(minutes) {
    const then = Date.now() + minutes * 60_000;
    vi.spyOn(Date, "now").mockReturnValue(then);
  }

  test("is asked for once by all clients, renewed with the newest token, and kept while the agent is away", async () => {
    const folder = folderWith({ token: "first\n" });
    const tokens = [];
    let isAway = false;
    await using agent = await startServer(({ headers }) =>
      isAway ? [403, "No"] : [200, lease(`KEY${tokens.push(headers.authorization)}`)],
    );
    const call = await taskWith({
      AWS_CONTAINER_CREDENTIALS_FULL_URI: `${agent.url}/v1/credentials`,
      AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: join(folder, "token"),
    });
    expect(await Promise.all([call(), call()])).toEqual(Array(2).fill(["KEY1", "KEY1-token"]));
    writeFiles(folder, { token: "second" });
    passMinutes(56);
    expect([await call(), tokens]).toEqual([
      ["KEY2", "KEY2-token"],
      ["first", "second"],
    ]);
    isAway = true;
    passMinutes(56);
    expect(await call()).toEqual(["KEY2", "KEY2-token"]);
    passMinutes(5);
    await expect(call()).rejects.toMatchObject({ code: "EB_AWS_UNCONFIGURED", action: expect.stringContaining("403") });
  });

  test("of an EKS service account comes from STS", async () => {
    const forms = [];
    await using sts = await startServer(({ body }) => {
      forms.push(Object.fromEntries(new URLSearchParams(body)));
      const { Token: SessionToken, ...rest } = lease("WEB");
      const fields = Object.entries({ SessionToken, ...rest }).map(([name, value]) => `<${name}>${value}</${name}>`);
      return [200, `<Credentials>${fields.join("")}</Credentials>`];
    });
    const RoleArn = "arn:aws:iam::000000000000:role/shop";
    const call = await taskWith({
      AWS_ENDPOINT_URL_STS: sts.url,
      AWS_ROLE_ARN: RoleArn,
      AWS_WEB_IDENTITY_TOKEN_FILE: join(folderWith({ token: "a.b+c" }), "token"),
    });
    expect(await call()).toEqual(["WEB", "WEB-token"]);
    expect(forms).toMatchObject([{ Action: "AssumeRoleWithWebIdentity", RoleArn, WebIdentityToken: "a.b+c" }]);
  });

  test("is not quoted when the answer is broken, and is not looked for without its variables", async () => {
    await using agent = await startServer(() => [200, '{"SecretAccessKey":"never-shown']);
    const error = await (await taskWith({ AWS_CONTAINER_CREDENTIALS_FULL_URI: agent.url }))().catch((error) => error);
    expect(error.action).toBe("See why the task's role gives none: the answer holds no access key.");
    await expect((await taskWith({}))()).rejects.toThrow("Set AWS_ACCESS_KEY_ID");
  });

  test("has the address that the SDKs would take", () => {
    const relative = (path) => agentUrl({ AWS_CONTAINER_CREDENTIALS_RELATIVE_URI: path }).href;
    const full = (url) => agentUrl({ AWS_CONTAINER_CREDENTIALS_FULL_URI: url }).href;
    expect(relative("/v2/credentials/1")).toBe("http://169.254.170.2/v2/credentials/1");
    for (const url of ["http://169.254.170.23/v1", "http://[fd00:ec2::23]/v1", "https://agent.example/"])
      expect(full(url)).toBe(url);
    for (const url of ["http://agent.example/", "http://127.0.0.1.example/", "file:///a", "nothing"])
      expect(() => full(url)).toThrow("must be an https: URL");
    expect(() => relative("@agent.example/")).toThrow("must be a path");
  });
});
