import { token } from "../../index.ts";

/** It is called for each request to AWS. The AWS SDK's credential providers fit, and cache by themselves. */
export type AwsCredentials = () => Promise<{
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}>;

/**
 * Provide it where the credentials are neither in variables nor those of an ECS or EKS task, as on EC2.
 *
 * @example
 * bean("awsCredentials", { provides: [AwsCredentials], create: () => fromNodeProviderChain() });
 */
export const AwsCredentials = /* @__PURE__ */ token<AwsCredentials>("awsCredentials");
