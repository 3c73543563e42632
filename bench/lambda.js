// Lambda is measured below AWS's own runtime client. That has loaded parts of Node and replaced the console before a
// function's code is imported, so a bare process would give other times.
import { execFileSync, execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { RUNTIME_CLIENT } from "../test/system/lambda-runtime-api.js";
import { freePort } from "./processes.js";

const CLIENT = join(RUNTIME_CLIENT, "index.mjs");

/** The command and the variables of a sandbox that runs lambda-process.js. The function's log goes to stderr. */
export async function sandboxFor(bundle, { path, body, variables }, calls) {
  if (!existsSync(CLIENT)) execSync("npm ci", { cwd: join(RUNTIME_CLIENT, "../.."), stdio: "inherit" });
  return {
    command: [process.execPath, "--expose-gc", CLIENT],
    env: {
      SAMPLE: JSON.stringify({ bundle, path, body, calls }),
      LAMBDA_TASK_ROOT: import.meta.dirname,
      _HANDLER: "lambda-process.handler",
      _LAMBDA_TELEMETRY_LOG_FD: "2",
      AWS_LAMBDA_RUNTIME_API: `127.0.0.1:${await freePort()}`,
      AWS_LAMBDA_FUNCTION_NAME: "bench",
      ...variables,
    },
  };
}

/** A new sandbox for one bundle: `cold` in milliseconds, `warm` in microseconds a call, `heap` in megabytes. */
export async function measureLambda(bundle, probe, calls) {
  const { command, env } = await sandboxFor(bundle, probe, calls);
  return JSON.parse(execFileSync(command[0], command.slice(1), { env, encoding: "utf8", stdio: "pipe" }));
}
