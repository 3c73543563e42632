import type { AwsCredentials } from "./aws-credentials.ts";
import { type Variables, variable } from "./services.ts";

const TASK_VARIABLES = [
  "AWS_WEB_IDENTITY_TOKEN_FILE",
  "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
  "AWS_CONTAINER_CREDENTIALS_FULL_URI",
];

/** The keys in the variables, as on Lambda, or else those of the role of an ECS or EKS task. */
export function credentialsIn(env: Variables, region?: string): AwsCredentials {
  let ofTask: Promise<AwsCredentials> | undefined;
  return async () => {
    const accessKeyId = variable(env, "AWS_ACCESS_KEY_ID");
    const secretAccessKey = variable(env, "AWS_SECRET_ACCESS_KEY");
    if (accessKeyId && secretAccessKey) {
      return { accessKeyId, secretAccessKey, sessionToken: variable(env, "AWS_SESSION_TOKEN") };
    }
    if (!TASK_VARIABLES.some((name) => variable(env, name))) {
      throw new Error("Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or give the ECS or EKS task a role.");
    }
    ofTask ??= import("./task-credentials.ts").then(({ taskCredentials }) => taskCredentials(env, region));
    return (await ofTask)();
  };
}
