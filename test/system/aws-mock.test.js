// The tests of the imports rest on a mock, so AWS's own clients have to take it for the real thing.
import { SecretsManager } from "@aws-sdk/client-secrets-manager";
import { paginateGetParametersByPath, SSMClient } from "@aws-sdk/client-ssm";
import { expect, test } from "vitest";
import { fault, KEYS, REGION, startSecrets } from "../support/aws.js";

const optionsFor = ({ url }) => ({ endpoint: url, region: REGION, credentials: KEYS, defaultsMode: "standard" });

test("the SDK reads text and bytes by name and by ARN, and knows each fault", async () => {
  await using aws = await startSecrets({ secrets: { "shop/db": "pä$$", key: Buffer.from([0, 255]) } });
  const client = new SecretsManager(optionsFor(aws));
  for (const SecretId of ["shop/db", aws.arnOf("shop/db")]) {
    expect(await client.getSecretValue({ SecretId })).toMatchObject({ Name: "shop/db", SecretString: "pä$$" });
  }
  expect([...(await client.getSecretValue({ SecretId: "key" })).SecretBinary]).toEqual([0, 255]);
  await expect(client.getSecretValue({ SecretId: "none" })).rejects.toMatchObject({
    name: "ResourceNotFoundException",
  });

  const stranger = new SecretsManager({ ...optionsFor(aws), credentials: { ...KEYS, secretAccessKey: "wrong" } });
  await expect(stranger.getSecretValue({ SecretId: "key" })).rejects.toMatchObject({
    name: "InvalidSignatureException",
  });

  const faults = [fault("ThrottlingException"), undefined, fault("AccessDeniedException")];
  aws.intercept = () => faults.shift();
  expect((await client.getSecretValue({ SecretId: "key" })).$metadata.attempts).toBe(2);
  await expect(client.getSecretValue({ SecretId: "key" })).rejects.toMatchObject({ name: "AccessDeniedException" });
});

test("the SDK's paginator reads all parameters below a path", async () => {
  const entries = (path) => Array.from({ length: 12 }, (_, index) => [`${path}${index}`, `value ${index}`]);
  const parameters = Object.fromEntries([...entries("/other/"), ...entries("/shop/deep/")]);
  await using aws = await startSecrets({ parameters });
  const client = new SSMClient(optionsFor(aws));
  const read = async (input) => {
    const pages = await Array.fromAsync(paginateGetParametersByPath({ client }, { Path: "/shop/", ...input }));
    return pages.flatMap(({ Parameters }) => Parameters.map(({ Name, Value }) => [Name, Value]));
  };
  expect(await read({ Recursive: true, WithDecryption: true })).toEqual(entries("/shop/deep/"));
  expect(await read({ Recursive: true })).not.toEqual(entries("/shop/deep/"));
  expect(await read({})).toEqual([]);
});
