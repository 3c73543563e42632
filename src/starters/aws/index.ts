// What messaging, storage and the imports of secrets share. It is no entry point of the package.

import type { AwsClient, AwsClientOptions } from "./client.ts";

export { AwsCredentials } from "./aws-credentials.ts";
export type { AwsRequest, CallOptions } from "./client.ts";
export type { CallFailure } from "./failures.ts";
export type { AwsClient, AwsClientOptions };

/** Loads the signer, and calls nothing yet. */
export async function awsClient(options: AwsClientOptions): Promise<AwsClient> {
  const { AwsClient } = await import("./client.ts");
  return new AwsClient(options);
}
